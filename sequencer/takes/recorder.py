"""Keeping the engine's journal: in a take's file, and in a log from which the last run is saved."""

import os
import pickle
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO

from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer.commands import Command, Cue, Panic, Pause, Record, Stop
from sequencer.events import Opening
from sequencer.takes.spelling import heading, line
from sequencer.takes.take import SIGNATURE, Take

Entry = tuple[float, Command | Opening]


class Recorder:
    """Writes each move as it comes, so that a crash loses nothing. It starts when the music does."""

    def __init__(self, path: Path, piece: Piece) -> None:
        self.path = path
        self._origin_ms: float | None = None
        try:
            _set_aside(path)
            self._file = path.open("w", encoding="utf-8", newline="\n")
            self._write(heading(piece))
        except OSError as fault:
            raise SettingsError(f"{path}: cannot be written: {fault.strerror}") from None

    def add(self, entries: list[Entry]) -> None:
        lines = []
        for time_ms, entry in entries:
            if isinstance(entry, Opening) and self._origin_ms is None:
                self._origin_ms = time_ms
                lines += [line(0.0, command) for command in entry.commands]
            elif not isinstance(entry, Opening | Record) and self._origin_ms is not None:
                lines.append(line(time_ms - self._origin_ms, entry))
        if lines:
            self._write("".join(lines))

    def close(self, stopped_ms: float | None) -> None:
        """`stopped_ms` is the engine's time, if the music had not reached its end."""
        with suppress(OSError), self._file:
            if stopped_ms is not None:
                self.add([(stopped_ms, Stop())])
            os.fsync(self._file.fileno())

    def _write(self, text: str) -> None:
        self._file.write(text)
        self._file.flush()


def _set_aside(path: Path) -> None:
    """An earlier take of the same name is kept under a number; any other file is left alone."""
    if not path.is_file() or not path.stat().st_size:
        return
    with path.open("rb") as file:
        if file.read(len(SIGNATURE)) != SIGNATURE.encode():
            raise SettingsError(f"{path}: exists and is not a recorded take; choose another name")
    path.rename(next(old for n in count(1) if not (old := path.with_stem(f"{path.stem}.{n}")).exists()))


class RunLog:
    """The journal since the music last started afresh. It is on disk, so that memory stays flat."""

    def __init__(self) -> None:
        self.piece: Piece | None = None
        self._file: IO[bytes] | None = None
        self._origin_ms = 0.0
        self._ended = False
        self._halted_ms = 0.0

    def add(self, entries: list[Entry], piece: Piece) -> None:
        for time_ms, entry in entries:
            if isinstance(entry, Opening) and (entry.fresh or self._file is None):
                self.close()
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                self.piece, self._origin_ms, self._halted_ms, self._ended = piece, time_ms, time_ms, False
                self._put(time_ms, *entry.commands)
            elif not isinstance(entry, Opening) and not self._ended:
                self._put(time_ms, entry)
                self._ended = isinstance(entry, Stop)
                self._halted_ms = time_ms if isinstance(entry, Stop | Pause | Panic) else self._halted_ms

    def take(self, now_ms: float | None) -> Take:
        """The performance up to a time of the engine's, or with None up to where it was paused or stopped."""
        cues: list[Cue] = []
        if self._file:
            self._file.seek(0)
            with suppress(EOFError):
                while True:
                    cues.append(pickle.load(self._file))  # our own bytes, in a file with no name
        end_ms = round((self._halted_ms if now_ms is None or self._ended else now_ms) - self._origin_ms, 3)
        return Take((*(cue for cue in cues if (cue.time_ms or 0.0) <= end_ms), Cue(Stop(), end_ms)))

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    def _put(self, time_ms: float, *commands: Command) -> None:
        if self._file:
            for command in commands:
                pickle.dump(Cue(command, round(time_ms - self._origin_ms, 3)), self._file)
