"""How long pianists hold their keys."""

import numpy as np

from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import blend

REACH_SEMITONES = 9  # a wider leap cannot easily be joined
WALKING_MS = 300.0  # notes of about this length are detached where quicker ones run beside them
OVERLAP_MS = 250.0  # a longer note overlaps the next by no more than one of this length

formulas = Formulas()


@formulas.add("lifting", only_open=True)
def lifting(context: Context) -> Deltas:
    notes = context.notes
    free = notes.liftable * notes.keyboard
    reasons = {
        "chord": (-0.22, notes.chord_size > 1),
        "before a chord": (-0.23, notes.next_size > 1),
        "before a wide leap": (-0.16, np.abs(notes.interval_out) > REACH_SEMITONES),
        "before a rest": (-0.1, notes.before_rest),
        "before the same key": (-0.25, notes.repeated),
    }
    articulation = {name: (weight, free * values) for name, (weight, values) in reasons.items()}
    return blend(context, "lifting", articulation=articulation)


@formulas.add("touch", only_open=True)
def touch(context: Context) -> Deltas:
    notes = context.notes
    middling = np.exp(-(np.log(notes.length_ms / WALKING_MS) ** 2))
    over_quicker = np.clip(np.log(notes.length_ms / notes.usual_length_ms), 0, 0.7) * middling
    joined = (
        ~notes.before_rest
        & ~notes.repeated
        & ~notes.marked("staccato", "staccatissimo", "slur-end", "breath", "caesura")
    )
    overlap = np.minimum(1, OVERLAP_MS / notes.length_ms)
    articulation = {
        "against quicker notes": (-0.68, over_quicker * notes.liftable * notes.keyboard),
        "end of a slur": (-0.16, notes.marked("slur-end", "portato") * notes.liftable),
        "singing melody": (0.07, (notes.melody & joined & notes.keyboard) * overlap),
    }
    return blend(context, "touch", articulation=articulation)
