"""High-loud and melodic charge (Friberg 1991)."""

from rules.arithmetic import longer, mean, rounded, same
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.line import Line

DB_PER_SEMITONE = 1 / 4

MELODIC_CHARGES = (0, 6.5, 2, 4.5, 4, 2.5, 6, 1, 5.5, 3, 3.5, 5)  # by semitones above the root
LENGTHENING_PER_CHARGE = 1 / 150
DB_PER_CHARGE = 0.2
SMOOTHED_UNDER_MS = 500.0
SHARE_BEFORE_PEAK = 0.75
SHARE_AFTER_PEAK = 0.55

formulas = Formulas()


@formulas.add("high-loud")
def high_loud(context: Context) -> Deltas:
    return Deltas(level_db=context.level_db(_height_db))


def _height_db(line: Line) -> list[float]:
    middle = mean([pitch for pitch in line.pitches if pitch is not None])
    return [0.0 if pitch is None else DB_PER_SEMITONE * (pitch - middle) for pitch in line.pitches]


@formulas.add("melodic-charge")
def melodic_charge(context: Context) -> Deltas:
    return Deltas(tempo=context.tempo(_charged_ms), level_db=context.level_db(_charged_db))


def _charges(line: Line) -> list[float]:
    return [
        0.0 if pitch is None or chord is None else MELODIC_CHARGES[chord.above_root(pitch)]
        for pitch, chord in zip(line.pitches, line.chords, strict=True)
    ]


def _charged_ms(line: Line) -> list[float]:
    return [
        n * (1 + LENGTHENING_PER_CHARGE * c) for n, c in zip(line.lengths_ms, _charges(line), strict=True)
    ]


def _charged_db(line: Line) -> list[float]:
    """In a quick, even run by step, a charged note lifts its neighbours so that it does not stick out."""
    n = line.lengths_ms
    m = [DB_PER_CHARGE * charge for charge in _charges(line)]
    for i in range(1, len(line) - 1):
        by_step = line.intervals[i - 1] in (-2, -1, 1, 2) and line.are_notes(i - 1, i + 1)
        in_run = by_step and same(n[i - 1], n[i]) and longer(SMOOTHED_UNDER_MS, n[i])
        if in_run and line.chords[i - 1] and m[i - 1] < 2 * m[i]:
            m[i - 1] = rounded(SHARE_BEFORE_PEAK * m[i])
            if m[i] > 2 * m[i + 1]:
                m[i + 1] = rounded(SHARE_AFTER_PEAK * m[i])
    return m
