"""The frame that every dialog has, and the lines of words at its foot."""

from collections.abc import Iterable
from typing import ClassVar, TypeVar

from rich.segment import Segment
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget

from pdmfile.files import plain
from tui.screen.inks import Inks
from tui.screen.panel import Panel
from tui.screen.rows import Row, wrapped

T = TypeVar("T")


class Dialog(ModalScreen[T]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "answer", priority=True)]
    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; overflow: hidden; }
    Dialog > Vertical {
        width: 80; max-width: 100%; max-height: 92%; padding: 0 1;
        background: $background; border: round $primary; border-title-style: bold;
    }
    Dialog.wide > Vertical { width: 112; }
    Dialog Input, Dialog Input:focus { height: 1; border: none; padding: 0 1; background: $surface; }
    Dialog Input:ansi > .input--cursor, Dialog Input:ansi > .input--selection {
        color: ansi_default; background: ansi_default; text-style: reverse;
    }
    Dialog Menu { height: 1fr; }
    """

    def __init__(self, title: str, keys: str, lines: int) -> None:
        super().__init__()
        self._title, self._keys, self._lines = title, keys, lines

    def parts(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        frame = Vertical(*self.parts())
        frame.border_title, frame.border_subtitle = Content(plain(self._title)), Content(self._keys)
        frame.styles.height = self._lines + 2
        yield frame

    def action_answer(self, answer: T | None = None) -> None:
        if self.app.screen is self:  # a second key may come before the first has closed it
            self.dismiss(answer)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_answer()


class Note(Panel):
    """A few wrapped lines, after an empty one."""

    def __init__(self, inks: Inks, lines: int, text: str = "") -> None:
        super().__init__(inks)
        self.styles.height = lines + 1
        self._text, self._grave = text, False

    def tell(self, text: str, *, grave: bool = False) -> None:
        self._text, self._grave = text, grave
        self.redraw()

    def subject(self) -> object:
        return self._text, self._grave

    def draw(self) -> list[Row]:
        style = self.inks.alarm if self._grave else self.inks.muted
        return [[], *([Segment(f" {line}", style)] for line in wrapped(self._text, self.columns - 2))]
