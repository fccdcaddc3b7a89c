"""A process of ours that speaks in pickles on its standard streams, and ends when its input closes.

Unlike multiprocessing, this lets a child have children, and needs nothing of the terminal's streams.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any

from sequencer.errors import OutputError

_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Channel:
    """One thread may send while another receives. Both raise EOFError once the other end has gone."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._source, self._sink = source, sink

    def send(self, item: object) -> None:
        try:
            self._sink.write(pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
            self._sink.flush()
        except (OSError, ValueError):
            raise EOFError from None

    def receive(self) -> Any:
        try:
            return pickle.load(self._source)
        except (OSError, ValueError, pickle.UnpicklingError):
            raise EOFError from None


class Child(Channel):
    def __init__(self, module: str) -> None:
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
                process_group=None if sys.platform == "win32" else 0,  # Ctrl-C is for the parent
                creationflags=_NO_CONSOLE,
            )
        except OSError as fault:
            raise OutputError(f"a process for the web page could not be started: {fault.strerror}") from None
        assert self._process.stdout and self._process.stdin
        super().__init__(self._process.stdout, self._process.stdin)

    def kill(self) -> None:
        """Any thread may call this, and it wakes those that wait on the child."""
        self._process.kill()

    def close(self, patience_s: float = 0.0) -> None:
        """Give it a while to end by itself."""
        with suppress(EOFError, subprocess.TimeoutExpired):
            if patience_s:
                self.send(None)
                self._process.wait(patience_s)
        self.kill()
        self._process.wait()
        for stream in (self._sink, self._source):
            with suppress(OSError):
                stream.close()


def parent(niceness: int) -> Channel:
    """The child's end. What a library prints goes nowhere, and the music has the processor first."""
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if sys.platform != "win32":
        os.nice(niceness)
    return channel
