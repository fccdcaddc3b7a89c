"""What a rule is: a function from a score to deltas, and the words that present it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from rules.context import Context
    from rules.playing.terms import Term

Side = Literal["tempo", "level", "articulation"]
SIDES: tuple[Side, ...] = ("tempo", "level", "articulation")


@dataclass(frozen=True, kw_only=True)
class Deltas:
    """A rule's effect at k = 1. A side that it leaves alone is empty."""

    tempo: Sequence[float] = ()  # for each segment of the pulse: the rate's change, as a fraction
    level_db: Sequence[float] = ()  # for each note of the score
    length_ms: Sequence[float] = ()  # for each note of the score; negative shortens
    terms: Sequence[Term] = ()  # where it is a weighted sum: its parts, for fitting and learning

    def of(self, side: Side) -> Sequence[float]:
        return {"tempo": self.tempo, "level": self.level_db, "articulation": self.length_ms}[side]


@dataclass(frozen=True)
class Rule:
    name: str  # in --k, palettes and files
    label: str  # on its slider: at most 18 characters
    group: str  # the sliders' heading, in a musician's terms
    sentence: str
    sides: tuple[Side, ...]
    compute: Callable[[Context], Deltas] | None  # None: the engine works it out as it plays
