"""The position bar, with the loop marked on it. A click goes to the start of the bar that is there."""

from rich.segment import Segment
from textual import events

from tui.screen.desk import Desk
from tui.screen.inks import COOL, Inks
from tui.screen.panel import Panel
from tui.screen.rows import Row, clock, joined


class PositionBar(Panel):
    def __init__(self, desk: Desk, inks: Inks) -> None:
        super().__init__(inks)
        self.desk = desk

    def subject(self) -> object:
        snapshot = self.desk.snapshot
        position_ms = snapshot.position_ms
        return self._cell(position_ms), clock(position_ms), snapshot.rehearsal.loop, self.desk.sheet

    def draw(self) -> list[Row]:
        inks, snapshot, sheet = self.inks, self.desk.snapshot, self.desk.sheet
        here = self._cell(snapshot.position_ms)
        cells = [("━", inks(COOL)) if x < here else ("─", inks.faint) for x in range(self._span)]
        loop = snapshot.rehearsal.loop
        if loop and (span_ms := sheet.timeline.span(*loop, snapshot.position_ms)):
            for sign, time_ms in zip("[]", span_ms, strict=True):
                cells[self._cell(time_ms)] = sign, inks.accent
        cells[here] = "●", inks.strong
        elapsed = Segment(f" {clock(snapshot.position_ms):>{self._margin - 2}} ", inks.text)
        return [[elapsed, *joined(cells), Segment(f" {clock(sheet.grid.length_ms)}", inks.muted)]]

    def on_mouse_down(self, event: events.MouseDown) -> None:
        grid = self.desk.sheet.grid
        self.desk.go_to_index(grid.index_at((event.x - self._margin + 0.5) / self._span * grid.length_ms))

    @property
    def _margin(self) -> int:
        return len(clock(self.desk.sheet.grid.length_ms)) + 2

    @property
    def _span(self) -> int:
        return max(1, self.columns - 2 * self._margin)

    def _cell(self, time_ms: float) -> int:
        return max(0, min(self._span - 1, int(self._span * time_ms / (self.desk.sheet.grid.length_ms or 1))))
