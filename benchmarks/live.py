"""The live player from outside: start, response, load, and silence after each exit.

    python benchmarks/live.py [start] [response] [load] [exits] [drift] [hour]

With no names it runs the first four. `drift` takes ten minutes and `hour` sixty. The peers are the least
that Python can do for the same job: a bare mido player, and a bare relay from a socket to the FIFO.
"""

import random
import signal
import sys
from contextlib import suppress
from statistics import median, quantiles

import psutil
from pythonosc.udp_client import SimpleUDPClient
from rig import Rig, even_notes, free_port, now_ms, play, running

MODES = {"headless": ["--no-tui"], "interface": []}
TAP_KEY = b"t"
HELD = "0 PEDAL 127 1; 0 NOTE 30 1 0 600000;" + even_notes(600, 100)
MIDO = """
import mido, sys
file = mido.MidiFile(ticks_per_beat=500)
file.add_track().extend(mido.Message("note_on", time=100 * (n > 0)) for n in range(int(sys.argv[2])))
with open(sys.argv[1], "wb", buffering=0) as fifo:
    for message in file.play():
        fifo.write(message.bin())
"""
RELAY = """
import socket, sys
listener = socket.socket(type=socket.SOCK_DGRAM)
listener.bind(("127.0.0.1", int(sys.argv[2])))
with open(sys.argv[1], "wb", buffering=0) as fifo:
    while listener.recv(99):
        fifo.write(bytes((144, 60, 64)))
"""


def peer(program: str, number: int) -> list[str]:
    return [sys.executable, "-c", program, "{fifo}", str(number)]


def start() -> None:
    players = {"mido": peer(MIDO, 9)} | {mode: play(*flags, score="example") for mode, flags in MODES.items()}
    times_ms: dict[str, list[float]] = {name: [] for name in players}
    for _ in range(9):
        for name, words in players.items():
            with running(words) as rig:
                times_ms[name].append(rig.next_onset_ms() - rig.started_ms)
    for name, found in times_ms.items():
        ratio = median(found) / median(times_ms["mido"])
        print(f"first note, {name}: {median(found):.0f} ms, at worst {max(found):.0f} ({ratio:.1f} x mido)")


def response() -> None:
    """In strict mode a tap is answered by a note, so its delay bounds that of any control."""
    port = free_port()
    client = SimpleUDPClient("127.0.0.1", port)
    strict = ["--baton", "strict", "--osc", port]
    cases = {"relay": peer(RELAY, port)} | {
        f"OSC, {mode}": play(*strict, *flags) for mode, flags in MODES.items()
    }
    relay_ms = 0.0
    for name, words in (cases | {"key, interface": play(*strict)}).items():
        with running(words, even_notes(200, 500)) as rig:
            rig.run(2.5)
            delays_ms = []
            for _ in range(150):
                sent_ms = now_ms()
                rig.press(TAP_KEY) if name.startswith("key") else client.send_message("/agogic/tap", [])
                delays_ms.append(rig.next_onset_ms() - sent_ms)
                rig.run(random.uniform(0.15, 0.25))
        p95_ms = quantiles(delays_ms, n=20)[-1]
        relay_ms = relay_ms or p95_ms
        print(
            f"tap to note, {name}: p50 {median(delays_ms):.2f} ms,",
            f"p95 {p95_ms:.2f} ({p95_ms / relay_ms:.0f} x relay)",
        )


def usage(rig: Rig, duration_s: float) -> tuple[float, float]:
    """The percentage of a core, and the resident MB, of all its processes together."""
    family = rig.family()
    before_s = sum(sum(process.cpu_times()[:2]) for process in family)
    rig.run(duration_s)
    used_s = sum(sum(process.cpu_times()[:2]) for process in family) - before_s
    return 100 * used_s / duration_s, sum(process.memory_info().rss for process in family) / 1e6


def load() -> None:
    cases = {"mido, 10 notes a second": peer(MIDO, 600), "headless": play("--no-tui", score="bach-prelude")}
    cases |= {"interface, 40 notes a second": play(), "interface": play(score="bach-prelude")}
    for name, words in cases.items():
        with running(words, even_notes(2400, 25)) as rig:
            rig.next_onset_ms()
            rig.run(2)
            print("playing, {}: {:.1f}% of a core, {:.0f} MB".format(name, *usage(rig, 20)))
            if name == "interface":
                rig.press(b" ")
                rig.run(2)
                print("paused, {}: {:.1f}% of a core, {:.0f} MB".format(name, *usage(rig, 20)))


def exits() -> None:
    for mode, flags in MODES.items():
        worst_ms = {}
        for name in ("SIGINT", "SIGTSTP", "SIGTERM", "SIGHUP", "SIGKILL", "engine killed") * 3:
            with running(play(*flags), HELD) as rig:
                rig.run(30, lambda rig=rig: len(rig.onsets_ms) > 5)
                family = rig.family()
                engine = next(process for process in family if "spawn_main" in " ".join(process.cmdline()))
                sent_ms = now_ms()
                engine.kill() if name == "engine killed" else rig.process.send_signal(getattr(signal, name))
                rig.run(5, lambda rig=rig: not rig.down)
                worst_ms[name] = max(worst_ms.get(name, 0), now_ms() - sent_ms)
            with suppress(psutil.NoSuchProcess):
                engine.kill()
        print(
            f"silence, {mode}, worst of 3:", ", ".join(f"{name} {ms:.0f} ms" for name, ms in worst_ms.items())
        )


def drift() -> None:
    count = 6000
    with running(play("--palette", "deadpan"), even_notes(count, 100)) as rig:
        rig.run(660, lambda: len(rig.onsets_ms) == count)
    errors_ms = [onset_ms - 100 * n for n, onset_ms in enumerate(rig.onsets_ms)]
    print(f"drift over {len(errors_ms)} notes: {median(errors_ms[-100:]) - median(errors_ms[:100]):.3f} ms")


def hour() -> None:
    with running(play("--loop", "1-4", score="bach-prelude")) as rig:
        rig.next_onset_ms()
        print("MB at each five minutes of a loop:", end="")
        for _ in range(12):
            print(f" {usage(rig, 300)[1]:.1f}", end="", flush=True)
        print(f"; {len(rig.onsets_ms)} notes")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, response, load, exits, drift, hour)}
    for chosen in sys.argv[1:] or list(parts)[:4]:
        parts[chosen]()
