"""One MusicXML part, read measure by measure onto the page."""

from scores.musicxml.attributes import Attributes
from scores.musicxml.instruments import Instruments
from scores.musicxml.marks import passes_of, read_marks
from scores.musicxml.notes import printed_length_q, read_drum, read_pitch
from scores.musicxml.signs import (
    MAX_STAVES,
    direction_signs,
    harmony_signs,
    mark_signs,
    read_barline,
    sound_signs,
)
from scores.notation.page import SAME_Q, Head, Page, Sign
from scores.xml.document import Element
from scores.xml.values import child_number, children, optional_number, plain, words

MAX_DURATION_Q = 10_000
_TICKS = 2**10 * 3**2 * 5 * 7 * 11 * 13  # to a quarter note; every usual tuplet divides it
_ROUNDING_Q = 0.012  # how far an exporter's rounded tuplets stray from the sixteenth that they should meet
_MOVED_BY_OFFSET = ("crescendo", "diminuendo", "hairpin-end", "dashes-end", "pedal", "sostenuto", "chord")
_MARKED = frozenset({"tie", "lyric", "notehead", "grace", "notations", "play"})
_MAX_REPEATED_BEATS = 256  # in one rest


class PartReader:
    def __init__(self, page: Page, entry: Element) -> None:
        """`entry` is the part's <score-part>."""
        self.heads: list[Head] = []
        self.signs: list[Sign] = []
        self.measures_read = 0
        self._page, self._part = page, len(page.parts)
        self._instruments, self._attributes = Instruments(entry), Attributes()
        page.parts.append(self._instruments.part)
        self._program = self._instruments.part.program
        self._voices: dict[str, int] = {}
        self._sostenutos: set[str] = set()  # the numbers of the pedal lines that are of that kind
        self._sung = False
        self._index = self._tick = 0
        self._stem: tuple[float, int] | None = None  # the offset and voice of the last chord

    def read(self, element: Element) -> None:
        """Read the next <measure>, which the page has already."""
        index = self._index = self.measures_read
        self.measures_read += 1
        measure, previous = self._page.measures[index], self._page.measures[index - 1] if index else None
        self._tick, self._stem, longest = 0, None, 0
        settled = len(self.signs)  # the signs from here on have no note after them
        for child in element:
            match child.tag:
                case "note":
                    self._note(child)
                    settled = len(self.signs)
                case "backup" | "forward":
                    ticks = round(self._length_q(child.find("duration")) * _TICKS)
                    self._tick = max(self._tick + (ticks if child.tag == "forward" else -ticks), 0)
                    self._stem = None
                case "attributes":
                    self._add(self._attributes.read(child, measure))
                case "direction":
                    self._add(direction_signs(child) + self._changes(child.findall("sound")), child)
                case "sound":
                    self._add(sound_signs(child) + self._changes([child]), child)
                case "barline":
                    self._add(read_barline(child, measure, previous), child)
                case "harmony":
                    self._add(harmony_signs(child, self._attributes.transposition()), child)
                case "figured-bass":
                    self._page.omit(index, "the chords of a figured bass")
            longest = max(longest, self._tick)
        measure.length_q = max(measure.length_q, _quarters(longest))
        for sign in self.signs[settled:]:
            # After a last voice that stops short, these still mean the end of the bar.
            if sign.kind in ("fine", "to-coda", "bar-line") and sign.place[1]:
                sign.place = (index, measure.length_q)
        for staff, bars in self._attributes.repeated_bars.items():
            self.signs.append(
                Sign(kind="repeat-bars", part=self._part, staff=staff, place=(index, 0.0), value=bars)
            )
        while self._attributes.omitted:
            self._page.omit(index, self._attributes.omitted.pop())

    def _add(self, signs: list[Sign], element: Element | None = None) -> None:
        offset_q, divisions = 0.0, self._attributes.divisions
        if signs and element is not None:
            limit = MAX_DURATION_Q * divisions
            offset_q = child_number(element, "offset", -limit, limit) / divisions
        for sign in signs:
            if sign.kind == "sostenuto" and sign.label:
                self._sostenutos.add(sign.label)
            elif sign.kind == "pedal" and sign.label in self._sostenutos:
                self._sostenutos.remove(sign.label)
                sign.kind = "pedal" if sign.value else "sostenuto"
            # An offset moves only the print of a tempo or a jump, but is the true place of a hairpin.
            moved_q = offset_q if sign.kind in _MOVED_BY_OFFSET else 0.0
            sign.part, sign.place = self._part, (self._index, max(_quarters(self._tick) + moved_q, 0.0))
        self.signs += signs

    def _changes(self, sounds: list[Element]) -> list[Sign]:
        for sound in sounds:
            if sound.get("time-only") and not {"dacapo", "dalsegno", "tocoda", "fine"} & set(sound.attrib):
                self._page.remark(self._index, "a playback setting for one pass is used on every pass")
            if sound.findtext("play/mute", "off") != "off":
                self._page.omit(self._index, "mutes")
        return [sign for sound in sounds for sign in self._switch(self._instruments.change(sound))]

    def _switch(self, program: int | None) -> list[Sign]:
        if program in (None, self._program):
            return []
        self._program = program or self._program
        return [Sign(kind="program", value=self._program)]

    def _length_q(self, duration: Element | None) -> float:
        divisions = self._attributes.divisions
        return optional_number(duration, 0, MAX_DURATION_Q * divisions) / divisions

    def _note(self, note: Element) -> None:
        fields = children(note)
        head = Head(id=plain(note.get("id") or note.get("ID")), part=self._part)
        for things in () if _MARKED.isdisjoint(fields) else read_marks(head, note):
            self._page.omit(self._index, things)
        length_q = 0.0 if head.grace else self._length_q(fields.get("duration")) or printed_length_q(note)
        head.staff = round(optional_number(fields.get("staff"), 0, MAX_STAVES)) or 1
        if "chord" in fields and self._stem is not None:
            head.in_chord, head.length_q = True, length_q
        else:
            voice = self._voices.setdefault(words(fields.get("voice")) or "1", len(self._voices) + 1)
            self._stem = (_quarters(self._tick), voice)
            self._add_note_signs(note, fields, head, length_q)
            self._tick += round(length_q * _TICKS)
            head.length_q = _quarters(self._tick) - self._stem[0]
        head.place, head.voice = (self._index, self._stem[0]), self._stem[1]
        if self._is_struck(head, fields):
            head.hidden = note.get("print-object") == "no"
            head.passes = passes_of(note) if "time-only" in note.attrib else None
            self.heads.append(head)
            if note.get("pizzicato") == "yes" and not head.in_chord:
                self._pluck(head)

    def _is_struck(self, head: Head, fields: dict[str, Element]) -> bool:
        """Give `head` its pitch, unless it is a rest or is only there to be seen."""
        attributes = self._attributes
        self._sung |= bool(head.syllables)
        attributes.several_staves |= head.staff > 1
        # Keyboard parts and songs use small notes for their own music.
        if "cue" in fields and not (self._sung or attributes.several_staves):
            return False
        if head.staff in attributes.ossias and "rest" not in fields:
            self._page.omit(self._index, "ossia staves")
            return False
        head.sharps = attributes.sharps.get(head.staff, attributes.sharps.get(None, 0))
        if "pitch" in fields:
            head.transposition = attributes.transposition(head.staff)[1]
            if not read_pitch(head, fields["pitch"]):
                self._page.remark(self._index, "quarter tones are played on the nearest key")
        elif "unpitched" in fields:
            read_drum(head, fields, self._instruments)
        return "pitch" in fields or "unpitched" in fields

    def _add_note_signs(self, note: Element, fields: dict[str, Element], head: Head, length_q: float) -> None:
        if "notations" in fields:
            signs = [sign for mark in note.iter("dynamics") for sign in mark_signs(mark)]
            if "fermata" in head.marks:
                signs.append(Sign(kind="fermata", value=length_q))
            for sign in signs:
                sign.staff = head.staff
            self._add(signs)
        if "instrument" in fields and "pitch" in fields:
            self._add(self._switch(self._instruments.programs.get(fields["instrument"].get("id"))))
        beats_q = self._attributes.repeated_beats_q
        if "rest" in fields and (beat_q := beats_q.get(head.staff) or beats_q.get(None)):
            start_q = _quarters(self._tick)
            for beat in range(min(int(length_q / beat_q + SAME_Q), _MAX_REPEATED_BEATS)):
                place = (self._index, start_q + beat * beat_q)
                self.signs.append(
                    Sign(
                        kind="repeat-beats",
                        part=self._part,
                        staff=head.staff,
                        place=place,
                        value=beat_q,
                        span_q=beat_q,
                    )
                )

    def _pluck(self, head: Head) -> None:
        for value, offset_q in ((1, head.place[1]), (0, head.place[1] + head.length_q)):
            self.signs.append(
                Sign(kind="pizzicato", part=self._part, place=(self._index, offset_q), value=value)
            )


def _quarters(ticks: int) -> float:
    length_q = ticks / _TICKS
    if (256 * length_q).is_integer():
        return length_q
    sixteenths_q = round(4 * length_q) / 4
    return sixteenths_q if sixteenths_q and abs(length_q - sixteenths_q) < _ROUNDING_Q else length_q
