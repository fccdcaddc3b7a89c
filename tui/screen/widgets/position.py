"""The position bar, with the loop marked on it. A click goes to the start of the bar that is there."""

from rich.segment import Segment
from textual import events

from tui.screen.colours import COOL, Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, clock, joined


class PositionBar(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    def subject(self) -> object:
        snapshot = self.controller.snapshot
        position_ms = snapshot.position_ms
        return self._cell(position_ms), clock(position_ms), snapshot.rehearsal.loop, self.controller.forecast

    def draw(self) -> list[Row]:
        colours, snapshot, forecast = self.colours, self.controller.snapshot, self.controller.forecast
        here = self._cell(snapshot.position_ms)
        cells = [("━", colours(COOL)) if x < here else ("─", colours.faint) for x in range(self._span)]
        loop = snapshot.rehearsal.loop
        if loop and (span_ms := forecast.timeline.span(*loop, snapshot.position_ms)):
            for sign, time_ms in zip("[]", span_ms, strict=True):
                cells[self._cell(time_ms)] = sign, colours.accent
        cells[here] = "●", colours.strong
        elapsed = Segment(f" {clock(snapshot.position_ms):>{self._margin - 2}} ", colours.text)
        return [[elapsed, *joined(cells), Segment(f" {clock(forecast.grid.length_ms)}", colours.muted)]]

    def on_mouse_down(self, event: events.MouseDown) -> None:
        grid = self.controller.forecast.grid
        self.controller.go_to_index(
            grid.index_at((event.x - self._margin + 0.5) / self._span * grid.length_ms)
        )

    @property
    def _margin(self) -> int:
        return len(clock(self.controller.forecast.grid.length_ms)) + 2

    @property
    def _span(self) -> int:
        return max(1, self.columns - 2 * self._margin)

    def _cell(self, time_ms: float) -> int:
        return max(
            0, min(self._span - 1, int(self._span * time_ms / (self.controller.forecast.grid.length_ms or 1)))
        )
