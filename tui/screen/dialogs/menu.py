"""A scrolling list with a cursor: the body of every chooser and form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.segment import Segment
from textual import events

from tui.screen.colours import Colours
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, padded

MOVES = {"up": -1, "down": 1, "shift+tab": -1, "tab": 1, "pageup": -10, "pagedown": 10}


@dataclass(frozen=True)
class Item:
    label: str
    detail: str = ""
    choose: Callable[[], object] | None = None  # None makes it a heading
    present: bool = False  # it is what is in use
    sentence: str = ""  # shown below the list, in place of the detail


class Menu(Panel):
    DEFAULT_CSS = "Menu { height: 1fr; }"

    def __init__(self, colours: Colours, moved: Callable[[], None], clicked: Callable[[int], None]) -> None:
        """`clicked` is given the column of the click, counted from where the details start."""
        super().__init__(colours)
        self.items: Sequence[Item] = ()
        self.cursor = 0
        self._top = self._label_width = 0
        self._moved, self._clicked = moved, clicked

    @property
    def current(self) -> Item | None:
        return self.items[self.cursor] if self.items and self.items[self.cursor].choose else None

    def fill(self, items: Sequence[Item], cursor: int = 0) -> None:
        self.items, self.cursor = items, cursor
        self.move(0)

    def move(self, step: int) -> None:
        stops = [at for at, item in enumerate(self.items) if item.choose] or [0]
        wanted = self.cursor + step
        if step < 0:
            self.cursor = max((at for at in stops if at <= wanted), default=stops[0])
        else:
            self.cursor = min((at for at in stops if at >= wanted), default=stops[-1])
        self._moved()
        self.redraw()

    def subject(self) -> object:
        return self.items, self.cursor

    def draw(self) -> list[Row]:
        self._top = max(0, min(self._top, self.cursor - 1, len(self.items) - self.lines))
        self._top = max(self._top, self.cursor - self.lines + 1)
        widest = max((cell_len(item.label) for item in self.items if item.choose and item.detail), default=0)
        self._label_width = min(widest, 2 * self.columns // 3) + 4
        shown = range(self._top, min(len(self.items), self._top + self.lines))
        more = {shown.start: "▲" * (shown.start > 0)} | {shown.stop - 1: "▼" * (shown.stop < len(self.items))}
        return [[*self._row(at), Segment(f" {more.get(at, '')}", self.colours.muted)] for at in shown]

    def on_click(self, event: events.Click) -> None:
        at = self._top + event.y
        if at < len(self.items) and self.items[at].choose:
            self.move(at - self.cursor)
            self._clicked(event.x - self._label_width)

    def on_mouse_scroll_up(self) -> None:
        self.move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.move(1)

    def _row(self, at: int) -> Row:
        colours, item, width = self.colours, self.items[at], self.columns - 2
        if not item.choose:
            return self.heading(item.label, width, active=False)
        label_width = min(width, self._label_width) if item.detail else width
        label = ("✓ " if item.present else "  ") + padded(item.label, label_width - 4) + "  "
        styles = (colours.chosen, colours.chosen) if at == self.cursor else (colours.text, colours.muted)
        return [Segment(label, styles[0]), Segment(padded(item.detail, width - label_width), styles[1])]
