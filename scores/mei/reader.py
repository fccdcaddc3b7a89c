"""MEI to a page."""

import re
from collections.abc import Iterator
from pathlib import Path

from scores.errors import ScoreError
from scores.limits import MAX_BARS, MAX_NOTES, check_count
from scores.mei.controls import Controls
from scores.mei.layers import REPEAT_ENDS, REPEAT_STARTS, Layers
from scores.mei.markup import ID, by_id, make_plain, parse_mei, references, text_of
from scores.mei.notes import settle_pitches
from scores.mei.staves import Staves
from scores.mei.values import attribute
from scores.notation.endings import ending_passes
from scores.notation.page import Measure, Page, Sign
from scores.xml.document import Element
from scores.xml.values import BadValue, plain


def read_mei(text: str, path: Path) -> Page:
    check_count(path, len(re.findall(r"<(?:\w+:)?note[\s/>]", text)), MAX_NOTES, "notes")
    check_count(path, len(re.findall(r"<(?:\w+:)?measure[\s/>]", text)), MAX_BARS, "bars")
    root = parse_mei(text, path)
    music = next(root.iter("music"), None)
    if music is None:
        raise ScoreError(f"{path}: an MEI file with no <music> in it")
    if music.xpath("boolean(.//neume | .//staffDef[starts-with(@notationtype, 'mensural')])"):
        raise ScoreError(f"{path}: mensural notation and neumes cannot be played; it needs a modern edition")
    make_plain(music, path)
    try:
        return _Reader(root, music, path).page
    except BadValue as fault:
        raise ScoreError(f"{path}: {fault}") from None


def movements_of(music: Element) -> list[Element]:
    """Return the <mdiv>s that hold notes."""
    return [mdiv for mdiv in music.iter("mdiv") if mdiv.xpath("boolean((score | parts)//layer)")]


class _Reader:
    def __init__(self, root: Element, music: Element, path: Path) -> None:
        self.page = page = _titled_page(root)
        self._path, self._layers = path, Layers(page, music, by_id(music))
        self._events: list[tuple[Element, int, Staves]] = []
        self._extents: dict[str, range] = {}  # the measures of each section and ending, by id
        self._index, self._repeat_starts = 0, False
        performers = [
            text_of(each) for each in root.iterfind("meiHead//perfMedium//perfRes") if not len(each)
        ]
        parts: dict[object, int] = {}
        for mdiv in movements_of(music):
            first = len(page.measures)
            for position, score in enumerate(mdiv.findall("score")[:1] or mdiv.findall("parts/part")):
                self._index, self._repeat_starts = first, False
                self._walk(score, Staves(page, performers, {} if position else parts, path))
            if first < len(page.measures):
                page.measures[first].movement = plain(mdiv.get("label")) or text_of(mdiv.find("label"))
                if order := self._expansion(mdiv, range(first, len(page.measures))):
                    page.orders[first] = order
        self._finish(root)

    def _finish(self, root: Element) -> None:
        page = self.page
        page.fill_empty_measures()
        controls = Controls(page, self._layers)
        for event, index, staves in self._events:
            if event.tag == "tupletSpan" and event in self._layers.tuplets.unplaced:
                page.remark(index, "a tuplet that points to no notes is passed over")
            controls.read(event, index, staves)
        settle_pitches(self._layers.notes)
        # The header's tempo stands in for one that the score leaves out.
        page.signs.append(Sign(kind="words", text=text_of(root.find("meiHead//work/tempo"))))
        page.signs = [sign for sign in page.signs if sign.place[0] < len(page.measures)]

    def _walk(self, parent: Element, staves: Staves) -> None:
        if parent.find("staff") is not None:  # music with no bar lines
            self._measure(parent, staves)
            return
        for child in parent:
            first = self._index
            if child.tag in ("scoreDef", "staffDef"):
                staves.define(child, (first, 0.0))
            elif child.tag == "measure":
                self._measure(child, staves)
            elif child.tag in ("section", "ending"):
                self._walk(child, staves)
            if child.tag == "ending" and self._index > first:
                self.page.measures[first].ending = ending_passes(child.get("n", "")) or ending_passes(
                    child.get("label", "")
                )
                self.page.measures[self._index - 1].ending_stop = True
            if identity := child.get(ID):
                self._extents[identity] = range(first, self._index)

    def _measure(self, element: Element, staves: Staves) -> None:
        index, measures = self._index, self.page.measures
        resting = max((attribute(rest, "num", 1, 10_000, 1) for rest in element.iter("multiRest")), default=1)
        self._index += round(resting)
        check_count(self._path, self._index, MAX_BARS, "bars")
        while len(measures) < self._index:
            printed = len(measures) == index and re.match(r"\s*(\d{1,6})", element.get("n", ""))
            measures.append(
                Measure(number=int(printed[1]) if printed else measures[-1].number + 1 if measures else 1)
            )
        measure, last = measures[index], measures[self._index - 1]
        for definition in element.xpath("scoreDef | staffDef | staff/staffDef"):
            staves.define(definition, (index, 0.0))
        for position, staff in enumerate(element.iterfind("staff"), 1):
            for n, layer in _layers(staff):
                length_q = self._layers.read(
                    layer, n, staves[staff.get("n", str(position)).strip()], staves, index
                )
                measure.length_q = max(measure.length_q, length_q)
        measure.meter, staves.new_meter = measure.meter or staves.new_meter, None
        self._events += [
            (event, index, staves) for event in element if event.tag not in ("staff", "sb", "pb")
        ]
        left, right = element.get("left"), element.get("right")
        measure.repeat_start |= self._repeat_starts or left in REPEAT_STARTS
        self._repeat_starts = right in REPEAT_STARTS
        last.double_bar |= right in ("dbl", "end", "dblheavy")
        if right in REPEAT_ENDS:
            last.repeat_times = 2
        if left in REPEAT_ENDS and index:
            measures[index - 1].repeat_times = 2

    def _expansion(self, mdiv: Element, whole: range) -> list[int]:
        """Return a movement's measures in the order of its first <expansion>; nothing if it has none."""
        expansion = next(mdiv.iter("expansion"), None)
        extents = (
            [self._extents.get(name) for name in references(expansion, "plist")]
            if expansion is not None
            else []
        )
        found = [extent for extent in extents if extent]
        if not found:
            return []
        if None in extents:
            self.page.remark(
                whole.start, "the expansion names a section that is not there, so it is not followed"
            )
            return []
        check_count(self._path, sum(map(len, found)), MAX_BARS, "bars, with its repeats played")
        before = range(whole.start, min(extent.start for extent in found))
        after = range(max(extent.stop for extent in found), whole.stop)
        return [index for extent in (before, *found, after) for index in extent]


def _layers(staff: Element) -> Iterator[tuple[str, Element]]:
    for position, layer in enumerate(staff.iterfind("layer"), 1):
        if not layer.get("sameas"):
            yield layer.get("n", str(position)), layer


def _titled_page(root: Element) -> Page:
    title = root.find(".//titleStmt/title")
    credits = [text_of(title)]
    if title is not None and (title.text or "").strip():
        del title[:]  # its subtitles
    composers = root.xpath(
        ".//titleStmt/composer | .//titleStmt//persName[@role='composer' or @role='creator']"
    )
    date = root.find("meiHead//creation/date")
    return Page(
        title=text_of(title),
        credits=[*credits, *map(text_of, composers)],
        composer=text_of(composers[0]) if composers else "",
        date="" if date is None else f"{text_of(date)} {' '.join(date.values())}",
    )
