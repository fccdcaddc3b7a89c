"""The lines under the controls: work in progress, or a fresh message, or what has the keys."""

import re
from collections.abc import Callable

from rich.segment import Segment

from tui.screen.desk import Desk
from tui.screen.inks import ACCENT, Inks
from tui.screen.panel import Panel
from tui.screen.rows import Row, fitted, wrapped

_MORE = " (! shows all)"
_FOLDERS = re.compile(r"(?<!\S)\S{20,}(?=[/\\])")


class Hint(Panel):
    def __init__(self, desk: Desk, inks: Inks, explain: Callable[[], tuple[str, str]]) -> None:
        super().__init__(inks)
        self.desk, self._explain = desk, explain

    def subject(self) -> object:
        return self.desk.jobs.progress or self.desk.messages.current or self._explain()

    def draw(self) -> list[Row]:
        rows = self._words()
        return [*[[]] * (self.lines - len(rows)), *rows]

    def _words(self) -> list[Row]:
        inks, width, message = self.inks, self.columns - 2, self.desk.messages.current
        if progress := self.desk.jobs.progress:
            return [[Segment(f" {fitted(progress, width)}", inks(ACCENT))]]
        if message:
            lines = wrapped(message.text, width)
            if len(lines) > self.lines:  # a long path must not crowd out the cause
                lines = wrapped(_FOLDERS.sub("…", message.text), width)
            if len(lines) > self.lines:
                last = " ".join(lines[self.lines - 1 :])
                lines[self.lines - 1] = fitted(last, width - len(_MORE)) + _MORE
            return [[Segment(f" {line}", inks.alarm if message.grave else inks(ACCENT))] for line in lines]
        name, sentence = self._explain()
        first, *rest = wrapped(f"{name}: {sentence}", width)
        return [
            [Segment(f" {first[: len(name) + 1]}", inks.text), Segment(first[len(name) + 1 :], inks.muted)],
            *([Segment(f" {line}", inks.muted)] for line in rest),
        ]
