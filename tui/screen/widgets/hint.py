"""The lines under the controls: work in progress, or a fresh message, or what has the keys."""

import re
from collections.abc import Callable

from rich.segment import Segment

from tui.screen.colours import ACCENT, Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, fitted, wrapped

_MORE = " (! shows all)"
_FOLDERS = re.compile(r"(?<!\S)\S{20,}(?=[/\\])")


class Hint(Panel):
    def __init__(
        self, controller: Controller, colours: Colours, explain: Callable[[], tuple[str, str]]
    ) -> None:
        super().__init__(colours)
        self.controller, self._explain = controller, explain

    def subject(self) -> object:
        return self.controller.jobs.progress or self.controller.messages.current or self._explain()

    def draw(self) -> list[Row]:
        rows = self._words()
        return [*[[]] * (self.lines - len(rows)), *rows]

    def _words(self) -> list[Row]:
        colours, width, message = self.colours, self.columns - 2, self.controller.messages.current
        if progress := self.controller.jobs.progress:
            return [[Segment(f" {fitted(progress, width)}", colours(ACCENT))]]
        if message:
            lines = wrapped(message.text, width)
            if len(lines) > self.lines:  # a long path must not crowd out the cause
                lines = wrapped(_FOLDERS.sub("…", message.text), width)
            if len(lines) > self.lines:
                last = " ".join(lines[self.lines - 1 :])
                lines[self.lines - 1] = fitted(last, width - len(_MORE)) + _MORE
            return [
                [Segment(f" {line}", colours.alarm if message.error else colours(ACCENT))] for line in lines
            ]
        name, sentence = self._explain()
        first, *rest = wrapped(f"{name}: {sentence}", width)
        return [
            [
                Segment(f" {first[: len(name) + 1]}", colours.text),
                Segment(first[len(name) + 1 :], colours.muted),
            ],
            *([Segment(f" {line}", colours.muted)] for line in rest),
        ]
