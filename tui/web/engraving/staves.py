"""Engraving with verovio, a line at a time. It holds the GIL for seconds, so only the worker calls it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import verovio

from pdmfile.piece import Piece
from pdmfile.values import ROUNDING_MS
from scores.errors import ScoreError
from scores.model import Note
from tui.web.engraving import svg
from tui.web.engraving.lines import BarPass, Line
from tui.web.engraving.placing import Placing, Visit

_UNITS = 10  # of the SVG, in each of the page's
_MARGIN = 40
_HALF_HEAD = 110
_LEAST_SHARE = 0.5  # of the notes that must be found in the drawing, for it to be followed
_NUMBER = re.compile(r"-?\d+")
_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "expandNever": True,
    "footer": "none",
    "header": "none",
    "minLastJustification": 0.6,
    "pageHeight": 60_000,
    "pageMarginBottom": 10,
    "pageMarginLeft": _MARGIN,
    "pageMarginRight": _MARGIN // 2,
    "pageMarginTop": _MARGIN // 2,
    "smuflTextFont": "none",
    "spacingLinear": 0.28,
    "spacingStaff": 9,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    "systemMaxPerPage": 1,
}


def engraved_lines(piece: Piece, text: str, kind: str, notes: Sequence[Note], width: int) -> Iterator[Line]:
    """`kind` is the text's format, and `notes` carry its ids. Raises ScoreError before the first line."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions({**_OPTIONS, "inputFrom": kind, "pageWidth": width // _UNITS})
    if not toolkit.loadData(text):
        raise ScoreError("verovio cannot read it")
    placing = Placing(piece, notes, svg.parsed(toolkit.getMEI()))
    if placing.share < _LEAST_SHARE:
        raise ScoreError("its notes were not found in the engraving")
    for number in range(1, toolkit.getPageCount() + 1):
        page = svg.parsed(toolkit.renderToSVG(number))
        if measures := _groups(page, "measure"):
            yield _line(page, measures, placing, number)


def _line(page: Any, measures: list[Any], placing: Placing, number: int) -> Line:
    places = {note.get("id"): x for note in _groups(page, "note") if (x := _place(note)) is not None}
    heads = {name: head for head, name in enumerate(places)}
    bars: list[BarPass] = []
    heights = []
    for measure in measures:
        rules = [
            _numbers(path.get("d")) for staff in _groups(measure, "staff") for path in staff.findall("path")
        ]
        heights += [rule[1] + _MARGIN // 2 * _UNITS for rule in rules]
        edges = [x + _MARGIN * _UNITS for rule in rules for x in rule[::2]] or [0]
        bars += (_bar(visit, min(edges), max(edges), places) for visit in placing.visits[measure.get("id")])
    _, _, width, height = _numbers(page.find("svg").get("viewBox"))
    return Line(
        svg=svg.cleaned(page, heads, number),
        width=width,
        height=height,
        top=min(heights, default=0),
        bottom=max(heights, default=height),
        bars=bars,
        notes=[(head, *entry) for name, head in heads.items() for entry in placing.times.get(name, ())],
    )


def _bar(visit: Visit, left: int, right: int, places: dict[str, int]) -> BarPass:
    onsets: dict[float, int] = {}
    for note in visit.notes:
        if note.id in places and note.onset_ms < visit.end_ms:
            time_ms = note.onset_ms if note.onset_ms > visit.start_ms + ROUNDING_MS else visit.start_ms
            onsets[time_ms] = min(places[note.id], onsets.get(time_ms, right))
    stops, x = [], left
    for time_ms, place in sorted({visit.start_ms: left, **onsets, visit.end_ms: right}.items()):
        stops.append((round(time_ms, 2), x := max(x, place)))
    return BarPass(number=visit.number, left=left, right=right, stops=stops)


def _groups(parent: Any, name: str) -> list[Any]:
    return [group for group in parent.iter("g") if svg.classes(group)[:1] == [name]]


def _place(note: Any) -> int | None:
    """The middle of a note's head, across the line."""
    glyph = note.find(".//use")
    numbers = [] if glyph is None else _numbers(glyph.get("transform"))
    return numbers[0] + _MARGIN * _UNITS + _HALF_HEAD if numbers else None


def _numbers(text: str | None) -> list[int]:
    return [int(number) for number in _NUMBER.findall(text or "")]
