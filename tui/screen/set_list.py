"""Changing piece: by choice, by key, or at the end of one in a set list."""

import time
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.events import UNDER_WAY
from tui.screen.desk import Desk
from tui.screen.jobs import Progress
from tui.screen.sheet import Sheet

_BETWEEN_PIECES_S = 2.0


def open_piece(desk: Desk, source: str) -> None:
    """The present piece plays on until the new one is ready."""

    def load(progress: Progress) -> Sheet:
        desk.stage.open(source, progress)
        return Sheet(desk.session.piece)

    desk.hushed = False
    desk.jobs.start(f"Opening {Path(source).name}", load, lambda sheet: _begin(desk, sheet, play=True))


def turn(desk: Desk, step: int, *, play: bool = False) -> None:
    index = desk.stage.index + step
    if not 0 <= index < len(desk.stage.sources):
        raise SettingsError(f"The set list has no {'later' if step > 0 else 'earlier'} piece; o opens one")
    play |= desk.snapshot.state in UNDER_WAY

    def load(_: Progress) -> Sheet:
        desk.stage.go_to(index)
        return Sheet(desk.session.piece)

    desk.hushed = False
    desk.jobs.start("Changing piece", load, lambda sheet: _begin(desk, sheet, play=play))


def _begin(desk: Desk, sheet: Sheet, *, play: bool) -> None:
    desk.sheet = sheet
    desk.send(*[c.Play()] * (play and not desk.hushed))


class Usher:
    """Brings on the next piece a moment after one has ended."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._ended_s: float | None = None

    def check(self) -> None:
        desk = self._desk
        due = desk.goes_on and desk.stage.index + 1 < len(desk.stage.sources) and not desk.jobs.busy
        if desk.hushed or not (due and desk.snapshot.state == "ended" and desk.session.is_over()):
            self._ended_s = None
        elif self._ended_s is None:
            self._ended_s = time.monotonic()
        elif time.monotonic() - self._ended_s >= _BETWEEN_PIECES_S:
            turn(desk, 1, play=True)
