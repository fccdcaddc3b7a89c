"""The Textual app: it owns the controller, obeys keys and draws frames."""

import asyncio
import gc
import math
import os
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

from rich.console import RenderableType
from textual import events
from textual.app import App
from textual.driver import Driver
from textual.theme import Theme

from sequencer.commands import Tap
from sequencer.events import UNDER_WAY
from tui.running.live_run import LiveRun
from tui.running.terminal import Terminal
from tui.screen import actions, colours
from tui.screen.controller import Controller
from tui.screen.dialogs.dialog import Dialog
from tui.screen.driver import driver_class
from tui.screen.exits import Exits
from tui.screen.forecast import Forecast
from tui.screen.host import Action
from tui.screen.main import MainScreen
from tui.screen.repeats import KeyRepeats
from tui.screen.set_list import AutoAdvance

_FRAME_S = 1 / 20
_COVERED_FRAME_S = 1 / 4  # under a dialog, Textual composes the whole screen for any change
_IDLE_S = 0.1  # between looks at the engine while nothing moves
_ANSWER_S = 0.012  # the engine has a core to itself for this long after a key, and by then it has answered
_ACTIVE_S = 0.5  # frames keep their pace for this long after the last change
_EVERYWHERE = ("ctrl+x", "ctrl+z", "ctrl+c", "ctrl+q")  # these keys work in dialogs too
_TAP_KEY = "t"
_THEME = Theme(
    "agogic",
    primary=colours.hex_of(colours.ACCENT),
    foreground=colours.hex_of(colours.TEXT),
    background=colours.hex_of(colours.GROUND),
    surface=colours.hex_of(colours.RAISED),
)


