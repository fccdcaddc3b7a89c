"""Running `agogic` as a user does, with its MIDI stamped as it arrives in a FIFO. POSIX only."""

import fcntl
import os
import pty
import select
import socket
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import mido
import psutil

SHARED = Path(__file__).resolve().parents[2] / "shared"
AGOGIC = str(Path(sys.executable).with_name("agogic"))


class Rig:
    """One process in a 120x40 terminal. In its words, {fifo} and {score} stand for their paths."""

    def __init__(self, folder: Path, words: list[str], score: str) -> None:
        os.mkfifo(folder / "midi")
        (folder / "score.pdm").write_text(score)
        self.onsets_ms: list[float] = []
        self.down: set[int | str] = set()
        self.heard_ms = 0.0  # when MIDI last came
        self.shown = b""  # the end of what the terminal was sent
        self._parser = mido.Parser()
        self._midi = os.open(folder / "midi", os.O_RDWR)
        self.screen, self._terminal = pty.openpty()
        fcntl.ioctl(self._terminal, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
        paths = {"{fifo}": folder / "midi", "{score}": folder / "score.pdm"}
        for name, path in paths.items():
            words = [word.replace(name, str(path)) for word in words]
        environment = os.environ | {"TERM": "xterm-256color", "AGOGIC_CONFIG_DIR": str(folder)}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), self._terminal)
        self.started_ms = now_ms()
        self.process = subprocess.Popen(words, env=environment, start_new_session=True, **streams)

    def run(self, duration_s: float, until: Callable[[], object] = lambda: False) -> None:
        end_ms = now_ms() + 1000 * duration_s
        while not until() and (left_ms := end_ms - now_ms()) > 0:
            ready = select.select([self._midi, self.screen], [], [], left_ms / 1000)[0]
            if self._midi in ready:
                self.heard_ms = now_ms()
                self._parser.feed(os.read(self._midi, 4096))
                for message in self._parser:
                    self._take(message)
            elif ready:
                self.shown = self.shown[-(2**16) :] + os.read(self.screen, 65536)

    def press(self, key: bytes) -> None:
        os.write(self.screen, key)

    def next_onset_ms(self) -> float:
        count = len(self.onsets_ms)
        self.run(30, lambda: len(self.onsets_ms) > count)
        if len(self.onsets_ms) == count:
            sys.exit(f"no note came from {self.process.args}")
        return self.onsets_ms[count]

    def family(self) -> list[psutil.Process]:
        return [parent := psutil.Process(self.process.pid), *parent.children(recursive=True)]

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.run(0.2)
        for descriptor in (self._midi, self.screen, self._terminal):
            os.close(descriptor)

    def _take(self, message: mido.Message) -> None:
        if message.type == "note_on":
            self.onsets_ms.append(self.heard_ms)
            self.down.add(message.note)
        elif message.type == "note_off":
            self.down.discard(message.note)
        elif message.is_cc(64):
            (self.down.add if message.value else self.down.discard)("pedal")


@contextmanager
def running(words: list[str], score: str = "") -> Iterator[Rig]:
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(Path(folder), words, score)
        try:
            yield rig
        finally:
            rig.close()


def play(*flags: object, score: object = "{score}") -> list[str]:
    return [AGOGIC, "play", str(score), "--out", "raw:{fifo}", *map(str, flags)]


def even_notes(count: int, step_ms: int) -> str:
    return "".join(f"{step_ms * (n > 0)} NOTE {48 + n % 24} 1 0 {step_ms * 0.8};\n" for n in range(count))


def now_ms() -> float:
    return time.perf_counter() * 1000


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
