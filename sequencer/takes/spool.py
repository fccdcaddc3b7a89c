"""Appending to a file on a disk that may fill up."""

from contextlib import suppress
from typing import IO


class Spool:
    """What the disk refuses waits in memory, in order, and the file holds whole entries only."""

    def __init__(self, file: IO[bytes] | None) -> None:
        """The file is empty and unbuffered. With None, everything stays in memory."""
        self.file = file
        self.waiting: list[bytes] = []
        self.fault: str | None = None  # why they wait
        self._size = 0

    def add(self, *entries: bytes) -> None:
        """With no entries, it only tries again."""
        self.waiting += entries
        written = 0
        try:
            while self.file and written < len(self.waiting):
                self._write(self.file, self.waiting[written])
                written += 1
            self.fault = None
        except OSError as fault:
            self.fault = fault.strerror
        del self.waiting[:written]

    def read(self) -> bytes:
        """All that was added."""
        if self.file is None:
            return b"".join(self.waiting)
        self.file.seek(0)
        return self.file.read()[: self._size] + b"".join(self.waiting)

    def close(self) -> None:
        if self.file:
            self.file.close()

    def _write(self, file: IO[bytes], entry: bytes) -> None:
        left = entry
        try:
            while left:
                left = left[file.write(left) :]
        except OSError:
            with suppress(OSError):
                file.seek(self._size)
                file.truncate()
            raise
        self._size += len(entry)
