"""Showing text safely, and writing files whole or not at all."""

import atexit
import os
import signal
import stat
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pdmfile.errors import PdmError


def plain(text: str) -> str:
    """Return text that is safe to show on one line: no escape codes and no changes of direction."""
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_CHANGES else c
        for c in text
    )


_DIRECTION_CHANGES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_ENDING = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK") if hasattr(signal, name)
]
_drafts: set[Path] = set()  # being written now, on any thread


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` only if the block succeeds."""
    if "\0" in str(path):
        raise PdmError(f"{plain(str(path))}: cannot be written: a name cannot hold a null character")
    try:
        target = Path(os.path.realpath(path))
        try:
            mode = target.stat().st_mode
        except FileNotFoundError:
            mode = None
        if mode is not None and not stat.S_ISREG(mode):
            raise PdmError(f"{path}: cannot be written: it is a folder or a device, not a file")
        # A name may have 255 bytes, and a letter may take four.
        with _draft(
            target.with_name(f".{target.stem[:40]}.{os.urandom(4).hex()}{path.suffix[:20]}")
        ) as draft:
            yield draft
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            os.replace(draft, target)
    except OSError as fault:
        if fault.strerror is None:  # one of ours, with its own message
            raise
        raise PdmError(f"{path}: cannot be written: {fault.strerror}") from None


@atexit.register
def remove_drafts() -> None:
    """For a process that ends while files are being written."""
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()


def guard_drafts() -> list[int]:
    """While there are drafts, have each signal that would end the process at once remove them first.

    Returns the signals that it took. Only the main thread can take any.
    """
    if not _drafts or threading.current_thread() is not threading.main_thread():
        return []
    taken = [number for number in _ENDING if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _end)
    return taken


def _end(number: int, _frame: object) -> None:
    remove_drafts()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    _drafts.add(path)
    taken = guard_drafts()
    try:
        path.touch(exist_ok=False)
        yield path
    finally:
        with suppress(OSError):
            path.unlink()
        _drafts.discard(path)
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
