"""Chord symbols, spelled out as tones."""

import re

from scores.notation.page import STEPS, natural_pitch

# Semitones above the root of its third, fifth, seventh and ninth.
_STACKS = {
    "major": (4, 7),
    "minor": (3, 7),
    "augmented": (4, 8),
    "diminished": (3, 6),
    "dominant": (4, 7, 10),
    "dominant-seventh": (4, 7, 10),
    "major-seventh": (4, 7, 11),
    "minor-seventh": (3, 7, 10),
    "diminished-seventh": (3, 6, 9),
    "augmented-seventh": (4, 8, 10),
    "half-diminished": (3, 6, 10),
    "major-minor": (3, 7, 11),
    **{f"dominant-{top}": (4, 7, 10, 14) for top in ("ninth", "11th", "13th")},
    **{f"major-{top}": (4, 7, 11, 14) for top in ("ninth", "11th", "13th")},
    **{f"minor-{top}": (3, 7, 10, 14) for top in ("ninth", "11th", "13th")},
}
# Each kind as {degree: semitones}.
_KINDS = {kind: dict(zip((3, 5, 7, 9), stack, strict=False)) for kind, stack in _STACKS.items()} | {
    "major-sixth": {3: 4, 5: 7, 6: 9},
    "minor-sixth": {3: 3, 5: 7, 6: 9},
    "suspended-second": {2: 2, 5: 7},
    "suspended-fourth": {4: 5, 5: 7},
}
# What follows the root in a typed symbol. The first that matches wins.
_SUFFIXES = {
    "m(?:in)?7[b♭-]5|ø": "half-diminished",
    "(?:dim|°|o)7": "diminished-seventh",
    "dim|°|o": "diminished",
    "(?:aug|\\+)7|7[#♯+]5?$": "augmented-seventh",
    "aug|\\+": "augmented",
    "(?:[Mm]aj?|M)(?:7|9|11|13)|Δ": "major-seventh",
    "[Mm]aj": "major",
    "(?:min|mi|m|-)6": "minor-sixth",
    "(?:min|mi|m|-)(?:7|9|11|13)": "minor-seventh",
    "m|-": "minor",
    "sus2": "suspended-second",
    "7?sus": "suspended-fourth",
    "6": "major-sixth",
    "7|9|11|13": "dominant",
    r"$|[/(\d]|add|M$": "major",
}


def chord_tones(
    step: str, alter: int, kind: str, changes: dict[int, int], transposition: tuple[int, int]
) -> str:
    """Return a chord's tones, moved by (steps, semitones). `kind` is MusicXML's; `changes` go by degree."""
    degree = STEPS.index(step) + transposition[0]
    pitch = natural_pitch(STEPS.index(step)) + alter + transposition[1]
    intervals = {1: 0} | {n: up + changes.get(n, 0) for n, up in _KINDS.get(kind, _KINDS["major"]).items()}
    return " ".join(_name(degree + n - 1, pitch + semitones) for n, semitones in intervals.items())


def typed_chord_tones(symbol: str, transposition: tuple[int, int] = (0, 0)) -> str | None:
    """Return the tones of a symbol such as "F#m7"; None for any other text."""
    found = re.fullmatch(r"([A-G])([#♯b♭]?) ?(\S*)", symbol.strip("() "))
    if not found:
        return None
    kind = next((kind for pattern, kind in _SUFFIXES.items() if re.match(pattern, found[3])), None)
    alter = (found[2] in ("#", "♯")) - (found[2] in ("b", "♭"))
    return kind and chord_tones(found[1], alter, kind, {}, transposition)


def _name(degree: int, pitch: int) -> str:
    alter = (pitch - natural_pitch(degree) + 6) % 12 - 6
    if abs(alter) > 1:  # the next letter names the same key with fewer accidentals
        return _name(degree + (1 if alter > 0 else -1), pitch)
    return STEPS[degree % 7] + ("", "#", "b")[alter]
