"""Harmonic charge (Friberg 1991)."""

from itertools import pairwise
from math import sqrt

from rules.arithmetic import lerp, longer
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Harmony, Line
from rules.kth.melody import MELODIC_CHARGES

TRIAD_CHARGES = {  # by the root's semitones above the tonic
    "maj": (0, 7, 4, 3.5, 6, 3, 7.5, 1.5, 4, 6, 3.5, 7),
    "min": (0.3, 8, 2.5, 7, 3, 3.5, 7, 2, 6.5, 1.5, 6, 5.5),
    "dim": (5,) * 12,
}
TONE_WEIGHTS = (1, 2 / 3, 1 / 3)  # of any other chord's first three tones
TONIC_TONES_CHARGE = 3  # their weighted sum for the tonic triad

# Each of these multiplies the square root of the charge.
TARGET_DB = 1.5
EVERY_SEGMENT_MS = 2.0
CHORD_CHANGE_MS = 8.0

RISE_MS = 1900.0
LENGTHENING_PER_DB = 0.018

formulas = Formulas()


@formulas.add("harmonic-charge")
def harmonic_charge(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_broadened_ms, changes_db=_swell_db)


def chord_charge(chord: Harmony | None) -> float | None:
    """How remote a chord is from its key; None where either is unknown."""
    if chord is None or chord.tonic is None:
        return None
    degrees = [(tone - chord.tonic) % 12 for tone in chord.tones]
    if chord.quality:
        return TRIAD_CHARGES[chord.quality][degrees[0]]
    total = sum(
        weight * MELODIC_CHARGES[degree] for weight, degree in zip(TONE_WEIGHTS, degrees, strict=False)
    )
    return max(0.0, total - TONIC_TONES_CHARGE)


def _swell_db(line: Line) -> list[float]:
    """Go in straight lines from one chord's target to the next. A rise waits until its chord is near."""
    onsets_ms = line.onsets_ms
    h = [0.0] * len(line)
    targets = [
        (i, TARGET_DB * sqrt(charge))
        for i, chord in enumerate(line.chords)
        if (line.carries[i] or i == len(line) - 1) and (charge := chord_charge(chord)) is not None
    ]
    for i, target_db in targets:
        h[i] = target_db
    for (start, start_db), (end, end_db) in pairwise(targets):
        while end_db > start_db and not longer(RISE_MS, onsets_ms[end] - onsets_ms[start]):
            h[start] = start_db
            start += 1
        for i in range(start, end):
            h[i] = lerp(onsets_ms[i], (onsets_ms[start], start_db), (onsets_ms[end], end_db))
    return [0.0 if pitch is None else db for db, pitch in zip(h, line.pitches, strict=True)]


def _broadened_ms(line: Line) -> list[float]:
    return [
        n * sqrt(1 + LENGTHENING_PER_DB * h)
        + (EVERY_SEGMENT_MS + CHORD_CHANGE_MS * carries) * sqrt(chord_charge(chord) or 0.0)
        for n, h, chord, carries in zip(
            line.lengths_ms, _swell_db(line), line.chords, line.carries, strict=True
        )
    ]
