"""How long pianists hold their keys."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rules.playing.terms import blend
from rules.rule import Deltas

if TYPE_CHECKING:
    from rules.context import Context

REACH_SEMITONES = 9  # a wider leap cannot easily be joined


def lifting(context: Context) -> Deltas:
    notes = context.notes
    free = notes.liftable * notes.keyboard
    reasons = {
        "chord": (-0.23, notes.chord_size > 1),
        "before a chord": (-0.22, notes.next_size > 1),
        "before a wide leap": (-0.14, np.abs(notes.interval_out) > REACH_SEMITONES),
        "before a rest": (-0.08, notes.before_rest),
        "before the same key": (-0.22, notes.repeated),
    }
    articulation = {name: (weight, free * values) for name, (weight, values) in reasons.items()}
    return blend(context, "lifting", articulation=articulation)


def touch(context: Context) -> Deltas:
    notes = context.notes
    middling = np.exp(-(np.log(notes.length_ms / 300) ** 2))
    over_quicker = np.clip(np.log(notes.length_ms / notes.usual_length_ms), 0, 0.7) * middling
    joined = ~notes.before_rest & ~notes.repeated & ~notes.marked("staccato", "staccatissimo", "slur-end")
    articulation = {
        "against quicker notes": (-0.68, over_quicker * notes.liftable),
        "end of a slur": (-0.13, notes.marked("slur-end", "breath", "portato") * notes.liftable),
        "singing melody": (
            0.11,
            notes.melody * joined * np.minimum(1, 250 / notes.length_ms) * notes.keyboard,
        ),
    }
    return blend(context, "touch", articulation=articulation)
