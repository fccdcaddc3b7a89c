"""Reading a score's bytes, and its text in whatever encoding an editor saved it."""

import codecs
import os
import unicodedata
from pathlib import Path

from scores.errors import ScoreError
from scores.limits import MAX_FILE_BYTES

_SNIFFED_BYTES = 64
_MAX_ZERO_SHARE = 0.02


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the read is bounded too.
            if os.fstat(file.fileno()).st_size <= max_bytes:
                data = file.read(max_bytes + 1)
                if len(data) <= max_bytes:
                    return data
    except OSError as fault:
        raise ScoreError(f"{path}: cannot be read: {fault.strerror}") from None
    raise ScoreError(f"{path}: larger than the limit of {max_bytes // 2**20} MB")


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, max_bytes), path)


def decode(data: bytes, path: Path) -> str:
    """Return text with "\\n" line ends and no byte-order mark. `path` is for messages."""
    wide = _wide_encoding(data)
    for encoding in (wide,) if wide else ("utf-8", "cp1252", "latin-1"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Director Musices pads some strings with a zero byte, so a few are no sign of a binary file.
        if text.count("\0") <= len(text) * _MAX_ZERO_SHARE:
            return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise ScoreError(f"{path}: not a text file, or its text is damaged; save it as UTF-8")


def _wide_encoding(data: bytes) -> str | None:
    """Tell UTF-32 and UTF-16 by a byte-order mark, or else by the zero bytes of their ASCII letters."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:_SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) <= len(head):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def one_line(text: str) -> str:
    """Return a name from a file with its control characters and runs of white space as single spaces."""
    shown = "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)
    return unicodedata.normalize("NFC", " ".join(shown.split()))
