"""Real processes, FIFOs and ports. Waits are on conditions, with a deadline that only a fault reaches."""

import os
import select
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import mido
import psutil

ROOT = Path(__file__).parents[1]
AGOGIC = [sys.executable, "-m", "tui"]
PATIENCE_S = 30
# A key and the pedal go down and stay down, while short notes show that the music moves.
HELD = "0 PEDAL 127 1; 0 NOTE 30 1 0 600000;" + "".join(
    f"100 NOTE {50 + n % 50} 1 0 80;" for n in range(3000)
)


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.01)
    return result


def start(*words, **options):
    options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True, "cwd": ROOT} | options
    return subprocess.Popen([*AGOGIC, *map(str, words)], process_group=0, **options)


def family(process):
    return [parent := psutil.Process(process.pid), *parent.children(recursive=True)]


def all_gone(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


class Keyboard:
    """What a stream of MIDI leaves down."""

    def __init__(self):
        self.struck, self.down = [], set()

    def take(self, message):
        if message.type == "note_on":
            self.struck.append(message)
            self.down.add(message.note)
        elif message.type == "note_off":
            self.down.discard(message.note)
        elif message.is_cc(64):
            (self.down.add if message.value else self.down.discard)("pedal")


class Fifo(Keyboard):
    def __init__(self, path):
        super().__init__()
        os.mkfifo(path)
        self.path, self.out, self._parser = path, f"raw:{path}", mido.Parser()
        self.open()

    def open(self):
        self.descriptor = os.open(self.path, os.O_RDWR)

    def close(self):
        os.close(self.descriptor)

    def read(self):
        while select.select([self.descriptor], [], [], 0)[0]:
            self._parser.feed(os.read(self.descriptor, 4096))
        for message in self._parser:
            self.take(message)
        return self

    def wait_for_notes(self, count):
        wanted = len(self.read().struck) + count
        eventually(lambda: len(self.read().struck) >= wanted)
