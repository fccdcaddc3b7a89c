"""Showing text safely, and writing files whole or not at all."""

import os
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pdmfile.errors import PdmError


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
