"""Spelling pitches, as places on the line of fifths: F is -1, C is 0, G is 1."""

from bisect import bisect_right

from scores.model import Key

_CENTRES = {"maj": 2.1, "min": 0.6}  # of a key's usual notes, from its tonic
_LETTERS = "FCGDAEB"
_LOWEST, _HIGHEST = -8, 12  # F flat and B sharp: no double signs


def name(fifths: int) -> str:
    while not _LOWEST <= fifths <= _HIGHEST:
        fifths += 12 if fifths < _LOWEST else -12
    sharps, letter = divmod(fifths + 1, 7)
    return _LETTERS[letter] + "#" * sharps + "b" * -sharps


def fifths_of(note_name: str) -> int:
    signs = note_name[1:]
    return _LETTERS.index(note_name[0].upper()) - 1 + 7 * (signs.count("#") - signs.count("b"))


def nearest(pitch: int, centre: float) -> int:
    """Return the spelling of a pitch that lies nearest to a place on the line."""
    fifths = pitch * 7 % 12
    return fifths + 12 * round((centre - fifths) / 12)


def centre_at(keys: tuple[Key, ...], at_ms: float) -> float:
    """Return the place on the line around which notes are spelt at a moment."""
    if not keys:
        return _CENTRES["maj"]
    key = keys[max(bisect_right(keys, at_ms, key=lambda key: key.onset_ms) - 1, 0)]
    return fifths_of(key.tonic) + _CENTRES[key.mode]
