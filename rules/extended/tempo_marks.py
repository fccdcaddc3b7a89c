"""Ritardando, accelerando, a tempo and fermatas."""

import math
import re
from bisect import bisect_right

import numpy as np

from rules.context.arrays import Floats, in_force, until
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import SLOWEST_RATE, rate_before, scaling
from rules.extended.words import BY_DEGREES, FADING, LASTING
from scores.limits import SAME_MS
from scores.model import Direction

LENGTHENINGS = {"ritardando": 1.45, "accelerando": 1 / 1.25}  # by the end of the change
DEGREES = ((BY_DEGREES, 1.0), (r"poco|\bpeu\b|etwas|little", 0.7), (r"molto|sehr|assai", 1.3))
CURVATURE = 1.3  # a change starts gently
AT_ONCE = re.compile(r"\briten|retenu|zurückhalt")  # these words hold back from their first note
AT_ONCE_SHARE = 0.4
REACH_BARS = 8  # an "a tempo", or the end, further off than this is not what ends a change
FAR_REACH_BARS = 16  # or than this, for a change that dies away at the end or heads for a new tempo
LONGEST_BARS = 32  # a lasting change is made within this, and then held
OPEN_BARS = {
    "ritardando": 1.5,
    "accelerando": 4.0,
}  # nothing ends it: it goes on to the phrase's end after this
EASING_MS = {"ritardando": SAME_MS, "accelerando": 4000.0}  # and then goes back over this time
MOST_LENGTHENING = (1 / 1.5, 1.9)  # of marks that follow each other
MOST_APPROACH = (1 / 2, 1.9)  # of one that heads for a new tempo
FERMATA_LENGTHENING = 1.8
FERMATA_REACH_MS = 600.0  # notes that move under a fermata slow into its end

formulas = Formulas()


@formulas.add("tempo-marks", only_open=True)
def tempo_marks(context: Context) -> Deltas:
    """A gradual change takes no account of the other rules, so that it keeps its course under any palette."""
    gradual = np.expm1(-_gradual(context))
    held = scaling(rate_before(context, "tempo-marks") + gradual, -_fermatas(context), SLOWEST_RATE)
    return Deltas(tempo=(gradual + held).round(3).tolist())


def _gradual(context: Context) -> Floats:
    """The logarithm of each step's lengthening."""
    steps = context.steps
    marks = [d for d in context.score.directions if d.kind in (*LENGTHENINGS, "a-tempo")]
    phrases_ms, finish_ms = steps.phrase_starts_ms(6), float(steps.end_ms[-1])
    stretch, carried = np.zeros(len(steps)), 0.0
    for mark, next_ms in zip(marks, [*(d.onset_ms for d in marks[1:]), finish_ms], strict=False):
        if mark.kind == "a-tempo":
            carried = 0.0
            continue
        bar_ms = float(steps.bar_ms[in_force(steps.onset_ms, np.array([mark.onset_ms]))[0]])
        lasting = bool(LASTING.search(mark.text))
        approach = _approach(context, mark, next_ms) if lasting or mark.kind == "accelerando" else None
        far = approach is not None or (next_ms == finish_ms and FADING.search(mark.text))
        reach_ms = (FAR_REACH_BARS if far else REACH_BARS) * bar_ms
        held = lasting or next_ms - (mark.end_ms or mark.onset_ms) <= reach_ms + SAME_MS
        soonest_ms = mark.onset_ms + OPEN_BARS[mark.kind] * bar_ms
        open_end_ms = soonest_ms + min(float(until(phrases_ms, np.array([soonest_ms]))[0]), bar_ms)
        end_ms = mark.end_ms or (mark.onset_ms + LONGEST_BARS * bar_ms if held else open_end_ms)
        end_ms = max(min(end_ms, next_ms, float(steps.middle_ms[-1])), mark.onset_ms + SAME_MS)
        span = slice(*np.searchsorted(steps.middle_ms, (mark.onset_ms, next_ms)))
        middles_ms = steps.middle_ms[span]
        progress = np.minimum(1.0, (middles_ms - mark.onset_ms) / (end_ms - mark.onset_ms)) ** CURVATURE
        if AT_ONCE.search(mark.text):
            progress = AT_ONCE_SHARE + (1 - AT_ONCE_SHARE) * progress
        goal = float(np.clip(carried + _whole_change(mark), *np.log(MOST_LENGTHENING)))
        if held and approach is not None:
            goal = approach
        left = 1.0 if held else np.interp(middles_ms, (end_ms, end_ms + EASING_MS[mark.kind]), (1, 0))
        stretch[span] = (carried + (goal - carried) * progress) * left
        carried = goal if held else 0.0
    return stretch


def _approach(context: Context, mark: Direction, next_ms: float) -> float | None:
    """The change that leads to a new tempo at `next_ms`; None unless there is one, the way the mark goes."""
    tempos = context.score.tempos
    now, then = (
        tempos[max(0, bisect_right(tempos, ms + SAME_MS, key=lambda tempo: tempo.onset_ms) - 1)].quarter_ms
        for ms in (mark.onset_ms, next_ms)
    )
    change = math.log(min(max(then / now, MOST_APPROACH[0]), MOST_APPROACH[1]))
    return change if change * _whole_change(mark) > 0 else None


def _whole_change(mark: Direction) -> float:
    degree = next((degree for words, degree in DEGREES if re.search(words, mark.text)), 1.0)
    return degree * math.log(LENGTHENINGS[mark.kind])


def _fermatas(context: Context) -> Floats:
    steps, stretch = context.steps, np.zeros(len(context.steps))
    for mark in context.score.directions:
        if mark.kind == "fermata":
            end_ms = mark.end_ms or mark.onset_ms
            stop = max(1, int(np.searchsorted(steps.onset_ms, end_ms - SAME_MS)))
            # On a bar line it has no length of its own, and holds the step before it.
            span = slice(min(stop - 1, int(np.searchsorted(steps.end_ms, mark.onset_ms + SAME_MS))), stop)
            before_end_ms = steps.end_ms[stop - 1] - steps.end_ms[span]
            stretch[span] = math.log(FERMATA_LENGTHENING) * np.exp(-before_end_ms / FERMATA_REACH_MS)
    return stretch
