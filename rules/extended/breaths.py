"""Breath marks and caesuras: a silence after a note, for which the music waits."""

import numpy as np

from rules.context.arrays import Floats
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import columns

BREATH_WAIT_MS, BREATH_SILENCE_MS = 120.0, 180.0
CAESURA_WAIT_MS, CAESURA_SILENCE_MS = 500.0, 550.0
MOST_STRETCH = 2.2  # of the step in which the note ends
MOST_SILENT_SHARE = 0.6  # of that step

formulas = Formulas()


@formulas.add("breaths", only_open=True)
def breaths(context: Context) -> Deltas:
    """A breath is taken by its own voice. At a caesura, all that ends with the note stops."""
    notes, steps = context.notes, context.steps
    breathing, cut = notes.marked("breath"), notes.marked("caesura")
    if not (breathing | cut).any():
        return Deltas(tempo=[0.0] * len(steps), length_ms=[0.0] * len(context.score.notes))
    wait_ms = np.zeros(len(steps))
    wait_ms[notes.last_step[breathing]] = BREATH_WAIT_MS
    wait_ms[notes.last_step[cut]] = CAESURA_WAIT_MS
    stretch = np.minimum(1 + wait_ms / steps.length_ms, MOST_STRETCH)
    stops = (wait_ms == CAESURA_WAIT_MS)[notes.last_step]
    silence_ms: Floats = np.where(stops, CAESURA_SILENCE_MS, BREATH_SILENCE_MS * breathing)
    gap_ms = np.minimum(
        silence_ms / stretch[notes.last_step], MOST_SILENT_SHARE * steps.length_ms[notes.last_step]
    )
    held = np.maximum(1 - gap_ms / notes.length_ms, 1 - MOST_SILENT_SHARE)
    return columns(context, "breaths", {"tempo": np.log(stretch), "articulation": np.log(held)})
