"""The gap or overlap between one note and the next (Bresin 2001)."""

from collections.abc import Callable

from rules.arithmetic import clamped, longer
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line
from rules.onset.surroundings import CONTRAST_GAPS_MS, SLUR_MARKS, STACCATO_MARKS

REPETITION_MS = 35.0
LEGATO_SHARE = 0.17168
LEGATO_SHARE_LOST_PER_MS = 0.000109
STACCATO_SHARE = 0.665
DETACHED_SHARE = 0.25
DETACHED_OVER_MS = 100.0

formulas = Formulas()


def _gaps(context: Context, gap_ms: Callable[[Line, int], float]) -> Deltas:
    """Apply a formula to each note that is not tied over, since only there is a key released."""

    def gaps_ms(line: Line) -> list[float]:
        return [gap_ms(line, i) if s.pitches and not s.tied else 0.0 for i, s in enumerate(line.segments)]

    return from_lines(context, gaps_ms=gaps_ms)


@formulas.add("repetition")
def repetition(context: Context) -> Deltas:
    return _gaps(context, lambda line, i: REPETITION_MS if line.intervals[i] == 0 else 0.0)


@formulas.add("legato")
def legato(context: Context) -> Deltas:
    def gap_ms(line: Line, i: int) -> float:
        if "legato" not in line.segments[i].marks or line.intervals[i] in (None, 0):
            return 0.0
        n = line.lengths_ms[i]
        return -max(0.0, LEGATO_SHARE - LEGATO_SHARE_LOST_PER_MS * n) * n

    return _gaps(context, gap_ms)


@formulas.add("staccato")
def staccato(context: Context) -> Deltas:
    def gap_ms(line: Line, i: int) -> float:
        return STACCATO_SHARE * line.lengths_ms[i] if line.segments[i].marks & STACCATO_MARKS else 0.0

    return _gaps(context, gap_ms)


@formulas.add("overall-articulation")
def overall_articulation(context: Context) -> Deltas:
    def gap_ms(line: Line, i: int) -> float:
        n = line.lengths_ms[i]
        return DETACHED_SHARE * n if longer(n, DETACHED_OVER_MS) and i + 1 < len(line) else 0.0

    return _gaps(context, gap_ms)


@formulas.add("duration-contrast-articulation")
def duration_contrast_articulation(context: Context) -> Deltas:
    def gap_ms(line: Line, i: int) -> float:
        marks = line.segments[i].marks
        if marks & SLUR_MARKS or marks & STACCATO_MARKS or line.intervals[i] == 0:
            return 0.0
        first = i
        while first > 0 and line.segments[first - 1].tied:
            first -= 1
        return clamped(sum(line.lengths_ms[first : i + 1]), CONTRAST_GAPS_MS)

    return _gaps(context, gap_ms)
