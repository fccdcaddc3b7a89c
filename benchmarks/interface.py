"""What the interface costs: the wait for the first note, CPU, memory, and the way from a key to its note.

usage: python benchmarks/interface.py [SCORE]

Runs the real command in a pseudo-terminal, with MIDI going to a FIFO, beside `--no-tui` as the peer.
Needs psutil, and Linux or macOS.
"""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

_SPAN_S = 6.0
_STARTS = 5
_TAPS, _TAP_S = 40, 0.37


class Run:
    def __init__(self, process: subprocess.Popen[bytes], screen: int, midi: int) -> None:
        self.process, self.screen, self.midi = process, screen, midi

    def watch(self, duration_s: float, *, until_note: bool = False) -> float:
        """Keep reading both outputs, and return the time that it took."""
        started_s = time.perf_counter()
        while (left_s := started_s + duration_s - time.perf_counter()) > 0:
            ready = select.select([self.midi, self.screen], [], [], left_s)[0]
            if self.midi in ready:
                if any(byte >> 4 == 9 for byte in os.read(self.midi, 4096)) and until_note:
                    break
            elif ready:
                os.read(self.screen, 65536)
        return time.perf_counter() - started_s

    def family(self) -> list[psutil.Process]:
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def core_percent(self, key: bytes = b"") -> float:
        """Over all processes, with a key pressed 20 times a second."""
        before_s, elapsed_s = self._cpu_s(), 0.0
        while elapsed_s < _SPAN_S:
            os.write(self.screen, key)
            elapsed_s += self.watch(0.05)
        return 100 * (self._cpu_s() - before_s) / elapsed_s

    def _cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.family())


@contextmanager
def playing(*words: str, size: tuple[int, int] = (120, 40)) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as folder:
        os.mkfifo(fifo := Path(folder, "midi"))
        midi, (screen, terminal) = os.open(fifo, os.O_RDWR), pty.openpty()
        fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        environment = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "AGOGIC_CONFIG_DIR": folder}
        command = [sys.executable, "-m", "tui", "play", *words, "--out", f"raw:{fifo}"]
        ends = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
        process = subprocess.Popen(command, env=os.environ | environment, start_new_session=True, **ends)
        run = Run(process, screen, midi)
        try:
            yield run
        finally:
            process.terminate()
            while process.poll() is None:
                run.watch(0.05)
            for descriptor in (midi, screen, terminal):
                os.close(descriptor)


def first_note_s(*flags: str) -> float:
    with playing("example", *flags) as run:
        return run.watch(10, until_note=True)


def tap_to_note_ms() -> list[float]:
    """In strict mode, on a piece with one note to each beat."""
    with tempfile.TemporaryDirectory() as folder:
        (score := Path(folder, "beats.pdm")).write_text(
            "0 NOTE 60 1 0 100;\n" + "500 NOTE 60 1 0 100;\n" * 99
        )
        with playing(str(score), "--baton", "strict", "--palette", "deadpan") as run:
            run.watch(3)
            delays_ms = []
            for _ in range(_TAPS):
                os.write(run.screen, b"t")
                delays_ms.append(1000 * run.watch(1, until_note=True))
                run.watch(_TAP_S)
    return sorted(delays_ms)


def main() -> None:
    score = sys.argv[1] if sys.argv[1:] else "bach-prelude"
    starts = [(first_note_s(), first_note_s("--no-tui")) for _ in range(_STARTS)]
    shown_s, headless_s = map(statistics.median, zip(*starts, strict=True))
    print(f"first note of a .pdm: {shown_s:.2f} s; with no interface {headless_s:.2f} s")
    with playing(score, "--no-tui") as run:
        run.watch(60, until_note=True)
        print(f"no interface: playing {run.core_percent():.1f}% of a core")
    for size in ((80, 24), (160, 50)):
        with playing(score, size=size) as run:
            run.watch(60, until_note=True)
            plain, tabbed = run.core_percent(), run.core_percent(b"\t")
            os.write(run.screen, b"h")
            covered = run.core_percent()
            os.write(run.screen, b" ")
            run.watch(1)
            memory_mb = sum(process.memory_info().rss for process in run.family()) / 2**20
            print(
                f"{size[0]}x{size[1]}: playing {plain:.1f}%, with Tab {tabbed:.1f}%,"
                f" under a dialog {covered:.1f}%, paused {run.core_percent():.1f}%; {memory_mb:.0f} MB"
            )
    delays_ms = tap_to_note_ms()
    print(
        f"key to note: median {delays_ms[_TAPS // 2]:.1f} ms, p95 {delays_ms[_TAPS * 95 // 100 - 1]:.1f} ms"
    )


if __name__ == "__main__":
    main()
