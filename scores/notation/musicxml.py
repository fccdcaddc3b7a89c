"""MusicXML to a page."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from scores.clock import meter_q
from scores.errors import ScoreError
from scores.limits import MAX_BARS, MAX_NOTES, MAX_VOICES, check_count
from scores.notation import library
from scores.notation.document import Element
from scores.notation.instruments import program_by_name
from scores.notation.page import Head, Measure, Page, Part, Sign
from scores.notation.xml_part import DIVISIONS, PartReader
from scores.notation.xml_values import BadValue, child_number, words

# Partitura's cost for each note grows with the length of its part, so it is given a part in slices.
_SLICE_CHARACTERS = 50_000  # about 300 notes


def read_musicxml(root: Element, path: Path) -> Page:
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = etree.QName(element).localname
    check_count(path, int(root.xpath("count(//note)")), 2 * MAX_NOTES, "notes and rests")
    page = Page(title=_title(root), composer=words(root.find("identification/creator[@type='composer']")))
    parts = list(_parts(root))
    check_count(path, len(parts), MAX_VOICES, "parts")
    check_count(path, max((len(measures) for _, measures in parts), default=0), MAX_BARS, "bars")
    try:
        outlined = [_outline(page, entry, measures) for entry, measures in parts]
    except BadValue as fault:
        raise ScoreError(f"{path}: {fault}") from None
    if not page.measures:
        raise ScoreError(f"{path}: the score has no bars")
    for reader, outlines in outlined:
        for first, stop in _slices(outlines):
            _place(page, reader, _timeline(outlines[first:stop], path), first)
    _settle_lengths(page)
    return page


def _title(root: Element) -> str:
    places = ("movement-title", "work/work-title", "credit[credit-type='title']/credit-words")
    return next((title for place in places if (title := words(root.find(place)))), "")


def _parts(root: Element) -> Iterator[tuple[Element, list[tuple[str, Element]]]]:
    """Yield each part's entry in the part list, and its measures with their printed numbers."""
    entries = root.findall("part-list/score-part")
    by_id = {entry.get("id"): entry for entry in entries}
    if root.tag == "score-timewise":
        gathered = defaultdict(list)
        for bar in root.iterfind("measure"):
            for part in bar.iterfind("part"):
                gathered[part.get("id")].append((bar.get("number", ""), part))
        found = list(gathered.items())
    else:
        found = [
            (part.get("id"), [(bar.get("number", ""), bar) for bar in part.iterfind("measure")])
            for part in root.iterfind("part")
        ]
    for index, (identity, measures) in enumerate(found):
        unnamed = entries[index] if identity is None and index < len(entries) else etree.Element("score-part")
        yield by_id.get(identity, unnamed), measures


def _outline(page: Page, entry: Element, measures: list[tuple[str, Element]]) -> tuple[PartReader, list[str]]:
    name = words(entry.find("part-name"))
    program = round(child_number(entry, "midi-instrument/midi-program", 0, 128))
    instrument = words(entry.find("score-instrument/instrument-name"))
    drum_keys = {
        drum.get("id"): key - 1
        for drum in entry.iterfind("midi-instrument")
        if (key := round(child_number(drum, "midi-unpitched", 0, 128)))
    }
    reader = PartReader(len(page.parts), drum_keys)
    page.parts.append(
        Part(name=name or instrument, program=program or program_by_name(f"{name} {instrument}"))
    )
    outlines = []
    for index, (printed, element) in enumerate(measures):
        previous = page.measures[index - 1] if index else None
        if index == len(page.measures):
            page.measures.append(Measure(number=_bar_number(printed, previous)))
        outlines.append(reader.outline(element, index, page.measures[index], previous))
    return reader, outlines


def _bar_number(printed: str, previous: Measure | None) -> int:
    if digits := re.match(r"\s*(\d{1,6})", printed):
        return int(digits[1])
    if previous is None:
        return 1
    return previous.number if printed else previous.number + 1  # "X1" is the second half of a split bar


def _slices(outlines: list[str]) -> Iterator[tuple[int, int]]:
    first = size = 0
    for stop, outline in enumerate(outlines, 1):
        size += len(outline)
        if size >= _SLICE_CHARACTERS or stop == len(outlines):
            yield first, stop
            first, size = stop, 0


def _timeline(outlines: list[str], path: Path) -> Any:
    measures = "".join(outlines).replace(
        "<measure>", f"<measure><attributes><divisions>{DIVISIONS}</divisions></attributes>", 1
    )
    text = (
        '<score-partwise><part-list><score-part id="P"/></part-list>'
        f'<part id="P">{measures}</part></score-partwise>'
    )
    return library.load("load_musicxml", io.BytesIO(text.encode()), path)[0]


def _place(page: Page, reader: PartReader, timeline: Any, first: int) -> None:
    """Put a slice's notes and signs on the page, where partitura found them."""
    measures, found = {}, []
    for thing in library.starting(timeline):
        if type(thing).__name__ == "Measure":
            measures[first + thing.number - 1] = thing
        elif getattr(thing, "id", None):
            found.append((int(thing.id), thing))
    for index, measure in measures.items():
        length_q = library.span_q(measure.start, measure.end)
        page.measures[index].length_q = max(page.measures[index].length_q, length_q)
    for identity, note in sorted(found, key=lambda pair: pair[0]):
        index, item = reader.items[identity]
        if isinstance(item, Head):
            library.take_note(item, note, index, measures[index])
            page.heads.append(item)
        else:
            _place_signs(page, item, index, library.span_q(measures[index].start, note.start))


def _place_signs(page: Page, signs: list[Sign], index: int, offset_q: float) -> None:
    for sign in signs:
        sign.place = (index, max(offset_q + sign.place[1], 0.0))
    page.signs.extend(signs)


def _settle_lengths(page: Page) -> None:
    """Give an empty bar its meter's length, and likewise a bar that only a whole rest overfills."""
    ends_q: defaultdict[int, float] = defaultdict(float)
    for head in page.heads:
        ends_q[head.place[0]] = max(ends_q[head.place[0]], head.place[1] + head.length_q)
    metered = False
    for index, (measure, meter) in enumerate(zip(page.measures, page.meters(), strict=True)):
        metered |= measure.meter is not None
        whole_rest = metered and measure.length_q == 4 and ends_q[index] <= meter_q(meter) + 1e-6 < 4
        if whole_rest or not measure.length_q:
            measure.length_q = meter_q(meter)
