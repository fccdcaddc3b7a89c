"""MEI made plain: one reading of its editorial markup, copies written out, and its texts and references."""

import re
from copy import deepcopy
from pathlib import Path

from lxml import etree

from scores.files.text import one_line
from scores.limits import MAX_NESTING, MAX_NOTES, check_count
from scores.notation.page import MAX_TEXT
from scores.xml.document import Element, parse

ID = "xml-id"  # renamed from xml:id, whose slips the XML parser would refuse

_PREFERRED = {"app": ("lem",), "choice": ("corr", "reg", "expan"), "subst": ("add",)}
_WRAPPERS = (
    *("app", "lem", "rdg", "rdgGrp", "choice", "corr", "sic", "reg", "orig", "expan", "abbr", "subst", "add"),
    *("supplied", "unclear", "damage", "restore", "del", "ossia"),
)
_NOT_MUSIC = ("annot", "oStaff", "oLayer", "pgHead", "pgHead2", "pgFoot", "pgFoot2")


def parse_mei(text: str, path: Path) -> Element:
    return parse(text.replace("xml:id", ID), path)


def make_plain(music: Element, path: Path) -> None:
    for choice in list(music.iter(*_PREFERRED)):
        wanted = [child for child in choice if child.tag in _PREFERRED[choice.tag]] or choice[:1]
        choice[:] = wanted if choice.tag == "subst" else wanted[:1]
    for group in list(music.iter("rdgGrp", "ossia")):
        group[:] = ([child for child in group if child.tag in ("lem", "staff", "layer")] or group[:])[:1]
    for deleted in list(music.iter("del")):
        if next(deleted.iterancestors("restore"), None) is None:
            deleted.clear(keep_tail=True)
    etree.strip_elements(music, *_NOT_MUSIC, with_tail=False)
    etree.strip_tags(music, *_WRAPPERS)
    _write_out_copies(music, path)


def _write_out_copies(music: Element, path: Path) -> None:
    copies = music.xpath(".//*[@copyof]")
    sources = by_id(music) if copies else {}
    added = 0
    for copy in copies:
        if (source := sources.get(reference(copy, "copyof"))) is None:
            continue
        for name, value in source.items():
            if name != ID and name not in copy.attrib:
                copy.set(name, value)
        if len(copy) or source in copy.iterancestors():
            continue
        added += sum(1 for _ in source.iter())
        check_count(path, added, MAX_NOTES, "copied elements")
        copy.text = source.text
        copy.extend([deepcopy(child) for child in source])
        for inner in copy.iterdescendants():
            inner.attrib.pop(ID, None)
        deepest = max((sum(1 for _ in inner.iterancestors()) for inner in copy.iter()), default=0)
        check_count(path, deepest, MAX_NESTING, "levels of nesting")


def by_id(top: Element) -> dict[str, Element]:
    return {identity: element for element in top.iter() if (identity := element.get(ID))}


def references(element: Element, attribute: str) -> list[str]:
    return [pointer.rpartition("#")[2] for pointer in element.get(attribute, "").split()]


def reference(element: Element, attribute: str) -> str:
    return next(iter(references(element, attribute)), "")


def text_of(element: Element | None) -> str:
    if element is None:
        return ""
    for mark in element.iter("lb", "symbol", "titlePart"):
        if not mark.text or mark.tag == "titlePart":
            glyph = re.fullmatch(r"(?:U\+|#x)(E[0-9A-F]{3})", mark.get("glyph.num", ""))
            mark.text = chr(int(glyph[1], 16)) if glyph else f" {mark.text or ''}"
    return one_line("".join(element.itertext())[: 4 * MAX_TEXT])[:MAX_TEXT]
