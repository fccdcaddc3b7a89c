"""The pitch and length of a MusicXML <note>."""

from scores.musicxml.instruments import Instruments
from scores.notation.instruments import KIT_KEYS, SNARE_DRUM
from scores.notation.page import NOTE_VALUES_Q, STEPS, Head, dotted, natural_pitch
from scores.xml.document import Element
from scores.xml.values import BadValue, child_number, children, number, optional_number, words

_MIDDLE_LINE = ("B", 4)
_DEGREES = {step: degree for degree, step in enumerate(STEPS)}


def read_pitch(head: Head, element: Element) -> bool:
    """Fill in `head` from a <pitch>, and tell whether it is a whole number of semitones."""
    fields = children(element)
    step = words(fields.get("step")).upper()
    if step not in _DEGREES or "octave" not in fields:
        raise BadValue(element, f"a pitch needs an octave and a step from A to G, not {step!r}")
    head.degree = 7 * (round(number(fields["octave"], -1, 9)) + 1) + _DEGREES[step]
    alter = optional_number(fields.get("alter"), -3, 3)
    head.pitch = natural_pitch(head.degree) + round(0.99 * alter)  # quarter tones go towards the letter
    return alter.is_integer()


def read_drum(head: Head, fields: dict[str, Element], instruments: Instruments) -> None:
    place = children(fields["unpitched"])
    step = words(place.get("display-step")).upper()
    octave = round(optional_number(place.get("display-octave"), -1, 9, 4))
    if step not in _DEGREES:
        step, octave = _MIDDLE_LINE
    head.drum, head.degree = True, 7 * (octave + 1) + _DEGREES[step]
    head.pitch = instruments.drum_key(fields.get("instrument")) or KIT_KEYS.get(head.degree, SNARE_DRUM)


def printed_length_q(note: Element) -> float:
    """Return the length that a note with no <duration> shows on the page."""
    value_q = dotted(NOTE_VALUES_Q.get(words(note.find("type")), 0.0), len(note.findall("dot")))
    normal, actual = (
        child_number(note, f"time-modification/{which}-notes", 1, 1e6, 1) for which in ("normal", "actual")
    )
    return value_q * normal / actual
