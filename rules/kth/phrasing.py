"""Phrase arches and ritardandi (Friberg 1995), and the final ritardando (Friberg and Sundberg 1999)."""

from rules.arithmetic import longer
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.line import Line
from rules.phrase_shapes import ARCHES, RITARDANDO, Shape

LENGTHENING = 0.2  # where the shape is 1
SOFTENING_DB = 2.0

FINAL_SPAN_MS = 1300.0
FINAL_TEMPO = 1 / 4
FINAL_CURVATURE = 3  # a runner who stops with constant braking power
LAST_NOTE_FACTOR = 1.25

formulas = Formulas()


@formulas.add_levels("phrase-arch", ARCHES)
def phrase_arch(context: Context, level: int) -> Deltas:
    return _shaped(context, level, ARCHES[level])


@formulas.add_levels("phrase-ritardando", (4, 5, 6))
def phrase_ritardando(context: Context, level: int) -> Deltas:
    return _shaped(context, level, RITARDANDO)


def _shaped(context: Context, level: int, shape: Shape) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        heights = _heights(line, level, shape, shape.last)
        return [n * (1 + LENGTHENING * s) for n, s in zip(line.lengths_ms, heights, strict=True)]

    def changes_db(line: Line) -> list[float]:
        return [-SOFTENING_DB * s for s in _heights(line, level, shape, 1.0)]

    return Deltas(tempo=context.tempo(performed_ms), level_db=context.level_db(changes_db))


def _heights(line: Line, level: int, shape: Shape, last_factor: float) -> list[float]:
    """The shape's height at each segment. Where phrases share segments, the later one sets them."""
    heights = [0.0] * len(line)
    taken_from = len(line)
    for first, last in reversed(line.phrases(level)):
        span_ms = line.onsets_ms[last] - line.onsets_ms[first]
        turn_ms = max(0.0, shape.turn_share * span_ms - shape.turn_early_ms)
        ends = line.segments[last].phrase_ends
        end = shape.two_up if level - 2 in ends else shape.one_up if level - 1 in ends else 1.0
        for i in range(first, min(last + 1, taken_from)):
            x = line.onsets_ms[i] - line.onsets_ms[first]
            if x < turn_ms:
                heights[i] = shape.start * (1 - x / turn_ms) ** shape.power
            else:
                heights[i] = end * ((x - turn_ms) / (span_ms - turn_ms)) ** shape.power
        if last < taken_from:
            heights[last] *= last_factor
        taken_from = first
    return heights


@formulas.add("final-ritardando")
def final_ritardando(context: Context) -> Deltas:
    return Deltas(tempo=context.tempo(_braked_ms))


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
