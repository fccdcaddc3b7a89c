"""The top line: what is playing, and the bar and beat."""

from rich.segment import Segment

from tui.screen.desk import Desk
from tui.screen.inks import Inks
from tui.screen.panel import Panel
from tui.screen.rows import Row, fitted, spread, width_of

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
    def __init__(self, desk: Desk, inks: Inks) -> None:
        super().__init__(inks)
        self.desk = desk

    def subject(self) -> object:
        snapshot, stage = self.desk.snapshot, self.desk.stage
        return (
            snapshot.state,
            snapshot.bar,
            int(snapshot.beat),
            self.desk.sheet,
            stage.index,
            len(stage.sources),
        )

    def draw(self) -> list[Row]:
        desk, inks, snapshot = self.desk, self.inks, self.desk.snapshot
        if not desk.source:
            return [[Segment(" Agogic", inks.accent), Segment("  o opens a piece", inks.muted)]]
        beats = desk.sheet.grid.measure_at(snapshot.position_ms).meter[0]
        beat = min(beats, int(snapshot.beat))
        dots = range(1, beats + 1) if beats <= _MOST_DOTS else ()
        right = [
            Segment("  bar ", inks.muted),
            Segment(f"{snapshot.bar:<3}", inks.strong),
            Segment(" beat ", inks.muted),
            Segment(f"{beat:<2} ", inks.strong),
            *(Segment("●", inks.accent) if dot == beat else Segment("·", inks.muted) for dot in dots),
            Segment(" ", inks.text),
        ]
        state = Segment(f" {_STATES[snapshot.state]:<12}", inks.accent)
        count = len(desk.stage.sources)
        place = Segment(f"  {desk.stage.index + 1} of {count}" if count > 1 else "", inks.muted)
        title = Segment(fitted(desk.title, self.columns - width_of([state, place, *right])), inks.strong)
        return [spread([state, title, place], right, self.columns, inks.text)]
