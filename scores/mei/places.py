"""Where an MEI control event starts and ends, whether it points to notes or gives beats."""

import re
from dataclasses import dataclass

from scores.mei.layers import Anchor, Layers
from scores.mei.markup import reference, references
from scores.mei.staves import Staff, Staves
from scores.notation.page import Page, Place
from scores.xml.document import Element

NEAR_Q = 0.03  # beats are written with few decimals
_BEAT = re.compile(r"\s*(?:(\d{1,4})m\s*\+\s*)?(\d{1,4}(?:\.\d{0,20})?)")


@dataclass(frozen=True)
class Span:
    staves: list[Staff]
    start: Place
    end: Place | None
    first: list[Anchor]  # what stands at its start, on its staves
    last: list[Anchor]


class Places:
    def __init__(self, page: Page, layers: Layers) -> None:
        self._page, self._layers, self._meters = page, layers, page.meters()

    def span(self, event: Element, index: int, staves: Staves) -> Span:
        anchors = self._layers.anchors
        listed = [anchors[name] for name in references(event, "plist") if name in anchors]
        first, last = anchors.get(reference(event, "startid")), anchors.get(reference(event, "endid"))
        first = first or next(iter(listed), None)
        on = staves.named(event) or ([first.staff] if first else [])
        start = first.place if first else self._place(event.get("tstamp", ""), index) or (index, 0.0)
        end = last.place if last else self._place(event.get("tstamp2", ""), index)
        starting = ([first, *listed] if first else None) or self._at(start, on)
        ending = [last] if last else self._at(end, on) if end else []
        # A beat that is a rounded tuplet's means that note's own place.
        return Span(on, starting[0].place if starting else start, end, starting, ending)

    def _place(self, written: str, index: int) -> Place | None:
        if not (found := _BEAT.match(written)):
            return None
        index = min(index + int(found[1] or 0), len(self._meters) - 1)
        offset_q = max(float(found[2]) - 1, 0.0) * 4 / self._meters[index][1]
        return index, min(offset_q, self._page.measures[index].length_q)

    def _at(self, place: Place, staves: list[Staff]) -> list[Anchor]:
        found = (anchor for staff in staves for anchor in self._layers.on_staff[id(staff), place[0]])
        near = [anchor for anchor in found if abs(anchor.place[1] - place[1]) < NEAR_Q]
        return sorted(near, key=lambda anchor: (not anchor.length_q, not anchor.heads))

    def sounding(self, span: Span) -> list[Anchor]:
        """Return the note on each of a span's staves that starts with it, or else the last before it."""
        if span.first:
            return span.first
        found = (
            anchor for staff in span.staves for anchor in self._layers.on_staff[id(staff), span.start[0]]
        )
        earlier = [anchor for anchor in found if anchor.heads and anchor.place < span.start]
        return sorted(earlier, key=lambda anchor: anchor.place)[-1:]
