"""The state that the widgets and dialogs share, and the commands that they send to the engine."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pdmfile.piece import Piece
from rules.palettes.controls import CONTROLS
from scores import bundled
from sequencer import commands as c
from sequencer.events import Snapshot
from sequencer.rehearsal import checked
from tui.running.live_run import LiveRun
from tui.screen import choices
from tui.screen.forecast import Forecast
from tui.screen.jobs import Jobs
from tui.screen.messages import Messages

_SETTLE_S = 0.2
_ANSWER_S = 0.5  # for this long, what we last asked for is newer than the snapshot


class Controller:
    def __init__(self, live_run: LiveRun, wake: Callable[[], None]) -> None:
        self.live_run, self.session = live_run, live_run.session
        self.messages = Messages()
        self.jobs = Jobs()
        self.forecast = Forecast(self.session.piece)
        self.shows_rules = False  # the view with every rule, and the terms that go with it
        self.review: list[str] = []  # of the soloist's last run-through
        self.halted = False  # after a panic or a stop, nothing may start the music but a person
        self.wake = wake  # asks for a frame soon
        self._asked: dict[str, tuple[float, Any]] = {}

    @property
    def snapshot(self) -> Snapshot:
        return self.session.snapshot

    @property
    def source(self) -> str:
        """The present piece's path or bundled name; empty before there is one."""
        return self.live_run.current.entry.score if self.live_run.current else ""

    @property
    def title(self) -> str:
        return title_of(self.source, self.session.piece)

    def settled(self) -> Snapshot:
        """The snapshot with all that has been sent, for a key whose meaning depends on the one before."""
        return self.session.sync(_SETTLE_S)

    def send(self, *commands: c.Command) -> None:
        """Send commands whose outcome only the snapshot can tell."""
        self._asked.clear()
        self._ask({}, *commands)
        if any(
            isinstance(command, c.Panic | c.Stop | c.Play | c.PlayOrPause | c.Tap) for command in commands
        ):
            self.halted = commands[-1] in (c.Panic(), c.Stop())

    def value(self, name: str) -> float:
        return float(self._latest(name, self.snapshot.values[name]))

    def values(self) -> dict[str, float]:
        return {name: self.value(name) for name in self.snapshot.values}

    def set_values(self, values: Mapping[str, float], options: Mapping[str, str] | None = None) -> None:
        values = {name: CONTROLS[name].clamped(round(value, 4)) + 0.0 for name, value in values.items()}
        self._ask({**values, **(options or {})}, c.Set(values, options or {}))

    def option(self, name: str) -> str:
        return str(self._latest(name, self.snapshot.options[name]))

    def point(self) -> tuple[float, float]:
        """Where the pad's point is heading."""
        x, y = self._latest("pad", self.snapshot.pad or (0.0, 0.0))
        return x, y

    def move_pad(self, x: float, y: float) -> None:
        x, y = (min(1.0, max(-1.0, round(at, 4))) + 0.0 for at in (x, y))
        self._asked.clear()
        self._ask({"pad": (x, y)}, *choices.to_point(self.settled(), self.session.pad, x, y))

    def go_to_opening(self) -> None:
        self._asked.clear()
        self._ask({"pad": (0.0, 0.0)}, *choices.to_opening(self.settled(), self.session.pad))

    def aid(self, name: str) -> Any:
        """A field of the Rehearsal."""
        return self._latest(name, getattr(self.snapshot.rehearsal, name))

    def rehearse(self, **changes: object) -> None:
        """Raises SettingsError."""
        changes = self.forecast.timeline.resolved(checked(changes), self.snapshot.position_ms)
        self._ask(changes, c.Rehearse(changes))

    def bar_index(self) -> int:
        """Which of the grid's measures is being played, or has just been asked for."""
        return int(self._latest("bar", self.forecast.grid.index_at(self.snapshot.position_ms + 2)))

    def go_to_index(self, index: int) -> None:
        measures = self.forecast.grid.measures
        index = min(len(measures) - 1, max(0, index))
        self._ask({"bar": index}, c.Seek(measures[index].start_ms))

    def _ask(self, wanted: Mapping[str, Any], *commands: c.Command) -> None:
        self.session.send(*commands)
        self._asked |= {name: (time.monotonic(), value) for name, value in wanted.items()}
        self.wake()

    def _latest(self, name: str, shown: Any) -> Any:
        """Keys that come faster than the engine answers must still add up."""
        asked = self._asked.get(name)
        return asked[1] if asked and time.monotonic() - asked[0] < _ANSWER_S else shown


def title_of(source: str, piece: Piece) -> str:
    names = (f"{p.title} · {p.composer}" for p in bundled.pieces() if source in (p.name, str(p.path)))
    return next(names, piece.name or Path(source).name)
