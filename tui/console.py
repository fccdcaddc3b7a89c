"""Messages, warnings and progress on standard error."""

import io
import shutil
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from pdmfile.errors import PdmError, PdmWarning
from pdmfile.files import plain
from rules.errors import SettingsError, SettingsWarning
from scores.errors import ScoreError, ScoreWarning
from sequencer.errors import OutputError

MISTAKES = (PdmError, ScoreError, SettingsError, OutputError)
WARNINGS = (PdmWarning, ScoreWarning, SettingsWarning)
_QUIET_S = 0.7  # work that is over by then shows no progress
_CLEAR = "\r\x1b[K"


def say(message: str) -> None:
    with suppress(OSError):  # the terminal may have gone
        print(f"{_CLEAR * sys.stderr.isatty()}agogic: {plain(message)}", file=sys.stderr, flush=True)


@contextmanager
def warnings_shown(show: Callable[[str], None] = lambda text: say(f"warning: {text}")) -> Iterator[None]:
    """Pass our own warnings to `show`. Those of libraries are not for users."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for category in WARNINGS:
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: show(str(message))
        yield


@contextmanager
def progress(subject: str) -> Iterator[Callable[[str], None]]:
    """Give a function that takes the present stage of some work, which is shown if the work is slow."""
    stages, done, started_s = ["Loading"], threading.Event(), time.monotonic()

    def show() -> None:
        if done.wait(_QUIET_S) or not sys.stderr.isatty():
            return
        while not done.is_set():
            line = plain(f"{subject}: {stages[-1]} ({time.monotonic() - started_s:.0f} s)")
            print(
                _CLEAR + line[1 - shutil.get_terminal_size().columns :], end="", file=sys.stderr, flush=True
            )
            done.wait(0.1)
        print(_CLEAR, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield stages.append
    finally:
        done.set()
        thread.join()
