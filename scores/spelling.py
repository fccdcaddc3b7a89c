"""Names of tones and triads."""

from collections.abc import Sequence

_LETTERS = "CDEFGAB"
_NATURALS = dict(zip(_LETTERS, (0, 2, 4, 5, 7, 9, 11), strict=True))

TRIADS = {"maj": (0, 4, 7), "min": (0, 3, 7), "dim": (0, 3, 6)}


def pitch_class(tone: str) -> int:
    """Return the semitones from C up to a tone such as "Eb" or "F##"."""
    return (_NATURALS[tone[0].upper()] + tone.count("#", 1) - tone.count("b", 1)) % 12


def triad(root: str, quality: str) -> tuple[str, ...]:
    """Spell a triad in thirds: ("Eb", "G", "Bb")."""
    tones = []
    for third, semitones in enumerate(TRIADS[quality]):
        letter = _LETTERS[(_LETTERS.index(root[0]) + 2 * third) % 7]
        sharps = (pitch_class(root) + semitones - _NATURALS[letter] + 6) % 12 - 6
        tones.append(letter + "#" * sharps + "b" * -sharps)
    return tuple(tones)


def triad_quality(tones: Sequence[str]) -> str | None:
    """Return "maj", "min" or "dim" for a root, third and fifth, and None for any other chord."""
    intervals = tuple((pitch_class(tone) - pitch_class(tones[0])) % 12 for tone in tones)
    return next((quality for quality, shape in TRIADS.items() if shape == intervals), None)
