"""MusicXML's chord symbols, spelled out as tones."""

from scores.notation.document import Element
from scores.notation.page import STEPS, natural_pitch
from scores.notation.xml_values import child_number, words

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


def chord_tones(harmony: Element, transposition: tuple[int, int]) -> list[str]:
    """Return the tones of a <harmony>, moved by (steps, semitones); none if it names no root."""
    step, kind = words(harmony.find("root/root-step")).upper(), words(harmony.find("kind"))
    if step not in tuple(STEPS) or kind == "none":
        return []
    degree = STEPS.index(step) + transposition[0]
    alter = round(child_number(harmony, "root/root-alter", -3, 3))
    pitch = natural_pitch(STEPS.index(step)) + alter + transposition[1]
    intervals = dict(_KINDS.get(kind, _KINDS["major"]))
    for change in harmony.iterfind("degree"):
        which = round(child_number(change, "degree-value", 0, 15))
        if which in intervals and words(change.find("degree-type")) == "alter":
            intervals[which] += round(child_number(change, "degree-alter", -3, 3))
    return [_name(degree + n - 1, pitch + semitones) for n, semitones in ({1: 0} | intervals).items()]


def _name(degree: int, pitch: int) -> str:
    alter = (pitch - natural_pitch(degree) + 6) % 12 - 6
    if abs(alter) > 1:  # the next letter names the same key with fewer accidentals
        return _name(degree + (1 if alter > 0 else -1), pitch)
    return STEPS[degree % 7] + ("", "#", "b")[alter]
