"""MusicXML to a page. Each measure is let go once it is read, so a long score needs little memory."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from scores.clock import meter_q
from scores.errors import ScoreError
from scores.limits import MAX_BARS, MAX_NOTES, MAX_VOICES, check_count, check_length
from scores.musicxml.part import PartReader
from scores.notation.form import playing_order
from scores.notation.page import SAME_Q, Measure, Page
from scores.notation.route import lay_out, make_clock
from scores.notation.tempo_plan import tempo_plan
from scores.xml.document import Element, stream
from scores.xml.values import BadValue, words

_MANY_NOTES = 100_000  # from here on, the limits are checked on an outline first
_NOTE = re.compile(r"<note[\s>](?:[^<]*+(?:<(?!/?note[\s>])[^<]*+)*+)</note>")


def read_musicxml(text: str, path: Path, *, repeats: bool = True) -> Page:
    notes = text.count("</note>")
    check_count(path, notes, 2 * MAX_NOTES, "notes and rests")
    if notes > _MANY_NOTES or text.count("</measure>") > MAX_BARS // 2:
        _check_outline(text, path, repeats)
    return _read(text, path)


def _check_outline(text: str, path: Path, repeats: bool) -> None:
    """Refuse a score that its repeats make too long, from its bar lines and tempos alone."""
    counts: defaultdict[int, int] = defaultdict(int)
    outline = _NOTE.sub(
        lambda note: "\n" * note[0].count("\n") + "<struck/>" * ("<rest" not in note[0]), text
    )
    page = _read(outline, path, counts)
    if not page.measures:
        return
    order = playing_order(page, path) if repeats else list(range(len(page.measures)))
    check_count(path, sum(counts[index] for index in order), MAX_NOTES, "notes, with its repeats played")
    if page.measures[0].meter:
        route = lay_out(page, order)
        # Without its notes, each bar has its meter's length; half of that is a safe least.
        check_length(path, make_clock(route, tempo_plan(page)).ms(route[-1].onset_q) / 2)


def _read(text: str, path: Path, counts: defaultdict[int, int] | None = None) -> Page:
    page = Page()
    readers: dict[object, PartReader] = {}
    try:
        for element in stream(text, path, "measure"):
            if element.getparent() is None:
                _read_header(page, element)
                break
            for key, part, content in _contents(element):
                if key not in readers:
                    check_count(path, len(readers) + 1, MAX_VOICES, "parts")
                    readers[key] = PartReader(page, _entry(part, len(readers)))
                index = readers[key].measures_read
                if index == len(page.measures):
                    check_count(path, index + 1, MAX_BARS, "bars")
                    page.measures.append(_measure(element.get("number", ""), page))
                readers[key].read(content)
                if counts is not None:
                    counts[index] += len(content.findall("struck"))
            element.clear()
    except BadValue as fault:
        raise ScoreError(f"{path}: {fault}") from None
    for reader in readers.values():
        page.heads += reader.heads
        page.signs += reader.signs
    _settle_lengths(page)
    _find_movements(page)
    return page


def _contents(measure: Element) -> Iterator[tuple[object, Element, Element]]:
    """Yield what identifies each part in a measure, the <part>, and the element that holds its notes."""
    parent = measure.getparent()
    if parent.tag.endswith("score-timewise"):
        for part in measure.iterfind("part"):
            yield part.get("id"), part, part
    elif parent.tag.rpartition("}")[2] == "part":
        yield parent, parent, measure


def _entry(part: Element, index: int) -> Element:
    """Return a part's entry in the part list."""
    entries = part.getroottree().getroot().findall("part-list/score-part")
    unnamed = (
        entries[index] if part.get("id") is None and index < len(entries) else etree.Element("score-part")
    )
    return {entry.get("id"): entry for entry in entries}.get(part.get("id"), unnamed)


def _read_header(page: Page, root: Element) -> None:
    places = ("movement-title", "work/work-title", "credit[credit-type='title']/credit-words")
    page.title = next((title for place in places if (title := words(root.find(place)))), "")
    page.movement = words(root.find("movement-title"))
    credited = " ".join(map(words, root.iterfind("credit[credit-type='composer']/credit-words")))
    page.composer = words(root.find("identification/creator[@type='composer']")) or credited
    page.composer_dates = credited
    page.credits = list(
        map(words, root.xpath("work/* | movement-title | identification/creator | credit/credit-words"))
    )


def _measure(printed: str, page: Page) -> Measure:
    if digits := re.match(r"\s*(\d{1,6})", printed):
        return Measure(number=int(digits[1]))
    if not page.measures:
        return Measure(number=1)
    return Measure(number=page.measures[-1].number + (not printed))  # "X1" is the second half of a split bar


def _settle_lengths(page: Page) -> None:
    """Give an empty bar its meter's length, and likewise a bar that only a whole rest overfills."""
    ends_q: defaultdict[int, float] = defaultdict(float)
    for head in page.heads:
        ends_q[head.place[0]] = max(ends_q[head.place[0]], head.place[1] + head.length_q)
    metered = False
    for index, (measure, meter) in enumerate(zip(page.measures, page.meters(), strict=True)):
        metered |= measure.meter is not None
        if metered and measure.length_q == 4 and ends_q[index] <= meter_q(meter) + SAME_Q < 4:
            measure.length_q = 0.0
    page.fill_empty_measures()


def _find_movements(page: Page) -> None:
    """A movement starts where, after a double bar, there is a time signature and the numbers start again."""
    for before, measure in zip(page.measures, page.measures[1:], strict=False):
        if (
            measure.number <= 1 < before.number
            and measure.meter
            and (before.double_bar or before.repeat_times)
        ):
            measure.movement = ""
