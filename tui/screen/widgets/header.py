"""The top line: what is playing, and the bar and beat."""

from rich.segment import Segment

from tui.screen.colours import Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, fitted, spread, width_of

_STATES = {
    "stopped": "■ stopped",
    "counting": "▷ count-in",
    "playing": "▶ playing",
    "waiting": "▷ your beat",
    "paused": "‖ paused",
    "ended": "■ the end",
}
_MOST_DOTS = 12


class Header(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    def subject(self) -> object:
        snapshot, live_run = self.controller.snapshot, self.controller.live_run
        return (
            snapshot.state,
            snapshot.bar,
            int(snapshot.beat),
            self.controller.forecast,
            live_run.index,
            len(live_run.sources),
        )

    def draw(self) -> list[Row]:
        controller, colours, snapshot = self.controller, self.colours, self.controller.snapshot
        if not controller.source:
            return [[Segment(" Agogic", colours.accent), Segment("  o opens a piece", colours.muted)]]
        beats = controller.forecast.grid.measure_at(snapshot.position_ms).meter[0]
        beat = min(beats, int(snapshot.beat))
        dots = range(1, beats + 1) if beats <= _MOST_DOTS else ()
        right = [
            Segment("  bar ", colours.muted),
            Segment(f"{snapshot.bar:<3}", colours.strong),
            Segment(" beat ", colours.muted),
            Segment(f"{beat:<2} ", colours.strong),
            *(Segment("●", colours.accent) if dot == beat else Segment("·", colours.muted) for dot in dots),
            Segment(" ", colours.text),
        ]
        state = Segment(f" {_STATES[snapshot.state]:<12}", colours.accent)
        count = len(controller.live_run.sources)
        place = Segment(f"  {controller.live_run.index + 1} of {count}" if count > 1 else "", colours.muted)
        title = Segment(
            fitted(controller.title, self.columns - width_of([state, place, *right])), colours.strong
        )
        return [spread([state, title, place], right, self.columns, colours.text)]
