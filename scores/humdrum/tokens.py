"""One **kern note, with its length and the marks on it."""

import re
from dataclasses import replace
from functools import lru_cache

from scores.notation.page import STEPS, Head, Ornament, dotted, natural_pitch

_RHYTHM = re.compile(r"(\d{1,6})(?:%(\d{1,6}))?")
_PITCH = re.compile(r"([a-gA-G])\1{0,7}")
_SLUR = re.compile(r"(&*)([()])")
_TURN = re.compile(r"(s?)([S$])([sS]{2})?")
_MARKS = {
    "'": "staccato",
    "`": "staccatissimo",
    "~": "tenuto",
    "^": "accent",
    "z": "sforzando",
    ";": "fermata",
    ",": "breath",
}
# Each capital is a whole tone, and each small letter a semitone.
_ORNAMENTS = {"t": "trill", "m": "inverted-mordent", "w": "mordent"}
NOT_PLAYED = {"O": "ornaments of unknown kinds", "U": "mutes", '"': "marks to pluck single notes"}


@lru_cache(maxsize=4096)
def length_q(token: str) -> float | None:
    """Return the written length of a note or rest; None if it has none."""
    found = _RHYTHM.search(token)
    if not found:
        return None
    whole_notes = 1 / int(found[1]) if int(found[1]) else 2.0 ** len(found[1])
    return dotted(4 * whole_notes * int(found[2] or 1), min(token.count("."), 8))


def is_grace(token: str) -> bool:
    return "q" in token or "Q" in token


def head_of(token: str) -> Head | None:
    """Return a new head with a note's pitch and marks; None for a rest."""
    head = _template(token)
    return head and replace(head)


@lru_cache(maxsize=4096)
def _template(token: str) -> Head | None:
    letters = _PITCH.search(token)
    if "r" in token or not letters:
        return None
    octave = 3 + len(letters[0]) if letters[1].islower() else 4 - len(letters[0])
    degree = 7 * (octave + 1) + STEPS.index(letters[1].upper())
    marks = {mark for sign, mark in _MARKS.items() if sign in token}
    if "^^" in token:
        marks = marks - {"accent"} | {"marcato"}
    if "s" in token and not _TURN.search(token):
        marks.add("staccatissimo")
    slurs = _SLUR.findall(token)
    return Head(
        degree=degree,
        pitch=natural_pitch(degree) + min(token.count("#"), 3) - min(token.count("-"), 3),
        grace=is_grace(token),
        leaning_q=(length_q(token) or 0.5) if "qq" in token else 0.0,
        hidden="yy" in token,
        tied="[" in token or "_" in token,
        tie_end="]" in token or "_" in token,
        marks=frozenset(marks),
        slur_starts=tuple(level for level, end in slurs if end == "("),
        slur_ends=tuple(level for level, end in slurs if end == ")"),
        ornament=_ornament(token),
        roll="both hands" if "::" in token else "one hand" if ":" in token else None,
        glide="glissando" if "H" in token else None,
    )


def _ornament(token: str) -> Ornament | None:
    if turn := _TURN.search(token):
        shape = "inverted-turn" if turn[2] == "$" else "turn"
        if not turn[3]:
            return Ornament(shape=shape)
        # The long form gives both intervals, and comes after its note unless it starts with "s".
        upper, lower = (1 + letter.isupper() for letter in turn[3])
        return Ornament(
            shape=shape if turn[1] else f"delayed-{shape}", upper_semitones=upper, lower_semitones=lower
        )
    for letter, shape in _ORNAMENTS.items():
        if letter in token.lower():
            semitones = 1 + (letter.upper() in token)
            if shape == "mordent":
                return Ornament(shape=shape, lower_semitones=semitones)
            return Ornament(shape=shape, upper_semitones=semitones)
    return None
