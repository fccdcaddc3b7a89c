"""The `restraint` rule: how far sliders that pull the same way may take the music together."""

import math
from dataclasses import dataclass

from pdmfile.piece import Piece
from rules.catalogue import STANDARD

CONTRAST_GAPS = "duration-contrast-articulation"  # worked out live where a file lacks the column
LEAST_SHARE = 0.3  # of a note, that its gaps leave
QUICK_SHARE, QUICK_MS = 0.5, 60.0  # a quick note keeps this share, up to this time, or it is a mere click
MOST_DETACHED_SHARE = 0.65  # the gap that overall-articulation nears
SLURRED_DETACHMENT = 0.4  # the share of that gap under a slur


@dataclass(frozen=True)
class Knee:
    """Beyond `start` a value bends towards `limit`, so that differences shrink but keep their order."""

    start: float
    limit: float

    def bent(self, value: float, amount: float) -> float:
        room = self.limit - self.start
        excess = (value - self.start) / room
        return value - amount * room * (excess + math.expm1(-excess)) if excess > 0 else value


LOUD_DB = Knee(7.0, 11.9)  # velocities 96 and 127 on a General MIDI instrument
SLOW_SHAPE = Knee(0.5, 0.3)


def is_recording(piece: Piece) -> bool:
    return any("as-recorded" in names for names in (piece.dt_columns, piece.dsl_columns, piece.dart_columns))


def applies_to(piece: Piece) -> bool:
    """Not to a Director Musices file, which plays by pDM's plain sums, nor to what someone has played."""
    further = not STANDARD.issuperset((*piece.dt_columns, *piece.dsl_columns, *piece.dart_columns))
    return further and not is_recording(piece)


def amount(piece: Piece, k: float) -> float:
    return min(1.0, max(0.0, k)) if applies_to(piece) else 0.0


def with_detachment_ms(others_ms: float, detached_ms: float, length_ms: float, *, slurred: bool) -> float:
    """A note that is parted from the next already is not parted twice: the longer gap is played."""
    if detached_ms >= 0 or length_ms <= 0:
        return others_ms + detached_ms
    most_ms = MOST_DETACHED_SHARE * length_ms
    eased_ms = most_ms * math.tanh(detached_ms / most_ms) * (SLURRED_DETACHMENT if slurred else 1.0)
    return min(others_ms, eased_ms + max(0.0, others_ms))


def floor_ms(length_ms: float, staccato_ms: float) -> float:
    """The most that a note is shortened, as a negative time. Only the staccato slider can ask for more."""
    least_ms = max(LEAST_SHARE * length_ms, min(QUICK_SHARE * length_ms, QUICK_MS))
    return min(least_ms - length_ms, staccato_ms)
