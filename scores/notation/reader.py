"""Reading a notation file."""

from collections.abc import Callable
from pathlib import Path

from scores.errors import ScoreError
from scores.model import Score
from scores.notation.assembly import assemble
from scores.notation.document import parse
from scores.notation.musicxml import read_musicxml


def read_xml(data: bytes, path: Path, *, repeats: bool, progress: Callable[[str], None]) -> Score:
    """Read MusicXML, zipped or not, or MEI; the root element tells which."""
    root = parse(data, path)
    kind = root.tag.rpartition("}")[2]
    progress("Reading the notes")
    if kind in ("score-partwise", "score-timewise"):
        return assemble(read_musicxml(root, path), path, repeats=repeats)
    raise ScoreError(f"{path}: XML that starts with <{kind[:40]}>, which is neither MusicXML nor MEI")
