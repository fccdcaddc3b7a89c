"""MIDI bytes, without running status, to a device, FIFO or file."""

import errno
import os
import select
from collections.abc import Sequence
from pathlib import Path

from sequencer.errors import OutputError

_FLAGS = os.O_WRONLY | sum(getattr(os, name, 0) for name in ("O_NONBLOCK", "O_NOCTTY", "O_BINARY"))


class Raw:
    def __init__(self, path: Path, *, append: bool = False) -> None:
        self.name = f"raw:{path}"
        self._path = path
        self._descriptor: int | None = None
        self._unsent = b""
        self._blocked = False
        # A mistyped device must not become a file.
        create = 0 if path.absolute().parts[1:2] == ("dev",) and "shm" not in path.parts else os.O_CREAT
        try:
            self._descriptor = os.open(path, _FLAGS | create | (os.O_APPEND if append else os.O_TRUNC), 0o666)
        except ValueError:
            raise OutputError(f"{str(path)!r} is not a file's name") from None
        except OSError as fault:
            if fault.errno != errno.ENXIO or not path.is_fifo():  # a FIFO waits for its reader
                raise OutputError(f"{path}: cannot be opened for MIDI: {fault.strerror}") from None

    def send(self, messages: Sequence[bytes]) -> None:
        if self._descriptor is None:
            raise OutputError(f"nothing is reading {self._path}")
        data = self._unsent + b"".join(messages)
        try:
            self._unsent = data[os.write(self._descriptor, data) :]
            self._blocked = bool(self._unsent)
        except BlockingIOError:
            self._blocked = True
        except OSError as fault:
            self.close()
            raise OutputError(f"{self._path} has gone ({fault.strerror})") from None
        if self._blocked:
            raise OutputError(f"{self._path} is blocked")

    def check(self) -> None:
        if self._descriptor is None:
            try:
                self._descriptor = os.open(self._path, _FLAGS | os.O_APPEND)
            except OSError:
                raise OutputError(f"nothing is reading {self._path}") from None
        if self._blocked and not select.select([], [self._descriptor], [], 0)[1]:
            raise OutputError(f"{self._path} is blocked")

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
        self._descriptor, self._unsent, self._blocked = None, b"", False
