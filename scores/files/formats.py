"""Telling a score's format, and saying what to do with a file that we cannot read."""

import re
from pathlib import Path
from typing import Literal

from scores.errors import ScoreError
from scores.files.text import decode

Format = Literal["xml", "midi", "humdrum", "abc", "mus", "musescore"]

_FORMATS: dict[Format, tuple[str, ...]] = {
    "xml": (".musicxml", ".mxl", ".xml", ".mei"),
    "midi": (".mid", ".midi", ".kar", ".smf", ".rmi"),
    "humdrum": (".krn", ".kern"),
    "abc": (".abc",),
    "mus": (".mus",),
    "musescore": (".mscz", ".mscx"),
}
SUFFIXES = tuple(suffix for suffixes in _FORMATS.values() for suffix in suffixes)

_FINALE = "a Finale file; in Finale choose File > Export > MusicXML, and open that"
_PDF = (
    "a PDF, which holds only a picture of the music; export MusicXML from the program that made it, "
    "or have a scanning program such as Audiveris make MusicXML from it"
)
_TO_EXPORT = {
    ".sib": "a Sibelius file; in Sibelius choose File > Export > MusicXML, and open that",
    ".musx": _FINALE,
    ".dorico": "a Dorico project; in Dorico choose File > Export > MusicXML, and open that",
    ".pdf": _PDF,
    ".nwc": "a NoteWorthy Composer file; export it from there as MusicXML or MIDI",
    ".ly": "LilyPond source; add a \\midi block to it, and open the MIDI file that LilyPond writes",
    **dict.fromkeys((".cap", ".capx"), "a capella file; export it from there as MusicXML"),
    **dict.fromkeys(
        (".gp", ".gp3", ".gp4", ".gp5", ".gpx"), "a Guitar Pro file; export it from there as MusicXML"
    ),
}
# Finale's own files end in .mus too.
_SIGNATURES = {b"ENIGMA": _FINALE, b"Finale": _FINALE, b"%PDF": _PDF, b"\x0fSIBELIUS": _TO_EXPORT[".sib"]}


def score_format(path: Path, data: bytes) -> Format:
    """Tell the format by the suffix, or by the content where that says nothing. Raises ScoreError."""
    suffix = path.suffix.lower()
    if data.startswith(b"MThd"):
        return "midi"
    if advice := _TO_EXPORT.get(suffix) or next(
        (a for start, a in _SIGNATURES.items() if data.startswith(start)), None
    ):
        raise ScoreError(f"{path}: {advice}")
    if not data:
        raise ScoreError(f"{path}: the file is empty")
    if kind := next((k for k, suffixes in _FORMATS.items() if suffix in suffixes), None) or _by_content(
        path, data
    ):
        return kind
    raise ScoreError(f"{path}: not a score in a format that can be read ({', '.join(SUFFIXES)} or .pdm)")


def _by_content(path: Path, data: bytes) -> Format | None:
    if data.startswith(b"PK"):
        return "xml"
    if data[8:12] == b"RMID":
        return "midi"
    try:
        text = decode(data, path).lstrip()
    except ScoreError:
        return None
    if text.startswith("<"):
        return "xml"
    if re.search(r"(?:^|\t)\*\*kern\b", text, re.MULTILINE):
        return "humdrum"
    if re.search(r"^X: *\d", text, re.MULTILINE) and re.search("^K:", text, re.MULTILINE):
        return "abc"
    return "mus" if re.search(r"\bmono-track\b|\(\s*bar\s+\d", text, re.IGNORECASE) else None
