"""The top line: what is playing, and the tempo, bar and beat."""

from bisect import bisect_right

from rich.cells import cell_len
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
        place = snapshot.bar, snapshot.count, snapshot.counts
        return (
            self._state(),
            place,
            self._tempo(),
            self.controller.forecast,
            live_run.index,
            len(live_run.slots),
        )

    def draw(self) -> list[Row]:
        controller, colours, snapshot = self.controller, self.colours, self.controller.snapshot
        if not controller.source:
            return [[Segment(" Agogic", colours.accent), Segment("  o opens a piece", colours.muted)]]
        beat, dots = snapshot.count, range(1, snapshot.counts + 1) if snapshot.counts <= _MOST_DOTS else ()
        right = [
            Segment(f"  {self._tempo()}", colours.text),
            Segment("  bar ", colours.muted),
            Segment(f"{snapshot.bar:<3}", colours.strong),
            Segment(" beat ", colours.muted),
            Segment(f"{beat:<2}", colours.strong),
            *(Segment("●", colours.accent) if dot == beat else Segment("·", colours.muted) for dot in dots),
            Segment(" ", colours.text),
        ]
        state = Segment(f" {self._state():<12}", colours.accent)
        count = len(controller.live_run.slots)
        place = Segment(f"  {controller.live_run.index + 1} of {count}" if count > 1 else "", colours.muted)
        room, name = self.columns - width_of([state, place, *right]), controller.title
        if cell_len(name) > room:  # the composer gives way first
            name = name.rpartition(" · ")[0] or name
        title = Segment(fitted(name, room), colours.strong)
        return [spread([state, title, place], right, self.columns, colours.text)]

    def _state(self) -> str:
        snapshot = self.controller.snapshot
        if snapshot.accompanying and snapshot.state in ("waiting", "stopped"):
            return "▷ your turn"
        if snapshot.holding:
            return "▷ fermata"
        awaits_tap = snapshot.state == "stopped" and snapshot.rehearsal.baton != "off"
        return _STATES["waiting" if awaits_tap else snapshot.state]

    def _tempo(self) -> str:
        piece, snapshot = self.controller.forecast.piece, self.controller.snapshot
        at = bisect_right(piece.tempos, snapshot.position_ms, key=lambda tempo: tempo.time_ms)
        guessed = at > 0 and piece.tempos[at - 1].guessed and snapshot.rehearsal.baton == "off"
        return f"{snapshot.bpm:.0f} bpm{' (a guess)' * guessed}"
