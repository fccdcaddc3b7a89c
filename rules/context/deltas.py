"""What a rule's formula returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from rules.catalogue import Side
from rules.context.arrays import Floats


@dataclass(frozen=True)
class Term:
    name: str
    side: Side
    weight: float
    values: Floats


@dataclass(frozen=True, kw_only=True)
class Deltas:
    """A rule's effect at k = 1. A side that it leaves alone is empty."""

    tempo: Sequence[float] = ()  # for each segment of the pulse: the rate's change, as a fraction
    level_db: Sequence[float] = ()  # for each note of the score
    length_ms: Sequence[float] = ()  # for each note of the score; negative shortens
    terms: Sequence[Term] = ()  # where it is a weighted sum: its parts, for fitting and learning
    stretch: float = 1.0  # of a KTH rule: how much longer it would make the piece, if it were not normalised
    means_db: Sequence[float] = ()  # likewise, how much louder each voice

    def of(self, side: Side) -> Sequence[float]:
        return {"tempo": self.tempo, "level": self.level_db, "articulation": self.length_ms}[side]
