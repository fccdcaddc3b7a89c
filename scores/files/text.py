"""Reading a score's bytes and text, with faults raised as ScoreError."""

import unicodedata
from pathlib import Path

from pdmfile import text as files
from scores.errors import ScoreError


def read_bytes(path: Path, max_bytes: int = files.MAX_FILE_BYTES) -> bytes:
    return files.read_bytes(path, max_bytes, ScoreError)


def read_text(path: Path, max_bytes: int = files.MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, max_bytes), path)


def decode(data: bytes, path: Path) -> str:
    return files.decode(data, path, ScoreError)


def one_line(text: str) -> str:
    """Return a name from a file with its control characters and runs of white space as single spaces."""
    if not text.isprintable():
        text = "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)
    return unicodedata.normalize("NFC", " ".join(text.split()))
