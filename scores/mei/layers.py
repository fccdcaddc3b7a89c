"""The notes of MEI's measures, placed on the page."""

from collections import defaultdict
from dataclasses import dataclass, field

from scores.clock import meter_q
from scores.mei.lengths import is_bar_rest, lengths_q
from scores.mei.markup import ID, reference
from scores.mei.notes import Written, read_note
from scores.mei.rhythm import Event, TupletSpans, events_of
from scores.mei.staves import Staff, Staves
from scores.mei.values import attribute
from scores.notation.page import Head, Page, Place, Sign
from scores.notation.route import tidy
from scores.xml.document import Element

REPEAT_ENDS, REPEAT_STARTS = ("rptend", "rptboth"), ("rptstart", "rptboth")
_MAX_REPEATED_BARS = 64


@dataclass(slots=True)
class Anchor:
    """A note, chord or rest, as control events point to it."""

    staff: Staff
    place: Place
    length_q: float
    heads: list[Head] = field(default_factory=list)


class Layers:
    def __init__(self, page: Page, music: Element, sources: dict[str, Element]) -> None:
        self.notes: list[Written] = []
        self.anchors: dict[str, Anchor] = {}
        self.on_staff: defaultdict[tuple[int, int], list[Anchor]] = defaultdict(
            list
        )  # by id(staff) and measure
        self.tuplets = TupletSpans(music, sources)
        self._page, self._sources = page, sources
        self._voices: dict[tuple[int, int, str], int] = {}

    def read(self, layer: Element, n: str, staff: Staff, staves: Staves, index: int) -> float:
        """Read one measure of the layer numbered `n`, and return its length."""
        voice = self._voices.setdefault((staff.part, staff.number, n), len(self._voices) + 1)
        events = list(events_of(layer, self._sources))
        self.tuplets.apply(events, voice)
        offset_q = 0.0
        for event, length_q in zip(events, lengths_q(events, staff, staves.meter), strict=True):
            element, place = event.element, (index, tidy(offset_q))
            anchor = Anchor(staff, place, length_q or meter_q(staves.meter) * is_bar_rest(event, events))
            if element.tag in ("note", "chord"):
                self._read_stem(event, anchor, voice, staves)
            elif element.tag in ("keySig", "meterSig"):
                staves.change(element, staff, place)
            else:
                self._page.signs += _shorthand(element, anchor, voice)
            if element.tag in ("note", "chord", "rest", "mRest"):
                self.on_staff[id(staff), index].append(anchor)
            if element.get("fermata") or any("fermata" in head.marks for head in anchor.heads):
                self._page.signs.append(Sign(kind="fermata", place=place, value=anchor.length_q))
            if identity := element.get(ID):
                self.anchors[identity] = anchor
            offset_q += length_q
        return tidy(offset_q)

    def _read_stem(self, event: Event, anchor: Anchor, voice: int, staves: Staves) -> None:
        stem = event.element
        for note in stem.iter("note"):
            if reference(note, "sameas") in self._sources:
                continue  # another layer plays it
            # A note may be printed on a neighbouring staff of its instrument.
            printed = staves.named(note) or staves.named(stem) or [anchor.staff]
            staff = printed[0] if printed[0].part == anchor.staff.part else anchor.staff
            head = Head(part=staff.part, staff=staff.number, voice=voice, place=anchor.place)
            head.length_q, head.in_chord, head.ornament = anchor.length_q, bool(anchor.heads), event.tremolo
            head.grace = bool(event.grace)
            if event.grace == "acc" and not stem.get("stem.mod"):
                head.leaning_q = event.value_q or 0.5
            if written := read_note(note, stem, head, staff, self._page):
                self.notes.append(written)
                self._page.heads.append(head)
                anchor.heads.append(head)
                if note is not stem and (identity := note.get(ID)):
                    self.anchors[identity] = Anchor(anchor.staff, anchor.place, anchor.length_q, [head])


def _shorthand(element: Element, anchor: Anchor, voice: int) -> list[Sign]:
    part, staff, (index, _) = anchor.staff.part, anchor.staff.number, anchor.place
    match element.tag:
        case "mRpt" | "mRpt2" | "multiRpt":
            bars = {"mRpt": 1, "mRpt2": 2}.get(element.tag) or round(
                attribute(element, "num", 1, _MAX_REPEATED_BARS, 2)
            )
            return [
                Sign(kind="repeat-bars", part=part, staff=staff, place=(index + bar, 0.0), value=bars)
                for bar in range(bars)
            ]
        case "beatRpt" | "halfmRpt":
            sign = Sign(kind="repeat-beats", part=part, staff=staff, place=anchor.place, label=str(voice))
            sign.value = sign.span_q = anchor.length_q
            return [sign]
        case "barLine" if (form := element.get("form")) in (*REPEAT_ENDS, *REPEAT_STARTS):
            label = "start" if form in REPEAT_STARTS else ""
            return [Sign(kind="bar-line", place=anchor.place, value=2 * (form in REPEAT_ENDS), label=label)]
    return []
