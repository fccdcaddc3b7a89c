"""A take, and how it is matched with its score."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace

from pdmfile.piece import Piece
from sequencer.commands import Command, Cue, Play, Rehearse, Replay, Stop, Tap, UseInstrument
from sequencer.rehearsal import Rehearsal

VERSION = 1
SIGNATURE = "agogic-take"


@dataclass(frozen=True)
class Take:
    cues: tuple[Cue, ...]

    def commands(self) -> list[Command]:
        """What starts its replay. A recorded take starts the music itself."""
        return [Replay(self.cues), *([] if self._starts_itself() else [Play()])]

    def again(self) -> list[Command]:
        """What replays it in mid-run: a recorded take must not inherit the loop that it ended in."""
        plain = {name: value for name, value in vars(Rehearsal()).items() if name != "clock"}
        return [Stop(), *[Rehearse(plain)] * self._starts_itself(), *self.without_instrument().commands()]

    def _starts_itself(self) -> bool:
        return any(cue.time_ms == 0 and isinstance(cue.command, Play | Tap) for cue in self.cues)

    def without_instrument(self) -> "Take":
        return replace(
            self, cues=tuple(cue for cue in self.cues if not isinstance(cue.command, UseInstrument))
        )


def fingerprint(piece: Piece) -> str:
    """Counts only the written pitches, so that it outlasts a change of file format, rules or ornaments."""
    pitches = Counter(note.pitch for note in piece.notes if "ornament" not in note.marks)
    return f"{zlib.crc32(repr(sorted(pitches.items())).encode()):08x}"
