"""The `restraint` rule: how far sliders that pull the same way may take the music together."""

from dataclasses import dataclass

from pdmfile.piece import Piece
from rules.arithmetic import FLOATS, Operations, Values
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

    def bent(self, value: Values, amount: float, ops: Operations = FLOATS) -> Values:
        room = self.limit - self.start
        excess = ops.maximum(0.0, (value - self.start) / room)
        return value - amount * room * (excess + ops.expm1(-excess))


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


def with_detachment_ms(
    total_ms: Values, detached_ms: Values, length_ms: Values, slurred: Values, ops: Operations = FLOATS
) -> Values:
    """A note that is parted from the next already is not parted twice: the longer gap is played.

    `detached_ms` is overall-articulation's part of `total_ms`.
    """
    others_ms, most_ms = total_ms - detached_ms, MOST_DETACHED_SHARE * ops.maximum(length_ms, 1e-9)
    eased_ms = most_ms * ops.tanh(detached_ms / most_ms) * ops.where(slurred, SLURRED_DETACHMENT, 1.0)
    joint_ms = ops.minimum(others_ms, eased_ms + ops.maximum(0.0, others_ms))
    return ops.where((detached_ms < 0) & (length_ms > 0), joint_ms, total_ms)


def floor_ms(length_ms: Values, staccato_ms: Values, ops: Operations = FLOATS) -> Values:
    """The most that a note is shortened, as a negative time. Only the staccato slider can ask for more."""
    least_ms = ops.maximum(LEAST_SHARE * length_ms, ops.minimum(QUICK_SHARE * length_ms, QUICK_MS))
    return ops.minimum(least_ms - length_ms, staccato_ms)


def with_curve_ms(
    linear_ms: Values, curved_ms: Values, length_ms: Values, ops: Operations = FLOATS
) -> Values:
    """The sliders' sum and Bresin's curves together shorten a note no further than either does alone."""
    least_ms = ops.minimum(ops.minimum(curved_ms, linear_ms), (LEAST_SHARE - 1) * length_ms)
    return ops.maximum(curved_ms + linear_ms, least_ms)
