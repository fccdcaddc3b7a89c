"""Reading a notation file."""

from collections.abc import Callable
from pathlib import Path

from scores.errors import ScoreError
from scores.model import Score
from scores.notation.assembly import assemble
from scores.notation.document import parse
from scores.notation.kern import read_kern
from scores.notation.mei import read_mei
from scores.notation.musicxml import read_musicxml
from scores.notation.page import Page
from scores.text import decode


def read_notation(
    data: bytes, path: Path, *, kern: bool, repeats: bool, progress: Callable[[str], None]
) -> Score:
    """Read Humdrum, or else MusicXML, zipped or not, or MEI."""
    progress("Reading the notes")
    page = read_kern(decode(data, path), path) if kern else _read_xml(data, path)
    progress("Playing out repeats and ornaments")
    return assemble(page, path, repeats=repeats)


def _read_xml(data: bytes, path: Path) -> Page:
    root = parse(data, path)
    kind = root.tag.rpartition("}")[2]
    if kind in ("score-partwise", "score-timewise"):
        return read_musicxml(root, path)
    if kind == "mei":
        return read_mei(root, path)
    raise ScoreError(f"{path}: XML that starts with <{kind[:40]}>, which is neither a MusicXML score nor MEI")
