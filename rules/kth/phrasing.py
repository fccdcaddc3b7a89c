"""Phrase arches, ritardandi and marking (Friberg 1995); the final ritardando (Friberg and Sundberg 1999)."""

from functools import partial

from rules.arithmetic import longer
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line
from rules.phrase_shapes import LENGTHENING, SHAPES, SOFTENING_DB, heights, level_of

PHRASE, SUBPHRASE = 5, 6  # levels
PHRASE_END_MS, PIECE_END_MS, PHRASE_GAP_MS = 40.0, 80.0, 80.0

FINAL_SPAN_MS = 1300.0
FINAL_TEMPO = 1 / 4
FINAL_CURVATURE = 3  # a runner who stops with constant braking power
LAST_NOTE_FACTOR = 1.25

formulas = Formulas()


def _shaped(rule: str, context: Context) -> Deltas:
    level, shape = level_of(rule), SHAPES[rule]

    def performed_ms(line: Line) -> list[float]:
        curve = heights(line.onsets_ms, line.phrases(level), level, shape)
        return [n * (1 + LENGTHENING * s) for n, s in zip(line.lengths_ms, curve, strict=True)]

    def changes_db(line: Line) -> list[float]:
        curve = heights(line.onsets_ms, line.phrases(level), level, shape._replace(last=1.0))
        return [-SOFTENING_DB * s for s in curve]

    return from_lines(context, performed_ms=performed_ms, changes_db=changes_db)


formulas.update({rule: partial(_shaped, rule) for rule in SHAPES})


@formulas.add("phrase-marking")
def phrase_marking(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        added_ms = [PHRASE_END_MS * (PHRASE in segment.phrase_ends) for segment in line.segments[:-1]]
        return line.changed_ms([*added_ms, PIECE_END_MS])

    def gaps_ms(line: Line) -> list[float]:
        ends = [not s.tied and (PHRASE in s.phrase_ends or SUBPHRASE in s.phrase_ends) for s in line.segments]
        return [*(PHRASE_GAP_MS * is_end for is_end in ends[:-1]), 0.0]

    return from_lines(context, performed_ms=performed_ms, gaps_ms=gaps_ms)


@formulas.add("final-ritardando")
def final_ritardando(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_braked_ms)


def _braked_ms(line: Line) -> list[float]:
    d = list(line.lengths_ms)
    first = last = len(line) - 1
    while first > 0 and longer(FINAL_SPAN_MS, line.onsets_ms[last] - line.onsets_ms[first]):
        first -= 1
    span_ms = line.onsets_ms[last] - line.onsets_ms[first]
    for i in range(first, last):
        x, next_x = ((onset_ms - line.onsets_ms[first]) / span_ms for onset_ms in line.onsets_ms[i : i + 2])
        d[i] = span_ms * (_braking_time(next_x) - _braking_time(x))
    if last > 0 and longer(d[last - 1], LAST_NOTE_FACTOR * d[last]):
        d[last] = LAST_NOTE_FACTOR * d[last - 1]
    return d


def _braking_time(x: float) -> float:
    """An integral of 1/v, where the tempo is v(x) = (1 + (w^q − 1)·x)^(1/q)."""
    q = FINAL_CURVATURE
    slope = FINAL_TEMPO**q - 1
    return float(q * (1 + slope * x) ** ((q - 1) / q) / ((q - 1) * slope))
