"""Changing piece: by choice, by key, or at the end of one in a set list."""

import time
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.events import UNDER_WAY
from tui.screen.controller import Controller
from tui.screen.forecast import Forecast
from tui.screen.jobs import Progress

_BETWEEN_PIECES_S = 2.0


def open_piece(controller: Controller, source: str) -> None:
    """The present piece plays on until the new one is ready."""

    def load(progress: Progress) -> Forecast:
        controller.live_run.open(source, progress)
        return Forecast(controller.session.piece)

    controller.halted = False
    controller.jobs.start(
        f"Opening {Path(source).name}", load, lambda forecast: _begin(controller, forecast, play=True)
    )


def turn(controller: Controller, step: int, *, play: bool = False) -> None:
    index = controller.live_run.index + step
    if not 0 <= index < len(controller.live_run.sources):
        raise SettingsError(f"The set list has no {'later' if step > 0 else 'earlier'} piece; o opens one")
    play |= controller.snapshot.state in UNDER_WAY

    def load(_: Progress) -> Forecast:
        controller.live_run.go_to(index)
        return Forecast(controller.session.piece)

    controller.halted = False
    controller.jobs.start("Changing piece", load, lambda forecast: _begin(controller, forecast, play=play))


def _begin(controller: Controller, forecast: Forecast, *, play: bool) -> None:
    controller.forecast = forecast
    controller.send(*[c.Play()] * (play and not controller.halted))


class AutoAdvance:
    """Brings on the next piece a moment after one has ended."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._ended_s: float | None = None

    def check(self) -> None:
        controller = self._controller
        due = (
            controller.goes_on
            and controller.live_run.index + 1 < len(controller.live_run.sources)
            and not controller.jobs.busy
        )
        if controller.halted or not (
            due and controller.snapshot.state == "ended" and controller.session.is_over()
        ):
            self._ended_s = None
        elif self._ended_s is None:
            self._ended_s = time.monotonic()
        elif time.monotonic() - self._ended_s >= _BETWEEN_PIECES_S:
            turn(controller, 1, play=True)
