"""The Textual app: it owns the desk, obeys keys and draws frames."""

import asyncio
import gc
import os
import time
from contextlib import suppress

from rich.console import RenderableType
from textual import events
from textual.app import App
from textual.theme import Theme

from sequencer.events import UNDER_WAY
from tui.screen import inks
from tui.screen.desk import Desk
from tui.screen.dialogs.dialog import Dialog
from tui.screen.exits import Exits
from tui.screen.keys import BY_KEY, EVERYWHERE
from tui.screen.main import MainScreen
from tui.screen.set_list import Usher
from tui.screen.sheet import Sheet
from tui.stage import Stage
from tui.terminal import Terminal

_FRAME_S = 1 / 20
_COVERED_FRAME_S = 1 / 4  # under a dialog, Textual composes the whole screen for any change
_IDLE_S = 0.1  # between looks at the engine while nothing moves
_ANSWER_S = 0.012  # the engine has a core to itself for this long after a key, and by then it has answered
_LIVELY_S = 0.5  # frames keep their pace for this long after the last change
_THEME = Theme(
    "agogic",
    primary=inks.hex_of(inks.ACCENT),
    foreground=inks.hex_of(inks.TEXT),
    background=inks.hex_of(inks.GROUND),
    surface=inks.hex_of(inks.RAISED),
)


class AgogicApp(App[None], inherit_bindings=False):
    TITLE = "Agogic"
    ENABLE_COMMAND_PALETTE = False  # ours is a chooser like the others
    ALLOW_SELECT = False

    desk: Desk
    exits: Exits
    main: MainScreen

    def __init__(self, stage: Stage, terminal: Terminal | None = None) -> None:
        if not os.environ.get("NO_COLOR"):  # an empty one asks for nothing
            os.environ.pop("NO_COLOR", None)
        super().__init__(ansi_color="NO_COLOR" in os.environ or None)
        self.inks = inks.Inks(None if self.no_color else self.console.color_system)
        self.register_theme(_THEME)
        self.theme = _THEME.name if self.inks.grounds else "ansi-dark"
        self.failure: Exception | None = None
        self.exits = Exits(self, terminal)
        self._woken = asyncio.Event()
        self.desk = Desk(stage, self._woken.set)
        self.desk.sheet.follow(stage.session.snapshot, stage.session.heard)
        self._drawn_s = 0.0
        self._usher = Usher(self.desk)

    def perform(self) -> int:
        """Run until the end, and return the exit status. A fault in the interface is raised afterwards."""
        try:
            self.run()
        finally:
            self.exits.left()
        if self.failure:
            raise self.failure
        return self.exits.status

    def get_default_screen(self) -> MainScreen:
        self.main = MainScreen(self)
        return self.main

    def on_mount(self) -> None:
        self.exits.listen()

    def on_ready(self) -> None:
        self.main.call_after_refresh(self._begin)

    def _begin(self) -> None:
        """The first picture is up, so the music starts with nothing else to compete with it."""
        self.desk.stage.start()
        if not gc.isenabled():
            gc.freeze()  # or each full collection would walk all of Textual, and hold up a tap
            gc.enable()
        self.run_worker(self._draw_frames())
        if not self.desk.source and self.screen is self.main:
            self.press("o")

    async def on_event(self, event: events.Event) -> None:
        """Keys are obeyed here as they come, since the widgets' queues would delay and reorder them."""
        if not isinstance(event, events.Key | events.Paste):
            await super().on_event(event)
        elif self.screen_stack and not self.exits.leaving:
            self._take(event)
            self.desk.wake()

    def _take(self, event: events.Key | events.Paste) -> None:
        dialog = self.screen if isinstance(self.screen, Dialog) else None
        if isinstance(event, events.Paste):
            if dialog:
                dialog.take_text(event.text.strip())
        elif dialog is None or event.key in EVERYWHERE:
            self.press(event.key if event.key in BY_KEY else (event.character or "").lower())
        elif event.key == "escape":
            dialog.close()
        elif event.character and event.is_printable:
            dialog.take_text(event.character)
        else:
            dialog.take_key(event.key)

    def press(self, key: str) -> None:
        if key in BY_KEY:
            with self.desk.messages.catching():
                BY_KEY[key].run(self)
            self.desk.wake()

    def panic(self, *renderables: RenderableType) -> None:
        self.exits.leave(1)
        super().panic(*renderables)

    def _handle_exception(self, error: Exception) -> None:
        """Textual's own would spend a second on a traceback while the music played on."""
        self.failure = self.failure or error
        self.panic()

    async def _draw_frames(self) -> None:
        session, seen, lively_s = self.desk.session, None, 0.0
        while self.is_running:  # Textual removes the screens before it cancels this
            started_s = time.monotonic()
            if session.report is not seen or self._woken.is_set() or self.desk.jobs.busy:
                seen, lively_s = session.report, started_s + _LIVELY_S
            self._woken.clear()
            await self._frame()
            if started_s > lively_s and session.snapshot.state not in UNDER_WAY:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._woken.wait(), _IDLE_S)
                await asyncio.sleep(_ANSWER_S)
            else:
                await asyncio.sleep(_FRAME_S)

    async def _frame(self) -> None:
        desk, session = self.desk, self.desk.session
        while session.notices:
            desk.messages.say(session.notices.popleft())
        with desk.messages.catching():
            desk.jobs.finish()
            self._usher.check()
        if desk.sheet.piece is not session.piece and not desk.jobs.busy:  # a job failed after loading it
            desk.sheet = Sheet(session.piece)
        if desk.sheet.piece is session.piece:
            desk.sheet.follow(session.snapshot, session.heard)
        due = self.screen is self.main or time.monotonic() - self._drawn_s > _COVERED_FRAME_S
        if self.exits.can_draw() and due:
            self._drawn_s = time.monotonic()
            await self.main.redraw()
