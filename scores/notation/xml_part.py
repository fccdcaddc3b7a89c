"""One MusicXML part, split into a plain outline for partitura and the marks that it would drop.

The outline holds notes, rests and voices, mended and in one unit of time. Each sign stands in it as a
rest of no length, so that partitura finds the places of signs and notes alike.
"""

import re
from dataclasses import dataclass, field

from scores.notation.document import Element
from scores.notation.instruments import KIT_KEYS, SNARE_DRUM
from scores.notation.page import NOTE_VALUES_Q, STEPS, Head, Measure, Sign
from scores.notation.xml_chords import chord_tones
from scores.notation.xml_marks import read_marks
from scores.notation.xml_signs import MAX_STAVES, direction_signs, mark_signs, read_barline, sound_signs
from scores.notation.xml_values import BadValue, child_number, children, number, optional_number, plain, words

DIVISIONS = 2**10 * 3**2 * 5 * 7 * 11 * 13  # to a quarter note; every usual tuplet divides it
MAX_DURATION_Q = 10_000
_MIDDLE_LINE = ("B", 4)
_MOVED_BY_OFFSET = ("crescendo", "diminuendo", "hairpin-end", "dashes-end", "pedal", "chord")


@dataclass
class PartReader:
    """Reads a part measure by measure. An id in the outline is an index into `items`."""

    part: int
    drum_keys: dict[str, int]  # by instrument id
    items: list[tuple[int, Head | list[Sign]]] = field(default_factory=list)  # each with its measure
    _divisions: float = 1.0
    _sharps: dict[int | None, int] = field(default_factory=dict)  # by staff; None is every staff
    _transpositions: dict[int | None, tuple[int, int]] = field(default_factory=dict)  # steps, semitones
    _voices: dict[str, int] = field(default_factory=dict)
    _outline: list[str] = field(default_factory=list)
    _stem: int | None = None  # where in the outline the last chord starts
    _voice: int = 1
    _index: int = 0
    _plays_cues: bool = False  # keyboard parts and songs use small notes for their own music

    def outline(self, element: Element, index: int, measure: Measure, previous: Measure | None) -> str:
        """Return the outline of a <measure>, and put its meter and bar lines on `measure`."""
        self._outline, self._stem, self._index = [], None, index
        for child in element:
            match child.tag:
                case "note":
                    self._note(child)
                case "backup" | "forward":
                    duration = _duration(self._length_q(child.find("duration")))
                    self._outline.append(f"<{child.tag}>{duration}</{child.tag}>")
                    self._stem = None
                case "attributes":
                    self._attributes(child, measure)
                case "direction":
                    self._add(direction_signs(child), child)
                case "sound":
                    self._add(sound_signs(child), child)
                case "barline":
                    self._add(read_barline(child, measure, previous), child)
                case "harmony":
                    if tones := chord_tones(child, self._transposition()):
                        self._add([Sign(kind="chord", text=" ".join(tones))], child)
        return f"<measure>{''.join(self._outline)}</measure>"

    def _add(self, signs: list[Sign], element: Element | None = None) -> None:
        if not signs:
            return
        offset_q = 0.0
        if element is not None:
            limit = MAX_DURATION_Q * self._divisions
            offset_q = child_number(element, "offset", -limit, limit) / self._divisions
        for sign in signs:
            sign.part = self.part
            # An offset moves only the print of a tempo or a jump, but is the true place of a hairpin.
            sign.place = (0, offset_q if sign.kind in _MOVED_BY_OFFSET else 0.0)
        self._outline.append(f'<note id="{len(self.items)}"><rest/></note>')
        self.items.append((self._index, signs))

    def _length_q(self, duration: Element | None) -> float:
        return optional_number(duration, 0, MAX_DURATION_Q * self._divisions) / self._divisions

    def _note(self, note: Element) -> None:
        fields = children(note)
        head = Head(id=plain(note.get("id") or note.get("ID")), part=self.part)
        read_marks(head, note)
        length_q = 0.0 if head.grace else self._length_q(fields.get("duration")) or _printed_length_q(note)
        staff = round(optional_number(fields.get("staff"), 0, MAX_STAVES)) or 1
        self._plays_cues |= head.sung or staff > 1
        pitch = self._pitch(head, fields) if self._plays_cues or "cue" not in fields else ""
        if "chord" in fields and self._stem is not None:
            # Partitura gives a chord one length, and takes whatever came last for its stem.
            head.in_chord, head.length_q = True, length_q
            self._stem += 1
        else:
            self._voice = self._voices.setdefault(words(fields.get("voice")) or "1", len(self._voices) + 1)
            if "notations" in fields:
                self._add_note_signs(note, head, staff, length_q)
            self._stem = len(self._outline)
        if pitch:
            head.sharps = self._sharps.get(staff, self._sharps.get(None, 0))
            head.transposition = 0 if head.drum else self._transposition(staff)[1]
            identity, chord = len(self.items), "<chord/>" if head.in_chord else ""
            self.items.append((self._index, head))
            outline = f'<note id="{identity}">{chord}{pitch}{_duration(length_q)}'
            outline += f"<voice>{self._voice}</voice><staff>{staff}</staff></note>"
        else:
            outline = "" if head.in_chord else f"<note><rest/>{_duration(length_q)}</note>"
        self._outline.insert(self._stem, outline)

    def _transposition(self, staff: int | None = None) -> tuple[int, int]:
        return self._transpositions.get(staff, self._transpositions.get(None, (0, 0)))

    def _add_note_signs(self, note: Element, head: Head, staff: int, length_q: float) -> None:
        signs = [sign for mark in note.iterfind("notations/dynamics") for sign in mark_signs(mark)]
        if "fermata" in head.marks:
            signs.append(Sign(kind="fermata", value=length_q))
        for sign in signs:
            sign.staff = staff
        self._add(signs)

    def _pitch(self, head: Head, fields: dict[str, Element]) -> str:
        """Return a note's <pitch> for the outline, in whole semitones; nothing for a rest."""
        if "pitch" in fields:
            pitch = children(fields["pitch"])
            step = words(pitch.get("step")).upper()
            if step not in tuple(STEPS) or "octave" not in pitch:
                raise BadValue(
                    fields["pitch"], f"a pitch needs an octave and a step from A to G, not {step!r}"
                )
            octave = round(number(pitch["octave"], -1, 9))
            alter = round(
                0.99 * optional_number(pitch.get("alter"), -3, 3)
            )  # quarter tones go towards the letter
        elif "unpitched" in fields:
            place = children(fields["unpitched"])
            step = words(place.get("display-step")).upper()
            octave, alter = round(optional_number(place.get("display-octave"), -1, 9, 4)), 0
            if step not in tuple(STEPS):
                step, octave = _MIDDLE_LINE
            on_staff = KIT_KEYS.get(7 * (octave + 1) + STEPS.index(step), SNARE_DRUM)
            head.drum, head.pitch = True, self._drum_key(fields.get("instrument")) or on_staff
        else:
            return ""
        return f"<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"

    def _drum_key(self, instrument: Element | None) -> int | None:
        if instrument is None:
            return next(iter(self.drum_keys.values())) if len(self.drum_keys) == 1 else None
        return self.drum_keys.get(instrument.get("id"))

    def _attributes(self, attributes: Element, measure: Measure) -> None:
        for child in attributes:
            staff = round(number(child, 0, MAX_STAVES, "number")) if child.get("number") else None
            match child.tag:
                case "divisions":
                    self._divisions = number(child, 0.001, 1e9)
                case "staves":
                    self._plays_cues |= words(child) != "1"
                case "time":
                    measure.meter = measure.meter or _meter(child)
                case "key":
                    if staff is None:
                        self._sharps.clear()
                    self._sharps[staff] = round(child_number(child, "fifths", -21, 21))
                case "transpose":
                    octaves = round(child_number(child, "octave-change", -8, 8))
                    semitones = round(child_number(child, "chromatic", -96, 96))
                    steps = round(child_number(child, "diatonic", -56, 56, 7 * semitones / 12))
                    self._transpositions[staff] = (steps, semitones + 12 * octaves)
        if self._sharps and attributes.find("key/fifths") is not None:
            steps, semitones = self._transposition()
            sharps = next(iter(self._sharps.values())) + 7 * semitones - 12 * steps
            self._add([Sign(kind="key", value=sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6)])


def _duration(length_q: float) -> str:
    return f"<duration>{round(length_q * DIVISIONS)}</duration>"


def _printed_length_q(note: Element) -> float:
    """Return the length that a note with no <duration> shows on the page."""
    value_q = NOTE_VALUES_Q.get(words(note.find("type")), 0.0) * (2 - 0.5 ** len(note.findall("dot")))
    normal, actual = (
        child_number(note, f"time-modification/{which}-notes", 1, 1e6, 1) for which in ("normal", "actual")
    )
    return value_q * normal / actual


def _meter(time: Element) -> tuple[int, int] | None:
    """Return a meter, with the terms of one such as 3+2/8 + 3/4 added up; None for free time."""
    terms = []
    for beats, unit in zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False):
        if not re.fullmatch(r"[1-9]\d{0,2}( ?\+ ?\d{1,3})*", words(beats)):
            raise BadValue(beats, f"beats is {words(beats)!r}; it must be a whole number from 1 to 999")
        terms.append((sum(map(int, words(beats).split("+"))), round(number(unit, 1, 1024))))
    if not terms:
        return None
    smallest = max(unit for _, unit in terms)
    return sum(count * smallest // unit for count, unit in terms), smallest
