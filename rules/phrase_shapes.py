"""The curves of the phrase rules, which a Director Musices palette also states."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A curve that falls from `start` to 0 at the turning point, and rises to 1 on the last segment."""

    start: float
    power: float
    turn_share: float = 1.0  # the turning point, as a share of the time to the last onset...
    turn_early_ms: float = 0.0  # ...less this
    one_up: float = 1.0  # scales the rise where the next larger phrase ends too
    two_up: float = 1.0  # likewise, where the one above that does
    last: float = 1.0  # scales the last segment's lengthening


ARCHES = {
    4: Shape(start=0.5, power=2, turn_share=0.7, one_up=1.3),
    5: Shape(start=0.5, power=2, turn_share=0.5, one_up=1.3),
    6: Shape(start=0.5, power=2, turn_share=0.5, last=0.2),
    7: Shape(start=0.5, power=2, turn_share=0.5, last=0.2),
}
RITARDANDO = Shape(start=0.0, power=3.5, turn_early_ms=2500.0, one_up=1.5, two_up=2.0)
