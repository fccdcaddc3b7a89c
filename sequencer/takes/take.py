"""A take, and how it is matched with its score."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace

from pdmfile.piece import Piece
from sequencer.commands import Accompany, Command, Cue, Play, Rehearse, Replay, Seek, Stop, UseInstrument
from sequencer.rehearsal import Rehearsal

VERSION = 2
SIGNATURE = "agogic-take"


@dataclass(frozen=True)
class Take:
    cues: tuple[Cue, ...]

    def commands(self, *, waits: bool = False) -> list[Command]:
        """What starts its replay, or with `waits` leaves that to a person's play or tap."""
        replay = Replay(self.cues, waits=waits)
        return [replay, *[Play()] * (not waits and not replay.starts_itself)]

    def again(self) -> list[Command]:
        """What replays it in mid-run: a recorded take must not inherit the loop that it ended in."""
        plain = {name: value for name, value in vars(Rehearsal()).items() if name != "clock"}
        start = Rehearse(plain) if Replay(self.cues).starts_itself else Seek(0.0)
        return [Stop(), Accompany(), start, *self.without_instrument().commands()]

    def without_instrument(self) -> "Take":
        return replace(
            self, cues=tuple(cue for cue in self.cues if not isinstance(cue.command, UseInstrument))
        )


def fingerprint(piece: Piece) -> str:
    """Counts only the written pitches, so that it outlasts a change of file format, rules or ornaments."""
    pitches = Counter(note.pitch for note in piece.notes if "ornament" not in note.marks)
    return f"{zlib.crc32(repr(sorted(pitches.items())).encode()):08x}"
