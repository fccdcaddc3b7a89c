"""What holds in a MusicXML part until it is changed: divisions, keys, transpositions and repeat signs."""

import re
from dataclasses import dataclass, field

from scores.musicxml.signs import MAX_STAVES
from scores.notation.page import NOTE_VALUES_Q, Measure, Sign, dotted, key_sign
from scores.xml.document import Element
from scores.xml.values import BadValue, child_number, number, optional_number, words

_MAX_REPEATED_BARS = 64


@dataclass
class Attributes:
    """Each table goes by staff, where None is every staff."""

    divisions: float = 1.0
    beat_q: float = 1.0
    several_staves: bool = False
    sharps: dict[int | None, int] = field(default_factory=dict)
    transpositions: dict[int | None, tuple[int, int]] = field(default_factory=dict)  # steps, semitones
    repeated_bars: dict[int | None, int] = field(default_factory=dict)  # under a bar-repeat sign
    repeated_beats_q: dict[int | None, float] = field(default_factory=dict)
    ossias: set[int | None] = field(default_factory=set)
    omitted: list[str] = field(default_factory=list)

    def transposition(self, staff: int | None = None) -> tuple[int, int]:
        return self.transpositions.get(staff) or self.transpositions.get(None, (0, 0))

    def read(self, attributes: Element, measure: Measure) -> list[Sign]:
        """Take in an <attributes>, put its meter on `measure`, and return its key signature."""
        for child in attributes:
            staff = round(number(child, 0, MAX_STAVES, "number")) if child.get("number") else None
            match child.tag:
                case "divisions":
                    self.divisions = number(child, 0.001, 1e9)
                case "staves":
                    self.several_staves |= words(child) != "1"
                case "time" if meter := _meter(child):
                    measure.meter = measure.meter or meter
                    self.beat_q = 4 / meter[1] * (3 if meter[0] > 3 and meter[0] % 3 == 0 else 1)
                case "key":
                    if staff is None:
                        self.sharps.clear()
                    self.sharps[staff] = round(child_number(child, "fifths", -21, 21))
                case "transpose":
                    self._transpose(child, staff)
                case "staff-details" if kind := words(child.find("staff-type")):
                    self.ossias = (
                        self.ossias | {staff or 1} if kind == "ossia" else self.ossias - {staff or 1}
                    )
                case "measure-style":
                    for style in child:
                        self._style(style, staff)
        if self.sharps and attributes.find("key/fifths") is not None:
            return [key_sign(next(iter(self.sharps.values())), 0, (0, 0.0), self.transposition())]
        return []

    def _transpose(self, element: Element, staff: int | None) -> None:
        octaves = round(child_number(element, "octave-change", -8, 8))
        semitones = round(child_number(element, "chromatic", -96, 96))
        steps = round(child_number(element, "diatonic", -56, 56, 7 * semitones / 12))
        self.transpositions[staff] = (steps, semitones + 12 * octaves)
        if element.find("double") is not None:
            self.omitted.append("doublings at the octave")

    def _style(self, style: Element, staff: int | None) -> None:
        match style.tag, style.get("type"):
            case "measure-repeat", "start":
                self.repeated_bars[staff] = round(optional_number(style, 1, _MAX_REPEATED_BARS, 1))
            case "measure-repeat", _:
                self.repeated_bars = {s: n for s, n in self.repeated_bars.items() if staff not in (None, s)}
            case "beat-repeat", "start":
                value_q = NOTE_VALUES_Q.get(words(style.find("slash-type")))
                dots = len(style.findall("slash-dot"))
                self.repeated_beats_q[staff] = dotted(value_q, dots) if value_q else self.beat_q
            case "beat-repeat", _:
                self.repeated_beats_q = {
                    s: q for s, q in self.repeated_beats_q.items() if staff not in (None, s)
                }
            case "slash", "start":
                self.omitted.append("the chords that rhythm slashes stand for")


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
