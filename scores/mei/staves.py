"""MEI's staff definitions: which staves make a part, and what holds on each."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from scores.limits import MAX_VOICES, check_count
from scores.mei.markup import text_of
from scores.mei.values import attribute, key_of, meter_of, tempo_signs, value_q
from scores.notation.instruments import has_two_staves, is_keyboard_name, program_by_name
from scores.notation.page import Page, Part, Place, Sign, key_sign
from scores.xml.document import Element

_MOST_STAVES = 4  # of one player


@dataclass
class Staff:
    part: int
    number: int  # within its part
    sharps: int = 0
    listed_key: dict[str, int] = field(default_factory=dict)  # by letter, where it is no ordinary signature
    key_unsaid: bool = False  # the key has changed, but the file gives no signature
    spells_out: bool = False  # its notes carry the accidentals that the signature implies
    transposition: tuple[int, int] = (0, 0)  # steps, semitones
    drums: bool = False
    default_q: float | None = None
    default_octave: int | None = None
    last_octave: int = 4
    ppq: float = 0.0


class Staves:
    """The staves of one movement, or of one of its separate parts."""

    def __init__(self, page: Page, performers: list[str], parts: dict[object, int], path: Path) -> None:
        """`performers` are the header's names for unlabelled parts. Movements share their `parts`."""
        self.meter = (4, 4)
        self.new_meter: tuple[int, int] | None = None  # until a measure takes it
        self._page, self._performers, self._parts, self._path = page, performers, parts, path
        self._staves: dict[str, Staff] = {}
        self._common: list[Element] = []  # the score's definitions, for a staff that comes later

    def __getitem__(self, n: str) -> Staff:
        if n not in self._staves:
            self._add([n], "", 0)
            for definition in self._common[-1:]:
                self._apply(definition, [self._staves[n]], (0, 0.0))
        return self._staves[n]

    def named(self, element: Element) -> list[Staff]:
        """Return the staves that a control event stands on."""
        return [self._staves[n] for n in element.get("staff", "").split() if n in self._staves]

    def define(self, definition: Element, place: Place) -> None:
        """Take in a <scoreDef> or <staffDef>."""
        groups = [group for group in _players(definition) if _number(group[0]) not in self._staves]
        for group, name in zip(groups, self._names(groups), strict=True):
            self._add([_number(each) for each in group], name, _program(group[0]))
        if definition.tag == "scoreDef":
            self._common.append(definition)
            self._apply(definition, list(self._staves.values()), place)
            for sign in tempo_signs(definition, self.meter[1]):
                sign.place = place
                self._page.signs.append(sign)
        for each in definition.iter("staffDef"):
            staff = self[_number(each)]
            self._apply(each, [staff], place)
            if place > (0, 0.0) and (program := _program(each)):
                self._page.signs.append(Sign(kind="program", part=staff.part, place=place, value=program))

    def change(self, element: Element, staff: Staff, place: Place) -> None:
        """Take in a <keySig> or <meterSig> among the notes."""
        self._apply(element, [staff], place)

    def _names(self, groups: list[list[Element]]) -> list[str]:
        labels = [_group_label(group) for group in groups]
        listed = (
            self._performers * len(groups)
            if len(self._performers) == 1 and not any(labels)
            else self._performers
        )
        if self._staves or len(listed) != len(groups):
            return labels
        return [label or name for label, name in zip(labels, listed, strict=True)]

    def _add(self, numbers: list[str], name: str, program: int) -> None:
        key = (name, *numbers)
        if key not in self._parts:
            check_count(self._path, len(self._parts) + 1, MAX_VOICES, "parts")
            self._parts[key] = len(self._page.parts)
            alone = self._performers[0] if len(self._performers) == 1 else ""
            self._page.parts.append(Part(name=name, program=program or program_by_name(f"{name} {alone}")))
        self._staves |= {n: Staff(self._parts[key], position) for position, n in enumerate(numbers, 1)}

    def _apply(self, element: Element, staves: list[Staff], place: Place) -> None:
        if element.tag != "keySig" and (meter := meter_of(element)):
            self.meter = self.new_meter = meter
        key = key_of(element)
        for staff in staves:
            if element.get("trans.semi"):
                semitones = round(attribute(element, "trans.semi", -96, 96))
                steps = round(attribute(element, "trans.diat", -56, 56, 7 * semitones / 12))
                staff.transposition = (steps, semitones)
            if key:
                staff.sharps, staff.listed_key = key
            if key or element.get("key.mode"):
                staff.key_unsaid = not key
            if staff.number == 1 and (key or element.get("trans.semi")):
                self._page.signs.append(key_sign(staff.sharps, staff.part, place, staff.transposition))
            if clef := element.get("clef.shape") or next(
                (c.get("shape") for c in element.iterfind("clef")), None
            ):
                staff.drums = clef == "perc"
            staff.default_q = value_q(element, "dur.default") or staff.default_q
            if element.get("oct.default"):
                staff.default_octave = round(attribute(element, "oct.default", 0, 9))
            staff.ppq = attribute(element, "ppq", 1, 1e9, staff.ppq)


def _players(element: Element) -> Iterator[list[Element]]:
    """Yield the <staffDef>s of each player."""
    if element.tag == "staffDef":
        yield [element]
    elif element.tag == "staffGrp" and _is_one_player(element):
        yield element.findall("staffDef")
    else:
        for child in element.iterchildren("staffGrp", "staffDef"):
            yield from _players(child)


def _is_one_player(group: Element) -> bool:
    staves = group.findall("staffDef")
    if not 0 < len(staves) <= _MOST_STAVES or group.find("staffGrp") is not None:
        return False
    labels = {_label(staff) for staff in staves} - {""}
    name = _label(group) or next(iter(labels), "")
    braced = "brace" in (group.get("symbol"), *(sign.get("symbol") for sign in group.iterfind("grpSym")))
    return len(labels) <= 1 and (is_keyboard_name(name) or (braced and has_two_staves(program_by_name(name))))


def _number(definition: Element) -> str:
    return str(definition.get("n") or definition.getparent().get("n", "1")).strip()


def _label(element: Element) -> str:
    label = text_of(element.find("label")) or " ".join(element.get("label", "")[:200].split())
    return "" if label.isdecimal() else label


def _group_label(group: list[Element]) -> str:
    parent = group[0].getparent()
    alone = parent.tag == "staffGrp" and len(parent.findall(".//staffDef")) == len(group)
    return (_label(parent) if alone else "") or next(filter(None, map(_label, group)), "")


def _program(definition: Element) -> int:
    for instrument in definition.xpath("instrDef | layerDef/instrDef | parent::staffGrp/instrDef"):
        if instrument.get("midi.instrnum"):
            return round(attribute(instrument, "midi.instrnum", 0, 127)) + 1
        if name := instrument.get("midi.instrname"):
            return program_by_name(name.replace("_", " "))
    return 0
