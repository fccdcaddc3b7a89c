"""The frame that every dialog has, and the lines of words at its foot."""

from collections.abc import Iterable

from rich.segment import Segment
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget

from pdmfile.files import plain
from tui.screen.colours import Colours
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, wrapped


class Dialog(ModalScreen[None]):
    """The app hands it each key as it comes, even before it is drawn."""

    AUTO_FOCUS = ""
    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; overflow: hidden; }
    Dialog > Vertical {
        max-width: 100%; max-height: 92%; padding: 0 1;
        background: $background; border: round $primary; border-title-style: bold;
    }
    """

    def __init__(self, title: str, keys: str, lines: int, columns: int = 76) -> None:
        super().__init__()
        self._title, self._keys, self._inside = title, keys, (columns, lines)

    def parts(self) -> Iterable[Widget]:
        raise NotImplementedError

    def take_key(self, key: str) -> None:
        raise NotImplementedError

    def take_text(self, text: str) -> None:
        """Typed or pasted."""
        self.take_key(text)

    def compose(self) -> ComposeResult:
        frame, (columns, lines) = Vertical(*self.parts()), self._inside
        frame.border_title, frame.border_subtitle = Content(plain(self._title)), Content(self._keys)
        frame.styles.width, frame.styles.height = columns + 4, lines + 2
        yield frame

    def close(self) -> None:
        if self.app.screen is self:  # a second click may come before the first has closed it
            self.app.pop_screen()

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.close()


class Note(Panel):
    """A few wrapped lines, after an empty one."""

    def __init__(self, colours: Colours, lines: int, text: str = "") -> None:
        super().__init__(colours)
        self.styles.height = lines + 1
        self._text, self._error = text, False

    def tell(self, text: str, *, error: bool = False) -> None:
        self._text, self._error = text, error
        self.redraw()

    def subject(self) -> object:
        return self._text, self._error

    def draw(self) -> list[Row]:
        style = self.colours.alarm if self._error else self.colours.muted
        return [[], *([Segment(f" {line}", style)] for line in wrapped(self._text, self.columns - 2))]
