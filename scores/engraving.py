"""A score's notation for an engraver such as verovio, with an id on every note."""

import os
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from scores.files.formats import score_format
from scores.files.movements import Movement
from scores.files.text import read_bytes
from scores.mei.markup import ID, parse_mei
from scores.model import Note
from scores.notation.assembly import assemble
from scores.notation.page import Page
from scores.pages import Source, read_page, source_of
from scores.xml.document import Element, parse

_NO_NOTATION = ("midi", "mus", "abc")


@dataclass(frozen=True)
class Engraving:
    text: str
    format: str  # "musicxml", "mei" or "humdrum"
    notes: tuple[Note, ...]  # as `read_score` gives them, but each with its id in `text`


def engraving(
    path: str | os.PathLike[str], *, movement: Movement = None, repeats: bool = True
) -> Engraving | None:
    """Return None for a file that has no notation to engrave. Raises ScoreError, and gives no warnings."""
    path = Path(path)
    if path.suffix.lower() == ".pdm" or score_format(path, read_bytes(path)) in _NO_NOTATION:
        return None
    source, page = page_with_ids(path, movement, repeats)
    text = source.text
    if movement is not None and source.format == "mei":
        text = _only_movement_of(text, {head.id for head in page.heads}, path)
    return Engraving(text, source.format, assemble(page, path, repeats=repeats).notes)


def page_with_ids(path: Path, movement: Movement = None, repeats: bool = True) -> tuple[Source, Page]:
    data = read_bytes(path)
    source = source_of(data, score_format(path, data), path)
    if source.format == "musicxml":
        source = source._replace(text=_with_ids(parse(source.text, path), "id"))
    elif source.format == "mei":
        source = source._replace(text=_with_ids(parse_mei(source.text, path), ID))
    return source, read_page(source, path, repeats=repeats, movement=movement)


def _with_ids(root: Element, attribute: str) -> str:
    seen = set()
    for number, note in enumerate(root.iter("note"), 1):
        name = note.get(attribute, "")
        if name in seen or not (name.isascii() and name.replace("-", "_").replace(".", "_").isidentifier()):
            note.set(attribute, f"agogic-{number}")
        seen.add(name)
    return _text(root)


def _only_movement_of(text: str, ids: set[str], path: Path) -> str:
    root = parse_mei(text, path)
    for mdiv in list(root.iter("mdiv")):
        if ids.isdisjoint(note.get(ID) for note in mdiv.iter("note")):
            mdiv.getparent().remove(mdiv)
    return _text(root)


def _text(root: Element) -> str:
    text: str = etree.tostring(root, encoding="unicode")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + text.replace(f" {ID}=", " xml:id=")
