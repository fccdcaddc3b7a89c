"""The KTH intonation rules (Friberg 1991), in cents from equal temperament."""

from typing import NamedTuple

from pdmfile.piece import Chord
from scores.spelling import pitch_class

# By semitones above the chord's root.
MELODIC_CENTS = (0, -7, 3, -4, 4, 2, 10, 1, -6, 4, -4, 9)
LEADING_CENTS = {1: 7, 3: 4, 8: 6}  # of a note that rises by a semitone, and was not reached by one
HARMONIC_CENTS = (0, 5, 4, 16, -14, -2, -10, 2, 14, -16, 18, -12)

CENTS_PER_OCTAVE, MIDDLE_C = 4.0, 60
DRIFT_CENTS_PER_S = 4.7

INTONATION_RULES = ("melodic-intonation", "harmonic-intonation", "mixed-intonation", "high-sharp")
# General MIDI programs, from 0, whose players choose their pitch: unfretted strings, voices and winds.
FREE_PITCH_PROGRAMS = frozenset(
    {32, 35, *range(40, 46), *range(48, 55), *range(56, 80), 85, 91, 109, 110, 111}
)


class Bend(NamedTuple):
    """A note's tuning: `cents` at its onset, and `drift_cents` more once it has lasted `drift_ms`."""

    cents: float = 0.0
    drift_cents: float = 0.0
    drift_ms: float = 0.0

    def after(self, held_ms: float) -> float:
        return self.cents + self.drift_cents * (min(1.0, held_ms / self.drift_ms) if self.drift_ms else 0.0)


def high_sharp_cents(pitch: int) -> float:
    return CENTS_PER_OCTAVE * (pitch - MIDDLE_C) / 12


def mixed(melodic_cents: float, harmonic_cents: float, chord_ms: float) -> Bend:
    """From the melodic value towards the harmonic one, for as long as the note's chord lasts."""
    apart_cents = harmonic_cents - melodic_cents
    drift_ms = min(chord_ms, 1000 * abs(apart_cents) / DRIFT_CENTS_PER_S)
    direction = 1 if apart_cents > 0 else -1
    return Bend(melodic_cents, direction * DRIFT_CENTS_PER_S * drift_ms / 1000, drift_ms)


def root_of(chord: Chord) -> int | None:
    """A pitch class, or None if the chord's words name no note."""
    words = [word.strip("()") for word in chord.words if word.upper() != "NIL"]
    try:
        return pitch_class(words[0].capitalize())
    except (LookupError, ValueError):
        return None
