"""From a notation file to the printed page, by the reader of its format."""

from pathlib import Path
from typing import Literal, NamedTuple

from scores.errors import ScoreError
from scores.files.formats import Format
from scores.files.movements import Movement
from scores.files.text import decode
from scores.notation.excerpt import keep_movement
from scores.notation.page import Page


class Source(NamedTuple):
    format: Literal["musicxml", "mei", "humdrum", "abc"]
    text: str


def source_of(data: bytes, kind: Format, path: Path) -> Source:
    """Return a file's text: unzipped, decoded, and converted if it is MuseScore's."""
    if kind == "humdrum" or kind == "abc":
        return Source(kind, decode(data, path))
    from scores.xml.document import root_name, xml_text

    if kind == "musescore":
        from scores.files.musescore import as_musicxml

        data = as_musicxml(path)
    text = xml_text(data, path)
    root = root_name(text, path)
    if root in ("score-partwise", "score-timewise"):
        return Source("musicxml", text)
    if root in ("mei", "meiCorpus", "music"):
        return Source("mei", text)
    raise ScoreError(f"{path}: XML that starts with <{root[:40]}>, which is neither a MusicXML score nor MEI")


def read_page(source: Source, path: Path, *, repeats: bool, movement: Movement) -> Page:
    if source.format == "abc":
        from scores.abc.reader import read_abc

        return read_abc(source.text, path, movement)
    if source.format == "humdrum":
        from scores.humdrum.reader import read_humdrum

        page = read_humdrum(source.text, path)
    elif source.format == "mei":
        from scores.mei.reader import read_mei

        page = read_mei(source.text, path)
    else:
        from scores.musicxml.reader import read_musicxml

        # The length of the whole is no bar to playing one movement.
        page = read_musicxml(source.text, path, repeats=repeats and movement is None)
    if movement is not None and page.measures:
        keep_movement(page, movement, path)
    return page
