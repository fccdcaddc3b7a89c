"""What following costs for each note, and how soon a solo note is answered through real ports.

    python benchmarks/following.py [cost] [ports]

`ports` needs JACK, and starts a server of its own. How closely it follows pianists is measured by
../shared/tools/compare_following.py.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean, median, quantiles

import mido
from rig import AGOGIC

from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, Note, Piece, Track
from pdmfile.writer import write_pdm
from sequencer.commands import Play
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from sequencer.solo import Accompany, SoloNote

STEP_MS, ANSWERS, JACK_FRAMES = 250, 150, 64
RELAY = """
import mido, signal, sys, time
signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # JACK stalls for a client that does not leave
jack = mido.Backend("mido.backends.rtmidi/UNIX_JACK")
output = jack.open_output(next(name for name in jack.get_output_names() if "piano" in name))
keys = jack.open_input(next(name for name in jack.get_input_names() if "keys" in name), callback=output.send)
time.sleep(600)
"""


def duet(count: int) -> tuple[Piece, list[int]]:
    """A random tune with a bass note under each of its notes."""
    chance, rows = random.Random(0), {"dsl": (0.0,) * len(DSL_COLUMNS), "dart": (0.0,) * len(DART_COLUMNS)}
    tune = [chance.randrange(60, 90) for _ in range(count // 2)]
    notes = (
        Note(time_ms=STEP_MS * at, pitch=pitch, length_ms=STEP_MS / 2, voice=voice, **rows)
        for at, top in enumerate(tune)
        for voice, pitch in enumerate((top, 36 + at % 12))
    )
    return Piece(notes=tuple(notes), tracks=(Track(name="Tune"), Track(name="Bass"))), tune


def cost() -> None:
    means_ms = []
    for count in (5000, 50_000):
        piece, tune = duet(count)
        engine, chance, costs_ms = Engine(piece, load_instrument("generic")), random.Random(1), []
        engine.step(0.0, [Accompany("Tune"), Play()])
        for at, pitch in enumerate(tune):
            pitch += chance.random() < 0.05
            engine.step(STEP_MS * at)
            start_s = time.perf_counter()
            engine.step(STEP_MS * at, [SoloNote(pitch, 64)])
            costs_ms.append(1000 * (time.perf_counter() - start_s))
            engine.step(STEP_MS * (at + 0.5), [SoloNote(pitch, 0)])
        means_ms.append(mean(costs_ms))
        print(f"{count:,} notes: {means_ms[-1]:.2f} ms a solo note, p95 {quantiles(costs_ms, n=20)[-1]:.2f}")
    print(f"ten times the notes cost {means_ms[1] / means_ms[0]:.2f} times as much each")


@contextmanager
def process(*words: object) -> Iterator[None]:
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen(list(map(str, words)), **quiet) as child:
        try:
            time.sleep(3)
            yield
        finally:
            child.terminate()


def ports() -> None:
    name, (piece, tune), heard_s = f"agogic-benchmark-{os.getpid()}", duet(2 * ANSWERS + 20), []
    os.environ |= {"JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1"}
    jack = mido.Backend("mido.backends.rtmidi/UNIX_JACK")

    def hear(message: mido.Message) -> None:
        if message.type == "note_on":
            heard_s.append(time.perf_counter())

    with (
        tempfile.TemporaryDirectory() as folder,
        process(*f"jackd --no-realtime -n {name} -S -d dummy -r 48000 -p {JACK_FRAMES}".split()),
        jack.open_output("keys", virtual=True) as keys,
        jack.open_input("piano", virtual=True, callback=hear),
    ):
        os.environ["AGOGIC_CONFIG_DIR"] = folder
        write_pdm(piece, score := Path(folder, "duet.pdm"))
        flags = "--part", "tune", "--in", "keys", "--out", "piano", "--no-tui", "--palette", "deadpan"
        players = {"relay": (sys.executable, "-c", RELAY), "agogic": (AGOGIC, "accompany", score, *flags)}
        for player, words in players.items():
            with process(*words):
                delays_ms = []
                for pitch in tune[:ANSWERS]:
                    heard_s.clear()
                    sent_s = time.perf_counter()
                    keys.send(mido.Message("note_on", note=pitch))
                    time.sleep(STEP_MS / 2000)
                    keys.send(mido.Message("note_off", note=pitch))
                    delays_ms.append(1000 * (heard_s[0] - sent_s))
                    time.sleep(STEP_MS / 2000 * random.uniform(0.9, 1.1))
            p95_ms = quantiles(delays_ms, n=20)[-1]
            print(f"note to note, {player}: p50 {median(delays_ms):.2f} ms, p95 {p95_ms:.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cost, ports)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
