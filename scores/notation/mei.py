"""MEI to a page: partitura's notes, with the commonest marks that it drops."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

from lxml import etree

from scores.limits import MAX_NOTES, check_count
from scores.notation import library
from scores.notation.document import Element
from scores.notation.page import Head, Page, Sign, key_alter, natural_pitch
from scores.notation.timelines import checked_qpm, page_from
from scores.notation.xml_signs import ending_passes
from scores.text import one_line

_ID = "{http://www.w3.org/XML/1998/namespace}id"
_UNNAMED = "agogic-"  # partitura wants an id on everything
_ARTICULATIONS = {
    "stacc": "staccato",
    "stacciss": "staccatissimo",
    "ten": "tenuto",
    "acc": "accent",
    "marc": "marcato",
}


def read_mei(root: Element, path: Path) -> Page:
    check_count(path, sum(1 for _ in root.iter("{*}note")), MAX_NOTES, "notes")
    for number, element in enumerate(root.iter()):
        element.set(_ID, element.get(_ID) or f"{_UNNAMED}{number}")
    timelines = library.load_text("load_mei", etree.tostring(root), path)
    page, notes = page_from([list(staves) for _, staves in groupby(timelines, _instrument)], path)
    page.title = _text(root.find(".//{*}titleStmt/{*}title"))
    page.composer = _text(root.find(".//{*}titleStmt/{*}composer"))
    heads = {head.id: head for head in page.heads}
    _apply_keys(page.heads, notes)
    _read_notes(root, heads)
    _read_measures(root, page, heads, path)
    for head in page.heads:
        head.id = "" if head.id.startswith(_UNNAMED) else head.id
    return page


def _instrument(timeline: Any) -> int:
    """Staves under one brace are one instrument."""
    return id(timeline.parent if getattr(timeline.parent, "group_symbol", None) == "brace" else timeline)


def _text(element: Element | None) -> str:
    return "" if element is None else one_line("".join(element.itertext()))[:200]


def _apply_keys(heads: list[Head], notes: dict[str, Any]) -> None:
    """Give a note with no accidental of its own the one that holds in its bar or key."""
    pitches: dict[tuple[int, int, int, int], int] = {}
    for head in heads:
        line = (head.part, head.staff, head.place[0], head.degree)
        if notes[head.id].alter is None:
            head.pitch = pitches.get(line, natural_pitch(head.degree) + key_alter(head.degree, head.sharps))
        pitches[line] = head.pitch


def _read_notes(root: Element, heads: dict[str, Head]) -> None:
    for note in root.iter("{*}note"):
        if head := heads.get(note.get(_ID)):
            chord = next(note.iterancestors("{*}chord"), note)
            heads.setdefault(chord.get(_ID), head)
            head.tied |= bool({"i", "m"} & set((note.get("tie") or chord.get("tie", "")).split()))
            marks = " ".join(element.get("artic", "") for element in chord.iter()).split()
            head.marks = frozenset(_ARTICULATIONS[mark] for mark in marks if mark in _ARTICULATIONS)
            head.sung = note.find(".//{*}syl") is not None
    for slur in root.iter("{*}slur"):
        first, last = (heads.get(slur.get(end, "").lstrip("#")) for end in ("startid", "endid"))
        if first and last:
            first.slur_starts += (slur.get(_ID),)
            last.slur_ends += (slur.get(_ID),)


def _read_measures(root: Element, page: Page, heads: dict[str, Head], path: Path) -> None:
    parts = dict(enumerate(dict.fromkeys((head.part, head.staff) for head in page.heads), 1))
    meters = page.meters()
    if (opening := root.find(".//{*}scoreDef[@midi.bpm]")) is not None:
        page.signs.append(Sign(kind="tempo", value=checked_qpm(opening.get("midi.bpm"), path)))
    elements = root.iterfind(".//{*}music//{*}measure")
    for index, (element, measure) in enumerate(zip(elements, page.measures, strict=False)):
        measure.repeat_start |= element.get("left") in ("rptstart", "rptboth")
        measure.repeat_times = 2 * (element.get("right") in ("rptend", "rptboth"))
        measure.double_bar = element.get("right") in ("dbl", "end")
        if element.get("right") in ("rptstart", "rptboth") and index + 1 < len(page.measures):
            page.measures[index + 1].repeat_start = True
        if (ending := next(element.iterancestors("{*}ending"), None)) is not None:
            inside = ending.findall(".//{*}measure")
            measure.ending = ending_passes(ending.get("n", "")) if element is inside[0] else None
            measure.ending_stop = element is inside[-1]
        for mark in element.iterchildren("{*}tempo", "{*}dynam", "{*}dir"):
            anchor = heads.get(mark.get("startid", "").lstrip("#"))
            beat = max(_leading_number(mark.get("tstamp", "")) - 1, 0)
            place = anchor.place if anchor else (index, beat * 4 / meters[index][1])
            part = parts.get(int(_leading_number(mark.get("staff", ""))), (0, 0))[0]
            page.signs.append(Sign(kind="words", part=part, place=place, text=_text(mark)))
            if bpm := mark.get("midi.bpm"):
                page.signs.append(Sign(kind="tempo", place=place, value=checked_qpm(bpm, path)))


def _leading_number(text: str) -> float:
    found = re.match(r"\d{1,4}(?:\.\d+)?", text)
    return float(found[0]) if found else 1.0
