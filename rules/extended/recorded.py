"""Rules that take back what the default palette adds, where the music has its own timing."""

from rules.catalogue import SIDES
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import usual_sum

formulas = Formulas()


@formulas.add("steady-beat", only_open=True)
def steady_beat(context: Context) -> Deltas:
    """A band keeps time with its drummer, but for the changes that are written."""
    if not context.has_drum_kit:
        return Deltas()
    written = context.usual_k["tempo-marks.tempo"] * context.column("tempo-marks", "tempo")
    return Deltas(tempo=(written - usual_sum(context, "steady-beat", "tempo")).tolist())


@formulas.add("as-recorded")
def as_recorded(context: Context) -> Deltas:
    """A recording has its own timing and loudness."""
    if context.score.source != "recording":
        return Deltas()
    tempo, level_db, length_ms = ((-usual_sum(context, "as-recorded", side)).tolist() for side in SIDES)
    return Deltas(tempo=tempo, level_db=level_db, length_ms=length_ms)
