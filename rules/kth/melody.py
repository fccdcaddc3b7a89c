"""High-loud, melodic charge and chromatic charge (Friberg 1991)."""

from itertools import pairwise

from rules.arithmetic import longer, mean, rounded, same
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line

DB_PER_SEMITONE = 1 / 4

MELODIC_CHARGES = (0, 6.5, 2, 4.5, 4, 2.5, 6, 1, 5.5, 3, 3.5, 5)  # by semitones above the root
LENGTHENING_PER_CHARGE = 1 / 150
DB_PER_CHARGE = 0.2
SMOOTHED_UNDER_MS = 500.0
SHARE_BEFORE_PEAK = 0.75
SHARE_AFTER_PEAK = 0.55

CHROMATIC_DB, CHROMATIC_LENGTHENING = 1.35, 0.009  # for each unit of charge
CHROMATIC_NOTES = 5  # over which it is averaged

formulas = Formulas()


@formulas.add("high-loud")
def high_loud(context: Context) -> Deltas:
    return from_lines(context, changes_db=_height_db)


def _height_db(line: Line) -> list[float]:
    middle = mean([pitch for pitch in line.pitches if pitch is not None])
    return [0.0 if pitch is None else DB_PER_SEMITONE * (pitch - middle) for pitch in line.pitches]


@formulas.add("melodic-charge")
def melodic_charge(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_charged_ms, changes_db=_charged_db)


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


@formulas.add("chromatic-charge")
def chromatic_charge(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        charges = _chromatic_charges(line)
        return [n * (1 + CHROMATIC_LENGTHENING * c) for n, c in zip(line.lengths_ms, charges, strict=True)]

    def changes_db(line: Line) -> list[float]:
        return [CHROMATIC_DB * c for c in _chromatic_charges(line)]

    return from_lines(context, performed_ms=performed_ms, changes_db=changes_db)


def _chromatic_charges(line: Line) -> list[float]:
    """High where the notes lie close together in pitch class."""
    pitches = [pitch for pitch in line.pitches if pitch is not None]
    own = [(32 - abs(following - pitch)) % 12 - 6.0 for pitch, following in pairwise(pitches)]
    own += own[-1:] or [0.0]
    windows = zip(*(own[start:] for start in range(CHROMATIC_NOTES)), strict=False)
    if averaged := [sum(window) / CHROMATIC_NOTES for window in windows]:
        own[CHROMATIC_NOTES // 2 : -(CHROMATIC_NOTES // 2)] = averaged
    charges = iter(own)
    return [0.0 if pitch is None else next(charges) for pitch in line.pitches]
