"""The terminal under the interface. The engine's process imports this too, so it stays light."""

import io
import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

if sys.platform != "win32":
    import termios

_OUT, _ERRORS = 1, 2
_LOCAL_FLAGS = 3  # their place among a terminal's attributes
_MODES_OFF = (1000, 1003, 1004, 1006, 1015, 1016, 2004, 2026, 2048)  # mouse, focus, paste and resize reports
_MAIN_SCREEN = "\x1b[?1049h\x1b[?1049l"  # entered first, so that the cursor stays put if it had been left
_RESET = "".join(f"\x1b[?{mode}l" for mode in _MODES_OFF) + f"\x1b[<u\x1b[0m\x1b[?7h{_MAIN_SCREEN}\x1b[?25h"


class Terminal:
    """Remembers the terminal as it was found. It can be pickled, so another process can put it back."""

    def __init__(self) -> None:
        if sys.platform != "win32":
            self._attributes = termios.tcgetattr(_OUT)

    def restore(self) -> None:
        if sys.platform != "win32":
            with suppress(termios.error):
                # Only our raw mode has no signal keys: a shell that has taken over keeps its own mode.
                if not termios.tcgetattr(_OUT)[_LOCAL_FLAGS] & termios.ISIG:
                    termios.tcsetattr(_OUT, termios.TCSANOW, self._attributes)
        with suppress(OSError):
            if self.is_ready():
                os.write(_OUT, _RESET.encode())

    def is_open(self) -> bool:
        return os.isatty(_OUT)

    def is_ready(self) -> bool:
        """Whether it takes output now. One that has stalled must not hold up keys and signals."""
        return sys.platform == "win32" or bool(select.select([], [_OUT], [], 0)[1])

    def foreground(self) -> int | None:
        """The job that has the terminal, if it is our controlling one."""
        if sys.platform != "win32":
            with suppress(OSError):
                return os.tcgetpgrp(_OUT)
        return None


class _Forgiving(io.FileIO):
    """Textual waits for ever on a writer that has died, so a closed terminal must not raise."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


@contextmanager
def errors_hidden() -> Iterator[None]:
    """Textual draws on standard error, where ALSA and JACK print too. Give it a descriptor of its own."""
    before, saved, nowhere = (sys.stderr, sys.__stderr__), os.dup(_ERRORS), os.open(os.devnull, os.O_WRONLY)
    own = io.TextIOWrapper(io.BufferedWriter(_Forgiving(os.dup(_OUT), "w")), "utf-8", "replace")
    sys.stderr = sys.__stderr__ = own  # type: ignore[misc]
    os.dup2(nowhere, _ERRORS)
    try:
        yield
    finally:
        os.dup2(saved, _ERRORS)
        sys.stderr, sys.__stderr__ = before  # type: ignore[misc]
        own.close()
        os.close(saved)
        os.close(nowhere)
