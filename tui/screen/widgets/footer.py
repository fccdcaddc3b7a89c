"""The bottom line: the keys that are needed most, which can also be clicked."""

from collections.abc import Callable

from rich.segment import Segment
from textual import events

from tui.screen.colours import ACCENT, RAISED, TEXT, Colours
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, width_of

# The key, its word, and whether a narrow screen has room for it.
_KEYS = (
    ("space", "play", True),
    ("1-6", "emotion", True),
    ("a", "deadpan", True),
    ("z", "undo", False),
    ("t", "tap", False),
    ("h", "rehearse", True),
    ("v", "voices", False),
    ("w", "save", False),
    ("o", "open", True),
    ("x", "panic", True),
    ("?", "help", True),
    ("q", "quit", True),
)
_WIDE = 128  # columns


class Footer(Panel):
    def __init__(self, colours: Colours, press: Callable[[str], None]) -> None:
        super().__init__(colours)
        self._press = press

    def draw(self) -> list[Row]:
        row = [segment for _, segments in self._items() for segment in segments]
        return [[*row, Segment(" " * max(0, self.columns - width_of(row)), self.colours(TEXT, RAISED))]]

    def on_click(self, event: events.Click) -> None:
        right = 0
        for key, segments in self._items():
            right += width_of(segments)
            if event.x < right:
                self._press(key)
                return

    def _items(self) -> list[tuple[str, Row]]:
        wide = self.columns >= _WIDE
        key_style, word_style = self.colours(ACCENT, RAISED, bold=True), self.colours(TEXT, RAISED)
        return [
            (key, [Segment(f" {key} ", key_style), Segment(word + " " * (1 + wide), word_style)])
            for key, word, always in _KEYS
            if always or wide
        ]
