"""Reading a score in any format that we know."""

import gc
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scores.errors import ScoreError
from scores.model import Score
from scores.text import decode, read_bytes

_FORMATS = {
    **dict.fromkeys((".musicxml", ".mxl", ".xml", ".mei"), "xml"),
    **dict.fromkeys((".mid", ".midi", ".kar", ".smf", ".rmi"), "midi"),
    **dict.fromkeys((".krn", ".kern"), "kern"),
    ".mus": "mus",
}
SUFFIXES = tuple(_FORMATS)

_NEED_EXPORT = (".mscz", ".mscx", ".sib", ".musx", ".dorico", ".cap", ".capx", ".gp", ".gp5", ".gpx", ".nwc")


def read_score(
    path: str | os.PathLike[str], *, repeats: bool = True, progress: Callable[[str], None] | None = None
) -> Score:
    """Read a local file, without analysing it. Anything wrong with the file raises ScoreError.

    With `repeats` false, each bar is played once, as printed. `progress` is told each stage in a few words.
    """
    path = Path(path)
    report = progress or (lambda stage: None)
    report("Opening the score")
    data = read_bytes(path)
    kind = score_format(path, data)
    # Each reader is imported only when it is needed: some take seconds.
    with collector_paused():
        if kind == "mus":
            from scores.mus import read_mus

            return read_mus(path)
        if kind == "midi":
            from scores.midi.reader import read_midi

            return read_midi(data, path)
        from scores.notation.reader import read_notation

        return read_notation(data, path, kern=kind == "kern", repeats=repeats, progress=report)


def score_format(path: Path, data: bytes) -> str:
    """Return "xml", "midi", "kern" or "mus", by the suffix, or by the content where that says nothing."""
    suffix = path.suffix.lower()
    if data.startswith(b"MThd"):
        return "midi"
    if suffix in _NEED_EXPORT or data.startswith(b"ENIGMA"):  # Finale's own files end in .mus too
        raise ScoreError(f"{path}: a notation program's own file; export it from there as MusicXML")
    if not data:
        raise ScoreError(f"{path}: the file is empty")
    if kind := _FORMATS.get(suffix) or _format_by_content(path, data):
        return kind
    raise ScoreError(f"{path}: not a score in a format that can be read ({', '.join(SUFFIXES)} or .pdm)")


def _format_by_content(path: Path, data: bytes) -> str | None:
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
        return "kern"
    return "mus" if re.search(r"\bmono-track\b|\(\s*bar\s+\d", text, re.IGNORECASE) else None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold off the garbage collector, which would search a growing score again and again for nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
