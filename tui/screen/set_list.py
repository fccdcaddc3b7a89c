"""Changing piece: by choice, by key, or at the end of one in a set list."""

import time
from collections.abc import Callable
from pathlib import Path

from rules.errors import SettingsError
from sequencer.commands import Stop
from sequencer.events import UNDER_WAY, Snapshot
from tui.screen.controller import Controller
from tui.screen.forecast import Forecast
from tui.screen.jobs import Progress

_BETWEEN_PIECES_S = 2.0


def open_piece(controller: Controller, source: str) -> None:
    """The present piece plays on until the new one is ready."""
    change(
        controller,
        f"Opening {Path(source).name}",
        lambda told: controller.live_run.open(source, told),
        play=True,
    )


def go_to(controller: Controller, index: int, *, play: bool) -> None:
    change(controller, "Changing piece", lambda _: controller.live_run.go_to(index), play=play)


def turn(controller: Controller, step: int) -> None:
    live_run = controller.live_run
    if not 0 <= (index := live_run.index + step) < len(live_run.slots):
        raise SettingsError(f"The set list has no {'later' if step > 0 else 'earlier'} piece; o opens one")
    go_to(controller, index, play=controller.snapshot.state in UNDER_WAY and live_run.at_end != "wait")


def change(controller: Controller, title: str, load: Callable[[Progress], None], *, play: bool) -> None:
    def work(progress: Progress) -> Forecast:
        load(progress)
        return Forecast(controller.session.piece)

    def begin(forecast: Forecast) -> None:
        controller.forecast = forecast
        controller.send(*controller.live_run.opening(play=play and not controller.halted))

    controller.jobs.start(title, work, begin)
    controller.halted = False


class AutoAdvance:
    """Brings on the next piece a moment after one has ended, or its take has."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._ended_s: float | None = None

    def check(self) -> None:
        controller, live_run = self._controller, self._controller.live_run
        due = (
            live_run.at_end != "stay"
            and live_run.index + 1 < len(live_run.slots)
            and not controller.jobs.busy
        )
        if controller.halted or not (due and self._has_ended(controller.snapshot)):
            self._ended_s = None
        elif self._ended_s is None:
            self._ended_s = time.monotonic()
        elif time.monotonic() - self._ended_s >= _BETWEEN_PIECES_S and self._has_ended(controller.settled()):
            go_to(controller, live_run.index + 1, play=live_run.at_end == "play")

    def _has_ended(self, snapshot: Snapshot) -> bool:
        """A take of a piece that was cut short ends with a stop."""
        slot = self._controller.live_run.current
        cut_short = slot and slot.take and slot.take.cues[-1].command == Stop() and not snapshot.replaying
        return bool(snapshot.state == "ended" or cut_short) and self._controller.session.is_over()
