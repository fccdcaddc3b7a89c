"""Endless knobs, which send how far they were turned rather than where they are.

Makers spell one step up and one step down as 65 and 63, as 1 and 127, or as 1 and 65. The last two can
be read alike, since no hand turns 32 steps at once. Some put a 0 between steps.
"""

from collections.abc import Sequence
from itertools import pairwise

from sequencer.live.preferences import ABSOLUTE, RELATIVE, RELATIVE_64

ENOUGH_VALUES = 256  # after these, a knob's encoding is taken as known
_SLOW, _FAST = 4, 20  # steps in one message: at most at the start of a turn, and at most at all
_LEAP = 40  # further than an absolute knob goes between two messages


def steps(value: int, encoding: str) -> int:
    if encoding == RELATIVE_64:
        return value - 64 if value else 0
    return value if value < 64 else 64 - value if value < 96 else value - 128


def encoding_of(values: Sequence[int]) -> str:
    """The best guess from all that a knob has sent. An absolute one does not repeat itself or leap."""
    moves = [value for value in values if value not in (0, 64)]
    # A 0 between steps is passed over, but an absolute knob that trembles about 64 is not.
    pairs = [(a, b) for a, b in pairwise(value for value in values if value)]
    telling = sum(a == b or abs(a - b) > _LEAP for a, b in pairs)
    button = 0 in values and set(moves) == {127}
    if moves and telling and 4 * telling >= len(pairs) and not button:
        for encoding in (RELATIVE_64, RELATIVE):
            sizes = [abs(steps(value, encoding)) for value in moves]
            if sizes[0] <= _SLOW and max(sizes) <= _FAST:
                return encoding
    return ABSOLUTE
