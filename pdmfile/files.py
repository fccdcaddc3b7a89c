"""Reading text as editors save it, and writing files whole or not at all."""

import codecs
import os
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pdmfile.errors import PdmError

MAX_FILE_BYTES = 128 * 2**20

# UTF-32's mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES, error: type[ValueError] = PdmError) -> str:
    """Return a file's text with "\\n" line ends, whatever its encoding. Faults are raised as `error`."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except OSError as fault:
        raise error(f"{path}: cannot be read: {fault.strerror}") from None
    if too_large or len(data) > max_bytes:
        raise error(f"{path}: larger than the limit of {max_bytes // 2**20} MB")
    try:
        text = _decode(data)
    except UnicodeDecodeError as fault:
        raise error(f"{path}: broken {fault.encoding} text at byte {fault.start}; save it as UTF-8") from None
    if "\0" in text:
        raise error(f"{path}: not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:64]
    if head[1::2].count(0) > len(head) / 4:
        return data.decode("utf-16-le")
    if head[0::2].count(0) > len(head) / 4:
        return data.decode("utf-16-be")
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def plain(text: str) -> str:
    """Return text that is safe to show on one line: no escape codes and no changes of direction."""
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_CHANGES else c
        for c in text
    )


_DIRECTION_CHANGES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` only if the block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise PdmError(f"{path}: cannot be written: it is a folder or a device, not a file")
    draft = target.with_name(f".{target.stem[:100]}.{os.urandom(4).hex()}{path.suffix}")
    try:
        draft.touch(exist_ok=False)
        try:
            yield draft
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as fault:
        if fault.strerror is None:  # one of ours, with its own message
            raise
        raise PdmError(f"{path}: cannot be written: {fault.strerror}") from None
