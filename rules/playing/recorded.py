"""A recording has its own timing and loudness, so the default palette must leave it as it is."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rules.playing.terms import usual_sum
from rules.rule import SIDES, Deltas

if TYPE_CHECKING:
    from rules.context import Context


def as_recorded(context: Context) -> Deltas:
    if context.score.source != "recording":
        return Deltas()
    tempo, level_db, length_ms = ((-usual_sum(context, "as-recorded", side)).tolist() for side in SIDES)
    return Deltas(tempo=tempo, level_db=level_db, length_ms=length_ms)
