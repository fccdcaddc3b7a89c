"""A page to read: terms and their words under headings, in two columns if there is room."""

from collections.abc import Iterable, Mapping, Sequence

from rich.segment import Segment
from textual.widget import Widget

from tui.screen.colours import Colours
from tui.screen.dialogs.dialog import Dialog
from tui.screen.dialogs.menu import MOVES
from tui.screen.host import Host
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, padded, wrapped

Sections = Mapping[str, Sequence[tuple[str, str]]]
_COLUMN = 76
_FRAME = 4  # columns of border and padding


class Page(Dialog):
    def __init__(self, app: Host, title: str, sections: Sections) -> None:
        self._text = _Text(app.colours, sections)
        columns = _COLUMN * (2 if app.size.width >= 2 * _COLUMN + _FRAME and len(sections) > 1 else 1)
        super().__init__(title, "↑↓ scroll · esc closes", len(self._text.rows(columns)), columns)

    def parts(self) -> Iterable[Widget]:
        return (self._text,)

    def take_key(self, key: str) -> None:
        if key in MOVES:
            self._text.move(MOVES[key])
        elif key in ("enter", "q", "?", "f1"):
            self.close()


class _Text(Panel):
    DEFAULT_CSS = "_Text { height: 1fr; }"

    def __init__(self, colours: Colours, sections: Sections) -> None:
        super().__init__(colours)
        self._sections, self._top = sections, 0

    def rows(self, width: int) -> list[Row]:
        across = max(1, width // _COLUMN)
        blocks = [self._block(title, width // across - 2) for title in self._sections]
        columns: list[list[Row]] = [[] for _ in range(across)]
        blank = [Segment(" " * (width // across - 2), self.colours.text)]
        for block in blocks:
            column = min(columns, key=len)
            column += [blank] * bool(column) + block
        gap = Segment("  ", self.colours.text)
        return [
            [part for column in columns for part in (*(column[y] if y < len(column) else blank), gap)][:-1]
            for y in range(max(map(len, columns)))
        ]

    def move(self, step: int) -> None:
        self._top = max(0, min(self._top + step, len(self.rows(self.columns or _COLUMN)) - self.lines))
        self.redraw()

    def subject(self) -> object:
        return self._top

    def draw(self) -> list[Row]:
        rows = self.rows(self.columns)[self._top :]
        if len(rows) > self.lines:
            rows[self.lines - 1] = [*rows[self.lines - 1], Segment(" ▼", self.colours.accent)]
        return rows

    def on_mouse_scroll_up(self) -> None:
        self.move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.move(1)

    def _block(self, title: str, width: int) -> list[Row]:
        indent = max(len(term) for entries in self._sections.values() for term, _ in entries) + 2
        rows = [self.heading(title, width, active=False)]
        for term, words in self._sections[title]:
            for number, line in enumerate(wrapped(words, width - indent)):
                first = Segment(padded("" if number else f" {term}", indent), self.colours.accent)
                rows.append([first, Segment(padded(line, width - indent), self.colours.text)])
        return rows
