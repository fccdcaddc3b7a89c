"""The listening tests' screen."""

from textual import events
from textual.app import App, ComposeResult
from textual.widgets import Static

from pdmfile.files import plain
from tui import console
from tui.listening.page import keys, page
from tui.listening.sitting import Sitting

_LOOK_S = 0.2
_STEPS = {"left": -1, "right": 1, "shift+left": -5, "shift+right": 5}
_ROWS = {"up": -1, "down": 1, "shift+tab": -1, "tab": 1}


class ListeningApp(App[None], inherit_bindings=False):
    TITLE = "Agogic"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    CSS = """
    Screen { align-horizontal: center; }
    Static { max-width: 80; padding: 0 2; }
    #page { height: 1fr; padding: 1 2 0 2; }
    #message { color: $warning; }
    #keys { margin-bottom: 1; }
    """

    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting = sitting
        self._row = 0
        self._message = ""

    def compose(self) -> ComposeResult:
        return (Static(id=name, markup=False) for name in ("page", "message", "keys"))

    def on_mount(self) -> None:
        self.set_interval(_LOOK_S, self._look)
        self._look()

    def on_key(self, event: events.Key) -> None:
        sitting, key = self._sitting, event.key.lower()
        self._message = ""
        try:
            if key in ("q", "ctrl+c", "ctrl+q") or (key == "enter" and sitting.is_finished):
                self.exit()
            elif sitting.begun:
                self._obey(key)
            elif key == "enter":
                sitting.begin()
        except console.MISTAKES as fault:
            self._message = str(fault)
        self._look()

    def _obey(self, key: str) -> None:
        sitting = self._sitting
        if key == "enter":
            sitting.answer()
        elif key == "space" or (key == "ctrl+z" and not sitting.is_paused):
            sitting.play_or_pause()
        elif key == "r":
            sitting.restart()
        elif key in _STEPS and sitting.movable:
            sitting.move(self._lever(), _STEPS[key])
        elif key in _ROWS and sitting.options:
            sitting.choose(
                0 if sitting.chosen is None else (sitting.chosen + _ROWS[key]) % len(sitting.options)
            )
        elif key in _ROWS:
            self._row += _ROWS[key]
        elif key.isdecimal():
            sitting.choose(int(key) - 1)

    def _lever(self) -> str:
        movable = self._sitting.movable if self._sitting.begun else []
        return movable[self._row % len(movable)] if movable else ""

    def _look(self) -> None:
        sitting = self._sitting
        sitting.keep_playing()
        trouble = sitting.trouble and f"No sound: {sitting.trouble}"
        self.query_one("#page", Static).update(page(sitting, self._lever()))
        self.query_one("#message", Static).update(plain(self._message or trouble or ""))
        self.query_one("#keys", Static).update(keys(sitting))
