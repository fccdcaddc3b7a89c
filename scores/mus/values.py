"""The values of a .mus note's properties: pitches, lengths, meters, keys and chords."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Literal

from scores.lisp import Form
from scores.spelling import pitch_class, triad

_TONE = "([a-g](?:#{1,2}|b{1,2})?)"
_PITCH = re.compile(_TONE + r"(-1|\d)")
_CHORD_NAME = re.compile(_TONE + "(maj|min|dim|m|)")
_SIGNS = str.maketrans("♯♭", "#b")

_DOTS = (Fraction(1), Fraction(3, 2), Fraction(7, 4))
_TUPLETS = {"3": Fraction(2, 3), "5": Fraction(4, 5)}
_MAX_WHOLE_NOTES = 10_000
_MAX_CHORD = 128
_MAX_TUPLET = 1000
_MAX_METER = 1024
_MAX_PHRASE_LEVEL = 99
_FINEST = 10**9  # bounding denominators keeps sums of odd fractions quick

_DYNAMICS = ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")
_DYNAMIC_STEP_DB = 2.5
DYNAMICS_DB = {name: _DYNAMIC_STEP_DB * (i - _DYNAMICS.index("mp")) for i, name in enumerate(_DYNAMICS)}


def added(first: Fraction, second: Fraction) -> Fraction:
    total = first + second
    return total if total.denominator <= _FINEST else total.limit_denominator(_FINEST)


def pitches(note: Form) -> tuple[int, ...]:
    """Read the pitches of an `n`, from the top down; a rest has none."""
    names = _pitch_and_length(note)[0]
    if names.is_nil or (names.quoted and not names.text.strip()):
        return ()
    if len(names.items or ()) > _MAX_CHORD:
        raise names.refusal("the chord", f"of at most {_MAX_CHORD} notes")
    return tuple(sorted(map(_pitch, names.items or (names,)), reverse=True))


def whole_notes(properties: Mapping[str, Form]) -> Fraction:
    """Read a note's length from its `n`, dots and tuplet."""
    lengths = _pitch_and_length(properties["n"])[1:]
    if len(lengths) == 2 and lengths[0].symbol == ".":
        length = 1 / lengths[1].fraction("the note value", 1 / _MAX_WHOLE_NOTES, _MAX_WHOLE_NOTES)
    else:
        length = reduce(added, (part.fraction("the length", 0, _MAX_WHOLE_NOTES) for part in lengths))
    if "dot" in properties:
        length *= _DOTS[properties["dot"].whole("dot", 0, 2)]
    for name in ("tuple", "t"):
        if name in properties:
            length *= _tuplet(properties[name])
    return length


def meter(form: Form) -> tuple[int, int]:
    if not form.items or len(form.items) != 2:
        raise form.refusal("meter", "two numbers, such as (6 8)")
    beats, unit = (item.whole("a number of the meter", 1, _MAX_METER) for item in form.items)
    return beats, unit


def levels(form: Form | None) -> frozenset[int]:
    if form is None:
        return frozenset()
    return frozenset(item.whole("a phrase level", 0, _MAX_PHRASE_LEVEL) for item in form.items or (form,))


def tone(form: Form, what: str) -> str:
    if not re.fullmatch(_TONE, name := _spelling(form)):
        raise form.refusal(what, 'a tone, such as "Eb"')
    return name.capitalize()


def mode(form: Form) -> Literal["maj", "min"]:
    match _spelling(form):
        case "maj" | "major":
            return "maj"
        case "min" | "minor":
            return "min"
    raise form.refusal("modus", '"maj" or "min"')


def chord(form: Form) -> tuple[str, ...]:
    if form.items:
        return tuple(tone(item, "a tone of the chord") for item in form.items)
    if not (name := _CHORD_NAME.fullmatch(_spelling(form))):
        raise form.refusal(
            "the chord", 'a triad such as "Ebmaj", "Cm" or "Bdim", or tones: ("G" "B" "D" "F")'
        )
    return triad(name[1].capitalize(), {"": "maj", "m": "min"}.get(name[2], name[2]))


def _spelling(form: Form) -> str:
    return form.text.strip().lower().translate(_SIGNS)


def _pitch_and_length(note: Form) -> tuple[Form, ...]:
    if not note.items or len(note.items) < 2:
        raise note.refusal("n", 'a pitch and a length, such as ("C4" . 8) or ("C4" 1/8)')
    return note.items


def _pitch(form: Form) -> int:
    pitch = _key_number(_spelling(form))
    if pitch is None or pitch > 127:
        raise form.refusal("the pitch", 'from "C-1" to "G9", such as "F#4" or "Bb3"')
    return pitch


@lru_cache(maxsize=512)
def _key_number(spelling: str) -> int | None:
    """The octave is that of the sounding pitch class, so Cb4 is the B above middle C."""
    name = _PITCH.fullmatch(spelling)
    return 12 * (int(name[2]) + 1) + pitch_class(name[1]) if name else None


def _tuplet(form: Form) -> Fraction:
    match form.items:
        case (above, Form(symbol="."), below):
            return Fraction(
                *(item.whole("a number of the tuplet", 1, _MAX_TUPLET) for item in (above, below))
            )
    if form.symbol not in _TUPLETS:
        raise form.refusal("the tuplet", "3, 5 or a ratio such as (4 . 7)")
    return _TUPLETS[form.symbol]


def tones(note: Form) -> tuple[str, ...]:
    """Read how the pitches of an `n` are spelled, in the order of `pitches`."""
    names = _pitch_and_length(note)[0]
    from_top = sorted(names.items or (names,), key=_pitch, reverse=True)
    return tuple(_spelling(name).rstrip("-0123456789").capitalize() for name in from_top)