class AgogicApp(App[None], inherit_bindings=False):
    TITLE = "Agogic"
    ENABLE_COMMAND_PALETTE = False  # ours is a chooser like the others
    ALLOW_SELECT = False

    controller: Controller
    exits: Exits
    main: MainScreen

    def __init__(self, live_run: LiveRun, terminal: Terminal | None = None) -> None:
        if not os.environ.get("NO_COLOR"):  # an empty one asks for nothing
            os.environ.pop("NO_COLOR", None)
        super().__init__(ansi_color="NO_COLOR" in os.environ or None)
        self.colours = colours.Colours(None if self.no_color else self.console.color_system)
        self.register_theme(_THEME)
        self.theme = _THEME.name if self.colours.grounds else "ansi-dark"
        self.failure: Exception | None = None
        self._woken = asyncio.Event()
        self.controller = Controller(live_run, self._woken.set)
        self.exits = Exits(self, self.controller, terminal)
        self.controller.forecast.follow(live_run.session)
        self._drawn_s = 0.0
        self._keys_passed = self._keys_taken = 0  # by the input thread, and by the app
        self._repeats = KeyRepeats(_TAP_KEY)
        self._auto_advance = AutoAdvance(self.controller)

    def perform(self) -> int:
        """Run until the end, and return the exit status. A fault in the interface is raised afterwards."""
        try:
            self.run()
        finally:
            self.exits.left()
        if self.failure:
            raise self.failure
        return self.exits.status

    @cached_property
    def _actions(self) -> Mapping[str, Action]:
        """The table of keys imports every dialog, so it waits until the music has started."""
        from tui.screen.keys import BY_KEY

        return BY_KEY

    def get_driver_class(self) -> type[Driver]:
        return driver_class(super().get_driver_class(), self._take_at_once)

    def get_default_screen(self) -> MainScreen:
        self.main = MainScreen(self.controller, self.colours, self.press)
        return self.main

    def on_mount(self) -> None:
        self.exits.listen()

    def on_ready(self) -> None:
        self.main.call_after_refresh(self._begin)

    def _begin(self) -> None:
        """The first picture is up, so the music starts with nothing else to compete with it."""
        self.controller.live_run.start()
        self._actions  # noqa: B018 (loaded now, so that the first key does not wait)
        if not gc.isenabled():
            gc.freeze()  # or each full collection would walk all of Textual, and hold up a tap
            gc.enable()
        self.run_worker(self._draw_frames())
        if not self.controller.source and self.screen is self.main:
            self.press("o")
        elif self.controller.live_run.remotes.web:
            self.press("@")

    async def on_event(self, event: events.Event) -> None:
        """Keys are obeyed here as they come, since the widgets' queues would delay and reorder them."""
        if not isinstance(event, events.Key | events.Paste):
            await super().on_event(event)
        else:
            if self.screen_stack and not self.exits.leaving:
                self._take(event)
            self._keys_taken += isinstance(event, events.Key)
            self.controller.wake()

    def _take(self, event: events.Key | events.Paste) -> None:
        dialog = self.screen if isinstance(self.screen, Dialog) else None
        if isinstance(event, events.Paste):
            if dialog:
                dialog.take_text(event.text.strip())
        elif dialog is None or event.key in _EVERYWHERE:
            self.press(event.key if event.key in self._actions else (event.character or "").lower())
        elif event.key == "escape":
            dialog.close()
        elif event.character and event.is_printable:
            dialog.take_text(event.character)
        else:
            dialog.take_key(event.key)

    def _take_at_once(self, event: events.Key) -> bool:
        """On the input thread, so that a tap waits for no frame. An earlier key might open a dialog."""
        screens = self.screen_stack  # none yet, for a key that was typed ahead
        in_turn = self._keys_passed <= self._keys_taken and bool(screens) and screens[-1] is self.main
        key = event.key.lower() if in_turn else ""
        if not self._repeats.passes(key, event.time):
            if (due_s := self._repeats.due_s) < math.inf:
                threading.Timer(due_s - event.time, self._tap_if_due, [due_s]).start()
            return True
        if key == _TAP_KEY and not (self.exits.leaving or self.controller.halted):
            self.controller.session.send(Tap())
            return True
        self._keys_passed += 1
        return False

    def _tap_if_due(self, due_s: float) -> None:
        if self._repeats.take_due(due_s):
            self.call_later(self.press, _TAP_KEY)

    def press(self, key: str) -> None:
        if key in self._actions:
            with self.controller.messages.catching():
                self._actions[key].run(self)
            self.controller.wake()

    def panic(self, *renderables: RenderableType) -> None:
        self.exits.leave(1)
        super().panic(*renderables)

    def _handle_exception(self, error: Exception) -> None:
        """Textual's own would spend a second on a traceback while the music played on."""
        self.failure = self.failure or error
        self.panic()

    async def _draw_frames(self) -> None:
        session, seen, active_s = self.controller.session, None, 0.0
        while self.is_running:  # Textual removes the screens before it cancels this
            started_s = time.monotonic()
            if session.report is not seen or self._woken.is_set() or self.controller.jobs.busy:
                seen, active_s = session.report, started_s + _ACTIVE_S
            self._woken.clear()
            await self._frame()
            if started_s > active_s and session.snapshot.state not in UNDER_WAY:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._woken.wait(), _IDLE_S)
                await asyncio.sleep(_ANSWER_S)
            else:
                await asyncio.sleep(_FRAME_S)

    async def _frame(self) -> None:
        controller, session = self.controller, self.controller.session
        for notice in controller.live_run.notices():
            controller.messages.say(notice)
        with controller.messages.catching():
            controller.jobs.finish()
            self._auto_advance.check()
            actions.review_soloist(controller)
        # A job may have failed after it loaded the piece.
        if controller.forecast.piece is not session.piece and not controller.jobs.busy:
            controller.forecast = Forecast(session.piece)
        if controller.forecast.piece is session.piece:
            controller.forecast.follow(session)
        due = self.screen is self.main or time.monotonic() - self._drawn_s > _COVERED_FRAME_S
        if self.exits.can_draw() and due:
            self._drawn_s = time.monotonic()
            await self.main.redraw()
