"""Between the engine and the pages: news goes out, and moves come in as commands."""

import pickle
from collections.abc import Callable
from functools import partial

from rules.voices import voice_groups
from sequencer.commands import Command
from sequencer.events import Snapshot
from sequencer.timeline import Timeline
from tui.web.expression import Settings
from tui.web.news import Setup
from tui.web.server import state
from tui.web.server.limits import Throttle
from tui.web.server.moves import Move, commands_for, move_in
from tui.web.server.pages import Pages
from tui.web.server.score import WIDTHS, Score

_FORECAST_S = 0.4  # the least time between forecasts, while a control is being moved


class Relay:
    """It is told the music first, then the setup, and then snapshots."""

    def __init__(self, send: Callable[[list[Command]], None]) -> None:
        self.pages = Pages(self._take_move)
        self.pages.publish({"widths": WIDTHS})
        self._send = send
        self._throttles: dict[tuple[str, int], Throttle] = {}
        self._score: Score | None = None
        self._edition = 0  # counts the scores, so that no page mixes the lines of two
        self._timeline: Timeline
        self._groups: list[list[int]] = []
        self._setup: Setup | None = None
        self._snapshot: Snapshot | None = None
        self._place: state.Place | None = None
        self._latest: Settings | None = None
        self._settings: Settings | None = None  # those that the pages have been told of
        self._revision = 0  # counts the settings
        self._revising = Throttle(_FORECAST_S)

    def take(self, news: bytes | Setup | Snapshot) -> None:
        if isinstance(news, bytes):
            self._take_music(news)
        elif isinstance(news, Setup):
            self._setup = news
            self.pages.publish({"pad": state.pad_state(news.pad)}, to_viewers=False)
        elif self._setup:
            self._take_snapshot(news, self._setup)

    async def lines(self, edition: int, width: int, part: int) -> bytes | None:
        return await self._score.part(width, part) if self._score and edition == self._edition else None

    async def expression(self) -> bytes | None:
        return await self._score.expression(self._settings) if self._score and self._settings else None

    def close(self) -> None:
        if self._score:
            self._score.close()

    def _take_music(self, music: bytes) -> None:
        self._timeline = Timeline(pickle.loads(music))
        self._groups = list(voice_groups(self._timeline.piece).values())
        self._use_score(music)
        self.pages.publish({"piece": state.piece_state(self._timeline)})

    def _use_score(self, music: bytes, fault: str = "") -> None:
        """After a fault in the engraving, the piano roll takes its place."""
        self.close()
        self._edition += 1
        when_unreadable = (lambda why: None) if fault else partial(self._use_score, music)
        has_notes = bool(self._timeline.piece.notes)
        self._score = Score(music, when_unreadable, as_roll=bool(fault)) if has_notes else None
        remark = f"Shown as a piano roll, since the score could not be engraved: {fault}." if fault else ""
        self.pages.publish({"edition": self._edition * has_notes, "remark": remark})

    def _take_snapshot(self, snapshot: Snapshot, setup: Setup) -> None:
        self._snapshot, place = snapshot, state.Place.of(snapshot, self._timeline, setup.late_ms)
        if not (self._place and place.follows_from(self._place)):
            self._place = place
        self.pages.publish({"place": self._place._asdict(), **state.shared_state(snapshot)})
        self.pages.publish(state.control_state(snapshot, self._groups), to_viewers=False)
        settings = Settings(
            snapshot.values, snapshot.options, snapshot.rehearsal, setup.styling, setup.instrument
        )
        if settings != self._latest:
            self._latest = settings
            self._revising.do(partial(self._revise, settings))

    def _revise(self, settings: Settings) -> None:
        self._settings, self._revision = settings, self._revision + 1
        self.pages.publish({"revision": self._revision})

    def _take_move(self, message: str) -> None:
        if move := move_in(message):
            self._throttles.setdefault(move.kind, Throttle(move.gap_s)).do(partial(self._make_move, move))

    def _make_move(self, move: Move) -> None:
        if self._snapshot and (commands := commands_for(move, self._snapshot, self._timeline, self._groups)):
            self._send(commands)
