"""The rule that takes back what the default palette adds to a recording."""

from rules.catalogue import SIDES
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import usual_sum

formulas = Formulas()


@formulas.add("as-recorded")
def as_recorded(context: Context) -> Deltas:
    """A recording has its own timing and loudness."""
    if context.score.source != "recording":
        return Deltas()
    tempo, level_db, length_ms = ((-usual_sum(context, "as-recorded", side)).tolist() for side in SIDES)
    return Deltas(tempo=tempo, level_db=level_db, length_ms=length_ms)
