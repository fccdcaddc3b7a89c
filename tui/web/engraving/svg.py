"""Making verovio's SVG safe to put in a page. MEI can carry SVG and links of its own, so we keep only
what an engraving needs."""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

_SHAPES = {"path", "polygon", "polyline", "ellipse", "circle", "rect", "line", "use"}
_TAGS = _SHAPES | {"svg", "defs", "g", "text", "tspan"}
_ATTRIBUTES = {
    *("d", "points", "x", "y", "x1", "y1", "x2", "y2", "cx", "cy", "r", "rx", "ry", "width", "height"),
    *("transform", "stroke-width", "stroke-linecap", "stroke-linejoin", "stroke-dasharray", "visibility"),
    *("font-size", "font-weight", "font-style", "font-family", "text-anchor", "fill-opacity"),
}
_STYLED = {"ending", "fing", "reh", "tempo", "dir", "dynam", "mNum"}  # the classes that score.css knows
_GLYPH = re.compile(r"#?([0-9A-F]{4,5})-\w+")
_PARSER = etree.XMLParser(recover=True, resolve_entities=False, remove_comments=True, remove_pis=True)


def parsed(text: str) -> Any:
    """Verovio's SVG or MEI, with plain tags."""
    root = etree.fromstring(text.encode(errors="replace"), _PARSER)
    for element in root.iter("{*}*"):
        element.tag = element.tag.rpartition("}")[2]
    return root


def classes(element: Any) -> list[str]:
    return str(element.get("class", "")).split()


def cleaned(page: Any, heads: Mapping[str, int], line: int) -> str:
    """The drawing alone, with its notes numbered as in `heads`, and glyph ids that no other line has."""
    drawing = page.find("svg")
    root = etree.Element("svg", viewBox=drawing.get("viewBox"))
    for part in (*page.findall("defs"), *drawing):
        _copy(part, root, heads, line)
    return str(etree.tostring(root, encoding="unicode", method="html"))


def _copy(element: Any, parent: Any, heads: Mapping[str, int], line: int) -> None:
    tag, names = element.tag, classes(element)
    if tag not in _TAGS or tag == "svg" or "placeholder" in names:
        return
    kept = {name: value for name, value in element.items() if name in _ATTRIBUTES}
    if element.get("fill") == "none":
        kept["fill"] = "none"
    if styled := _STYLED.intersection(names):
        kept["class"] = min(styled)
    if "note" in names and element.get("id") in heads:
        kept["data-head"] = str(heads[element.get("id")])
    if parent.tag == "defs" and (glyph := _GLYPH.fullmatch(element.get("id", ""))):
        kept["id"] = f"{glyph[1]}-{line}"
    if tag == "use" and (glyph := _GLYPH.fullmatch(element.get("href", ""))):
        kept["href"] = f"#{glyph[1]}-{line}"
    copy = etree.SubElement(parent, tag, kept) if kept or tag != "g" else parent
    if tag in ("text", "tspan"):
        copy.text = element.text
    for child in element:
        _copy(child, copy, heads, line)
