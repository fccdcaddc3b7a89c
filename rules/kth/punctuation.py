"""Commas after small melodic groups (Friberg, Bresin, Frydén and Sundberg 1998).

Signs that a group ends give a note weight, and signs that the line goes on take it away.
"""

from collections.abc import Iterable

from rules.arithmetic import clamped, lerp, longer, mean, rounded, same
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line

Weights = dict[int, float]  # by segment; a weight of zero or less is still a weight

GAP_MS = ((160, 20), (640, 60))  # by the note's length in ms
LENGTHENING_PER_GAP = 0.45

BEFORE_REST = 10
RESOLUTION = 2
APPOGGIATURA = -4
LEAP = 1.2
LEAP_BY_SEMITONES = ((4, 0.3), (12, 1.7))
LEAP_BY_SURROUNDING_MS = ((1000, 1), (4000, 0))
LONGEST_OF_FIVE = 13.65
LONGEST_BY_SHARE = ((0.5, 0.78), (0.67, 1.23))
LONG_FIRST = 5
BEFORE_RUN = 2.25
RUN_BY_RATIO = ((1, 0), (4, 2))
BEFORE_SHORT = 6
SHORT_SHARE = 0.6  # of the voice's mean length
LIGHT_SHARE = 0.5  # of its mean weight

STEPS = (-2, -1, 1, 2)
# An appoggiatura and its resolution, in semitones above the chord's root.
RISING = frozenset({(11, 0), (6, 7), (3, 4), (2, 4), (2, 3)})
RISING_OVER_MAJOR_THIRD = (9, 10)
FALLING = frozenset({(1, 0), (2, 0), (7, 0), (9, 7), (8, 7), (5, 3), (5, 4)})

formulas = Formulas()


@formulas.add("punctuation")
def punctuation(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        return [n + LENGTHENING_PER_GAP * g for n, g in zip(line.lengths_ms, _gaps_ms(line), strict=True)]

    return from_lines(context, performed_ms=performed_ms, gaps_ms=_gaps_ms)


def _gaps_ms(line: Line) -> list[float]:
    weights = comma_weights(line)
    return [
        clamped(n, GAP_MS) if weights.get(i, 0) > 0 and line.are_notes(i, i + 1) else 0.0
        for i, n in enumerate(line.lengths_ms)
    ]


def comma_weights(line: Line) -> Weights:
    """Weigh the case for a comma after each note. The order of the steps matters."""
    n, intervals, last = line.lengths_ms, line.intervals, len(line) - 1
    notes = [i for i in range(last) if line.pitches[i] is not None]
    appoggiaturas = [i for i in notes if _is_appoggiatura(line, i)]
    long = {i: weight for i in notes if (weight := _long(line, i)) is not None}
    before_short = {i: weight for i in notes if (weight := _before_short(line, i)) is not None}
    mean_ms = mean(n)

    weights: Weights = {i: BEFORE_REST for i in notes if line.pitches[i + 1] is None}
    _add(weights, {i + 1: RESOLUTION for i in appoggiaturas})
    _drop(weights, (i for i in notes if i > 0 and intervals[i - 1] in STEPS and intervals[i] in STEPS))
    _add(weights, {i: weight for i in notes if (weight := _leap(line, i)) is not None})
    _add(weights, long)
    _drop(weights, (i for i in notes if intervals[i] is not None and intervals[i + 1] is None))
    _drop(weights, (i for i in range(len(line)) if longer(SHORT_SHARE * mean_ms, n[i])))
    _add(weights, before_short)
    _add(weights, {i: -min(long[i], before_short[i]) for i in long.keys() & before_short.keys()})
    _add(weights, {i: APPOGGIATURA for i in appoggiaturas if i in weights})
    _drop(weights, (i for i in appoggiaturas if weights.get(i, 0) < 0))
    for i in notes:
        if intervals[i] == 0 and i in weights and i + 1 in weights:
            del weights[i + 1 if _heavier(weights[i], weights[i + 1]) else i]
    least = LIGHT_SHARE * mean(weights.values())
    return {i: weight for i, weight in weights.items() if not _heavier(least, weight)}


def _add(weights: Weights, amounts: Weights) -> None:
    for i, amount in amounts.items():
        weights[i] = weights.get(i, 0) + amount


def _drop(weights: Weights, segments: Iterable[int]) -> None:
    for i in segments:
        weights.pop(i, None)


def _heavier(first: float, second: float) -> bool:
    """Compare weights without the noise that floating point leaves in equal ones."""
    return round(first - second, 5) > 0


def _is_appoggiatura(line: Line, i: int) -> bool:
    chord, pitch, interval = line.chords[i], line.pitches[i], line.intervals[i]
    if chord is None or pitch is None or interval is None or line.carries[i + 1]:
        return False
    move = chord.above_root(pitch), chord.above_root(pitch + interval)
    if interval < 0:
        return move in FALLING
    major_third = len(chord.tones) > 1 and chord.above_root(chord.tones[1]) == 4
    return move in RISING or (major_third and move == RISING_OVER_MAJOR_THIRD)


def _leap(line: Line, i: int) -> float | None:
    """A leap parts two groups, the more so when it is wide and the notes round it are quick."""
    if not 2 <= i < len(line) - 2:
        return None
    a, b, c = line.intervals[i - 1 : i + 2]
    if a is None or b is None or c is None or abs(b) <= 2:
        return None
    base = _leap_base(a, b, c) if b > 0 else _leap_base(-a, -b, -c)
    if base is None:
        return None
    n = line.lengths_ms
    surrounding_ms = n[i - 2] + n[i] + 2 * n[i + 1] + n[i + 2]
    return rounded(
        base * LEAP * lerp(abs(b), *LEAP_BY_SEMITONES) * lerp(surrounding_ms, *LEAP_BY_SURROUNDING_MS)
    )


def _leap_base(a: int, b: int, c: int) -> int | None:
    """Weigh a rising leap `b` by the intervals before and after it. The first contour that fits counts."""
    contours = (
        (a < 0 and c < 0 and b > round(-1.5 * a) and b > round(-1.5 * c), 10),
        (a in (-2, -1) and c in (1, 2), 9),
        (a <= 0 and -2 <= c <= 0, 9),
        (-2 <= a <= 0 and c <= 0, 5),
        (a < 0 and c in (1, 2), 5),
        (a > 0 and -2 <= c <= 0, 4),
        (0 <= a <= 2 and (0 <= c <= 2 or 0 < 2 * c < b), 3),
    )
    return next((base for fits, base in contours if fits), None)


def _long(line: Line, i: int) -> float | None:
    """A note that opens a line and is longer than the next, or the longest of the five round it."""
    n = line.lengths_ms
    if not longer(n[i], n[i + 1]):
        return None
    if not line.are_notes(i - 1, i):
        return LONG_FIRST
    inside = 2 <= i < len(line) - 2 and line.are_notes(i, i + 1)
    if inside and longer(n[i], n[i + 2]) and not longer(max(n[i - 2], n[i - 1]), n[i]):
        return LONGEST_OF_FIVE * lerp(n[i] / (n[i - 1] + n[i] + n[i + 1]), *LONGEST_BY_SHARE)
    return None


def _before_short(line: Line, i: int) -> float | None:
    """A note before a run of shorter ones, or before one short note."""
    n = line.lengths_ms
    if not longer(n[i], n[i + 1]) or not line.are_notes(i, i + 2):
        return None
    if same(n[i + 1], n[i + 2]):
        return BEFORE_RUN * clamped(n[i] / n[i + 1], RUN_BY_RATIO)
    return BEFORE_SHORT if longer(n[i + 2], n[i + 1]) else None
