"""The events of an MEI layer in order, with the lengths that tuplets and tremolos give them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from scores.mei.markup import reference, references
from scores.mei.values import attribute, value_q
from scores.notation.page import Ornament, usual_tuplet
from scores.xml.document import Element

_TIMED = ("note", "chord", "rest", "space")
_GROUPS = ("beam", "ligature", "graceGrp", "tuplet", "bTrem", "fTrem", "tabGrp")

_Span = tuple[Element, Element]  # a <tupletSpan>, and its last note or chord


@dataclass(slots=True)
class Event:
    element: Element
    value_q: float | None = None  # as written
    scale: float = 1.0
    grace: str | None = None
    in_tuplet: bool = False
    guessed: bool = False  # its tuplet does not say whose time it takes
    tremolo: Ornament | None = None


def events_of(parent: Element, sources: dict[str, Element]) -> Iterator[Event]:
    for child in parent:
        if child.tag in _TIMED:
            yield _timed(child, sources)
        elif child.tag not in _GROUPS:
            yield Event(child)
        else:
            inner = list(events_of(child, sources))
            if child.tag == "beam":  # a space in it is as long as the notes beside it
                beamed_q = next((event.value_q for event in inner if event.value_q), None)
                for event in (event for event in inner if event.element.tag == "space"):
                    event.value_q = event.value_q or (None if event.element.get("dur.ppq") else beamed_q)
            for position, event in enumerate(event for event in inner if event.element.tag in _TIMED):
                _apply_group(child, event, position)
            yield from inner


def _timed(element: Element, sources: dict[str, Element]) -> Event:
    holders: list[Element] = [
        element,
        *element.iterfind("note"),
        sources.get(reference(element, "sameas"), element),
    ]
    written_q = next(filter(None, map(value_q, holders)), None)
    event = Event(element, written_q, grace=next((grace for h in holders if (grace := h.get("grace"))), None))
    slashes = element.get("stem.mod", "")
    if slashes[1:] == "slash" and slashes[0] in "123456" and not event.grace:
        event.tremolo = Ornament(shape="tremolo", beams=int(slashes[0]) + _beams(written_q or 1.0))
    return event


def _apply_group(group: Element, event: Event, position: int) -> None:
    match group.tag:
        case "tuplet":
            event.scale, event.in_tuplet = event.scale * _ratio(group), True
            event.guessed = not group.get("numbase")
        case "graceGrp":
            event.grace = event.grace or group.get("grace", "unacc")
        case "bTrem" | "fTrem":
            unit_q = value_q(group, "unitdur") or value_q(group, "measperf")
            own = event.tremolo.beams if event.tremolo else round(attribute(group, "beams", 0, 8, 3))
            shape = "tremolo" if group.tag == "bTrem" else "tremolo-stop" if position else "tremolo-start"
            event.tremolo = Ornament(shape=shape, beams=_beams(unit_q) if unit_q else own)
            if group.tag == "fTrem":
                event.scale /= 2  # each of the pair is written with the length of both


def _beams(length_q: float) -> int:
    return sum(length_q < 0.5**n for n in range(8))


def _ratio(tuplet: Element) -> float:
    count = round(attribute(tuplet, "num", 1, 1000, 3))
    return attribute(tuplet, "numbase", 1, 1000, usual_tuplet(count)) / count


class TupletSpans:
    """Tuplets that are marked apart from their notes, and so may cross a bar line."""

    def __init__(self, music: Element, sources: dict[str, Element]) -> None:
        self._starting: defaultdict[Element, list[_Span]] = defaultdict(list)
        self._open: dict[int, list[_Span]] = {}
        self.unplaced: list[Element] = []
        for span in music.iter("tupletSpan"):
            listed = references(span, "plist") or [""]
            first = sources.get(reference(span, "startid") or listed[0])
            last = sources.get(reference(span, "endid") or listed[-1])
            if first is None or last is None:
                self.unplaced.append(span)
            else:
                self._starting[_stem(first)].append((span, _stem(last)))

    def apply(self, events: list[Event], layer: int) -> None:
        """Scale the events of one measure of a layer."""
        spans = self._open.pop(layer, [])
        timed = [event for event in events if event.element.tag in _TIMED]
        for event in timed:
            if not event.in_tuplet:  # some files mark one tuplet in both ways
                spans += self._starting.get(event.element, ())
            for span, _ in spans:
                event.scale, event.in_tuplet = event.scale * _ratio(span), True
                event.guessed = not span.get("numbase")
            spans = [(span, last) for span, last in spans if last is not event.element]
        if timed and spans:
            measure = next(timed[0].element.iterancestors("measure"), None)
            following = None if measure is None else next(measure.itersiblings("measure"), None)
            self._open[layer] = [span for span in spans if following in span[1].iterancestors("measure")]
        _scale_by_attributes([event for event in timed if not event.in_tuplet and not event.grace])


def _stem(element: Element) -> Element:
    return element.getparent() if element.getparent().tag == "chord" else element


def _scale_by_attributes(events: list[Event]) -> None:
    """Scale a tuplet that only its notes mark, by the number of equal parts in it."""
    group: list[Event] = []
    for event in events:
        mark = event.element.get("tuplet", "")[:1]
        group = [event] if mark == "i" else [*group, event] if group else []
        if mark == "t" and group:
            count = round(256 * sum(member.value_q or 0.0 for member in group)) or 1
            count //= count & -count  # its odd factor
            for member in group if count > 1 else ():
                member.scale, member.guessed = member.scale * usual_tuplet(count) / count, True
            group = []
