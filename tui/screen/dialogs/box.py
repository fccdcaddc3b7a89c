"""A line to type in. It takes each key at once, so nothing that is typed ahead is lost or reordered."""

from rich.cells import cell_len
from rich.segment import Segment

from pdmfile.files import plain
from tui.screen.colours import MUTED, RAISED, TEXT, Colours
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, padded

_MAX_LETTERS = 4096
_HOME, _END = ("home", "ctrl+a"), ("end", "ctrl+e")


class Box(Panel):
    DEFAULT_CSS = "Box { height: 1; }"

    def __init__(self, colours: Colours, text: str = "", placeholder: str = "") -> None:
        super().__init__(colours)
        self._before, self._after, self._placeholder = text, "", placeholder
        self._offered = bool(text)  # typing replaces it

    @property
    def text(self) -> str:
        return self._before + self._after

    def insert(self, text: str) -> None:
        self._put((("" if self._offered else self._before) + plain(text))[:_MAX_LETTERS], self._after)

    def edit(self, key: str) -> None:
        before, after = self._before, self._after
        edits = {
            "left": (before[:-1], before[-1:] + after),
            "right": (before + after[:1], after[1:]),
            "backspace": (before[:-1], after),
            "delete": (before, after[1:]),
            "ctrl+u": ("", after),
            "ctrl+k": (before, ""),
            **dict.fromkeys(_HOME, ("", self.text)),
            **dict.fromkeys(_END, (self.text, "")),
        }
        if key in edits:
            self._put(*edits[key])

    def subject(self) -> object:
        return self._before, self._after, self._offered

    def draw(self) -> list[Row]:
        colours, before = self.colours, self._before[-self.columns :]
        while before and cell_len(before) > self.columns - 4:
            before = before[1:]
        typed, under = colours(TEXT, RAISED), self._after[:1] or " "
        rest = padded(
            self._after[1:] if self.text else self._placeholder, self.columns - 1 - cell_len(before + under)
        )
        return [
            [
                Segment(" ", typed),
                Segment(before, colours.chosen if self._offered else typed),
                Segment(under, colours.badge(TEXT)),
                Segment(rest, typed if self.text else colours(MUTED, RAISED)),
            ]
        ]

    def _put(self, before: str, after: str) -> None:
        self._before, self._after, self._offered = before, after, False
        self.redraw()
