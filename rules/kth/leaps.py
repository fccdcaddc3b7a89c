"""Leap timing, leap articulation and faster uphill (Friberg 1991)."""

from math import sqrt

from rules.arithmetic import lerp, longer
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line
from rules.onset.surroundings import STACCATO_MARKS

LEAP_SEMITONES = 3
LEAP_MS, BEFORE_FALL_MS = 4.2, 2.4  # each times the square root of the semitones

GAP_MS_PER_SEMITONE = 8.0
WIDEST_SEMITONES = 9
GAP_OVER_MS = 100.0
GAP_BY_LENGTH = ((100, 0.3), (700, 0.6))
_ARTICULATED = STACCATO_MARKS | {"legato"}

UPHILL_MS = 2.0

formulas = Formulas()


def _leaps(line: Line) -> list[int]:
    """The semitones from each segment to the next where that is a leap, and otherwise 0."""
    return [step if step and abs(step) >= LEAP_SEMITONES else 0 for step in line.intervals]


@formulas.add("leap-timing")
def leap_timing(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_leapt_ms)


def _leapt_ms(line: Line) -> list[float]:
    leaps, changes_ms = _leaps(line), [0.0] * len(line)
    for i in range(1, len(line) - 1):
        leap = leaps[i - 1]
        zigzag = leap * leaps[i] < 0 < leap * leaps[i + 1]
        if leap and not zigzag and not line.segments[i].phrase_starts:
            size = sqrt(abs(leap))
            changes_ms[i] += size * (LEAP_MS if leap > 0 else -LEAP_MS)
            changes_ms[i - 1] += size * (-LEAP_MS if leap > 0 else BEFORE_FALL_MS)
    return line.changed_ms(changes_ms)


@formulas.add("leap-articulation")
def leap_articulation(context: Context) -> Deltas:
    def gaps_ms(line: Line) -> list[float]:
        return [
            GAP_MS_PER_SEMITONE * min(abs(leap), WIDEST_SEMITONES) * lerp(s.length_ms, *GAP_BY_LENGTH)
            if leap and longer(s.length_ms, GAP_OVER_MS) and not s.tied and _ARTICULATED.isdisjoint(s.marks)
            else 0.0
            for s, leap in zip(line.segments, _leaps(line), strict=True)
        ]

    return from_lines(context, gaps_ms=gaps_ms)


@formulas.add("faster-uphill")
def faster_uphill(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        rises = [False, *(step is not None and step > 0 for step in line.intervals), False]
        return line.changed_ms(
            -UPHILL_MS if out and (into or onward) else 0.0
            for into, out, onward in zip(rises, rises[1:], rises[2:], strict=False)
        )

    return from_lines(context, performed_ms=performed_ms)
