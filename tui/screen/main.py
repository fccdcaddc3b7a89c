"""The main screen: its panels, and how they share the room."""

import asyncio
import time
from collections.abc import Callable

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen

from tui.screen.colours import Colours
from tui.screen.controller import Controller
from tui.screen.widgets.control import Control
from tui.screen.widgets.footer import Footer
from tui.screen.widgets.header import Header
from tui.screen.widgets.hint import Hint
from tui.screen.widgets.landmarks import Landmarks
from tui.screen.widgets.pad import EmotionPad
from tui.screen.widgets.position import PositionBar
from tui.screen.widgets.roll import Roll
from tui.screen.widgets.sliders import Sliders
from tui.screen.widgets.status import Status, Trouble
from tui.screen.widgets.traces import Traces

_FIXED_LINES = 6  # header, position, hint, status and footer
_CONTROLS_SHARE = 0.54
_YIELD_S = 0.001
_USUAL_LINES, _ROOMY_LINES = 24, 30
_LEAST_CONTROLS = 10  # lines: the first screen's sliders all show
_LEAST_PAD = 32  # columns


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""
    DEFAULT_CSS = """
    MainScreen { overflow: hidden; }
    Header, PositionBar, Status, Footer { height: 1; }
    Hint { height: 2; }
    Roll { height: 1fr; }
    Sliders { width: 1fr; }
    EmotionPad, Sliders { height: 100%; }
    """

    pad: EmotionPad
    sliders: Sliders

    def __init__(self, controller: Controller, colours: Colours, press: Callable[[str], None]) -> None:
        super().__init__()
        self.pad, self.sliders = EmotionPad(controller, colours), Sliders(controller, colours)
        self.pad.active = True
        self._traces, self._trouble = Traces(controller, colours), Trouble(controller, colours)
        self._landmarks = Landmarks(controller, colours)
        self._controls = Horizontal(self.pad, self.sliders)
        self._above = (
            Header(controller, colours),
            PositionBar(controller, colours),
            self._landmarks,
            Roll(controller, colours),
            self._traces,
        )
        hint = Hint(controller, colours, lambda: self.control.explanation())
        self._below = hint, self._trouble, Status(controller, colours), Footer(colours, press)
        self._before_rules: Control = self.pad
        self._planned: object = None

    @property
    def control(self) -> Control:
        """The one that has the arrow keys."""
        return self.pad if self.pad.active else self.sliders

    def compose(self) -> ComposeResult:
        self._plan()
        yield from (*self._above, self._controls, *self._below)

    def switch(self) -> None:
        (self.sliders if self.pad.active else self.pad).activate()

    def show_rules(self, wanted: bool) -> None:
        """Afterwards the arrows go back to what had them."""
        if wanted != self.sliders.controller.shows_rules:
            self.sliders.controller.shows_rules = wanted
            self._before_rules, control = self.control, self.sliders if wanted else self._before_rules
            control.activate()

    async def redraw(self) -> None:
        self._plan()
        for panel in (*self._above, self.pad, self.sliders, *self._below):
            started_s = time.perf_counter()
            panel.redraw()
            # A tap must not wait for the whole frame.
            if self.is_active and time.perf_counter() - started_s > _YIELD_S:
                await asyncio.sleep(_YIELD_S)

    def _plan(self) -> None:
        width, height = self.app.size
        trouble, landmarks = len(self._trouble.text(width)), int(self._landmarks.is_needed)
        if (width, height, trouble, landmarks) == self._planned:
            return
        self._planned = width, height, trouble, landmarks
        room, roomy = max(0, height - _FIXED_LINES - trouble), height >= _ROOMY_LINES
        controls = 2 * round(room * _CONTROLS_SHARE / 2)  # even, so that the pad has a middle line
        controls = max(controls, _LEAST_CONTROLS * (height >= _USUAL_LINES))
        self._controls.styles.height = controls
        self._controls.styles.margin = (int(roomy), 0, 0, 0)
        self._traces.styles.height = 4 if roomy else 2
        self._landmarks.styles.height = landmarks
        self._trouble.styles.height = trouble
        self.pad.styles.width = min(2 * width // 5, max(_LEAST_PAD, 2 * controls + 6)) | 1
