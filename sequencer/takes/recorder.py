"""Keeping the engine's journal: in a take's file, and in a log from which the last run is saved."""

import io
import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from pdmfile.errors import PdmError
from pdmfile.files import replacing
from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer.commands import Command, Cue, Panic, Pause, Record, Stop
from sequencer.errors import OutputError
from sequencer.events import Opening
from sequencer.takes.spelling import heading, line
from sequencer.takes.spool import Spool
from sequencer.takes.take import SIGNATURE, Take

Entry = tuple[float, Command | Opening]


class Recorder:
    """Writes each move as it comes, so that a crash loses nothing. It starts when the music does.

    Raises SettingsError if the take cannot be begun, and then no file has changed.
    """

    def __init__(self, path: Path, piece: Piece) -> None:
        self.path = path
        self._origin_ms: float | None = None
        try:
            with _earlier_take_set_aside(path):
                self._spool = Spool(path.open("wb", buffering=0))
                self._spool.add(heading(piece).encode())
                if self._spool.fault:
                    self._spool.close()
                    raise OSError(0, self._spool.fault)
        except OSError as fault:
            raise SettingsError(f"{path}: cannot be written: {fault.strerror}") from None

    @property
    def fault(self) -> str | None:
        """Why the latest moves are not on the disk yet. They are tried again with each `add`."""
        return self._spool.fault

    def add(self, entries: list[Entry]) -> None:
        lines = []
        for time_ms, entry in entries:
            if isinstance(entry, Opening) and self._origin_ms is None:
                self._origin_ms = time_ms
                lines += [line(0.0, command) for command in entry.commands]
            elif not isinstance(entry, Opening | Record) and self._origin_ms is not None:
                lines.append(line(time_ms - self._origin_ms, entry))
        self._spool.add(*map(str.encode, lines))

    def close(self, stopped_ms: float | None) -> None:
        """`stopped_ms` is the engine's time, if the music goes on. Raises OutputError for lost moves."""
        self.add([] if stopped_ms is None else [(stopped_ms, Stop())])
        spool = self._spool
        try:
            with closing(spool):
                if spool.file and not spool.fault and self.path.is_file():
                    os.fsync(spool.file.fileno())  # a network disk tells of its faults only now
        except OSError as fault:
            raise OutputError(f"{self.path}: the take may not be whole: {fault.strerror}") from None
        if spool.fault:
            lacks = f"{self.path}: the take lacks its last {len(spool.waiting)} moves: {spool.fault}"
            copy = self._whole_copy()
            raise OutputError(f"{lacks}; all of it is saved as {copy}" if copy else lacks)

    def _whole_copy(self) -> Path | None:
        """The folder for temporary files may be on another disk."""
        with suppress(OSError, PdmError):
            if self.path.is_file():
                copy = Path(tempfile.gettempdir(), f"agogic-{os.urandom(4).hex()}.take")
                with replacing(copy) as draft:
                    draft.write_bytes(self.path.read_bytes() + b"".join(self._spool.waiting))
                return copy
        return None


@contextmanager
def _earlier_take_set_aside(path: Path) -> Iterator[None]:
    """It is kept under a number, and put back if the block fails. Any other file is left alone."""
    aside = None
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if file.read(len(SIGNATURE)) != SIGNATURE.encode():
                raise SettingsError(f"{path}: exists and is not a recorded take; choose another name")
        aside = next(old for n in count(1) if not (old := path.with_stem(f"{path.stem}.{n}")).exists())
        path.rename(aside)
    was_free = not os.path.lexists(path)
    try:
        yield
    except OSError:
        if aside:
            aside.replace(path)
        elif was_free:
            path.unlink(missing_ok=True)
        raise


class RunLog:
    """The journal since the music last started afresh. It is on disk, so that memory stays flat."""

    def __init__(self) -> None:
        self.piece: Piece | None = None
        self._spool = Spool(None)
        self._origin_ms = 0.0
        self._ended = False
        self._halted_ms = 0.0

    def add(self, entries: list[Entry], piece: Piece) -> None:
        for time_ms, entry in entries:
            if isinstance(entry, Opening) and (entry.fresh or self.piece is None):
                self.close()
                with suppress(OSError):
                    self._spool = Spool(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
                self.piece, self._origin_ms, self._halted_ms, self._ended = piece, time_ms, time_ms, False
                self._put(time_ms, *entry.commands)
            elif not isinstance(entry, Opening) and not self._ended:
                self._put(time_ms, entry)
                self._ended = isinstance(entry, Stop)
                self._halted_ms = time_ms if isinstance(entry, Stop | Pause | Panic) else self._halted_ms

    def take(self, now_ms: float | None) -> Take:
        """The performance up to a time of the engine's, or with None up to where it was paused or stopped."""
        cues: list[Cue] = []
        log = io.BytesIO(self._spool.read())
        with suppress(EOFError):
            while True:
                cues.append(pickle.load(log))  # our own bytes, from a file with no name
        end_ms = round((self._halted_ms if now_ms is None or self._ended else now_ms) - self._origin_ms, 3)
        return Take((*(cue for cue in cues if (cue.time_ms or 0.0) <= end_ms), Cue(Stop(), end_ms)))

    def close(self) -> None:
        self._spool.close()
        self._spool = Spool(None)

    def _put(self, time_ms: float, *commands: Command) -> None:
        if self.piece is not None:
            since_ms = round(time_ms - self._origin_ms, 3)
            self._spool.add(*(pickle.dumps(Cue(command, since_ms)) for command in commands))
