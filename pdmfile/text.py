"""Reading a file's bytes, and its text in whatever encoding an editor saved it."""

import codecs
import os
import re
from pathlib import Path

from pdmfile.errors import PdmError

MAX_FILE_BYTES = 128 * 2**20
_SNIFFED_BYTES = 64
_MAX_ZERO_SHARE = 0.02
# Two full-width kana in a row, which Western text in a code page does not give.
_KANA = re.compile("[ぁ-んァ-ン]{2}")


def path_of(value: object, error: type[ValueError] = PdmError) -> Path:
    """A script's argument as a path. Faults are raised as `error`, here and below."""
    name = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(name, str) or "\0" in name:
        raise error(f"{repr(value)[:60]} is not a name or a path")
    return Path(name)


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES, error: type[ValueError] = PdmError) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the read is bounded too.
            if os.fstat(file.fileno()).st_size <= max_bytes:
                data = file.read(max_bytes + 1)
                if len(data) <= max_bytes:
                    return data
    except OSError as fault:
        raise error(f"{path}: cannot be read: {fault.strerror}") from None
    raise error(f"{path}: larger than the limit of {max_bytes // 2**20} MB")


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES, error: type[ValueError] = PdmError) -> str:
    text = decode(read_bytes(path, max_bytes, error), path, error)
    if "\0" in text:
        raise error(f"{path}: not a text file")
    return text


def decode(data: bytes, path: Path, error: type[ValueError] = PdmError) -> str:
    """Return text with "\\n" line ends and no byte-order mark. `path` is for messages."""
    try:
        text = _decoded(data)
    except UnicodeDecodeError as fault:
        raise error(f"{path}: broken {fault.encoding} text at byte {fault.start}; save it as UTF-8") from None
    # Director Musices pads some strings with a zero byte, so a few are no sign of a binary file.
    if text.count("\0") > len(text) * _MAX_ZERO_SHARE:
        raise error(f"{path}: not a text file")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def may_be_shift_jis(data: bytes) -> bool:
    """Whether text that is not UTF-8 is whole as Shift-JIS. Western text can be so by chance."""
    return _attempt(data, "utf-8") is None and _attempt(data, "cp932") is not None


def _decoded(data: bytes) -> str:
    if wide := _wide_encoding(data):
        return data.decode(wide)
    if (text := _attempt(data, "utf-8")) is not None:
        return text
    if (text := _attempt(data, "cp932")) and _KANA.search(text):
        return text
    return _attempt(data, "cp1252") or data.decode("latin-1")


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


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
