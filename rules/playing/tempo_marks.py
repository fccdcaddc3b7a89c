"""Ritardando, accelerando, a tempo and fermatas."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rules.rule import Deltas
from scores.limits import SAME_MS

if TYPE_CHECKING:
    from rules.context import Context

RATES = {"ritardando": 0.72, "accelerando": 1.2}
FERMATA_RATE = 0.6
SPAN_MS = 4000.0


def tempo_marks(context: Context) -> Deltas:
    starts_ms = np.array(context.pulse.onsets_ms)
    middles_ms = starts_ms + np.array(context.pulse.lengths_ms) / 2
    rate = np.ones(len(starts_ms))
    marks = [d for d in context.score.directions if d.kind in (*RATES, "a-tempo")]
    for mark, next_ms in zip(marks, [*(d.onset_ms for d in marks[1:]), np.inf], strict=False):
        if mark.kind in RATES:
            end_ms = max(mark.onset_ms + 1, mark.end_ms or min(next_ms, mark.onset_ms + SPAN_MS))
            inside = (starts_ms > mark.onset_ms - SAME_MS) & (starts_ms < end_ms - SAME_MS)
            rate[inside] = np.interp(middles_ms[inside], (mark.onset_ms, end_ms), (1, RATES[mark.kind]))
    for mark in context.score.directions:
        if mark.kind == "fermata":
            rate[(middles_ms > mark.onset_ms) & (middles_ms < (mark.end_ms or 0))] *= FERMATA_RATE
    return Deltas(tempo=(rate - 1).round(3).tolist())
