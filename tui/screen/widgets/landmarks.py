"""The line over the piano roll: the verse or pass, the words, and the next rehearsal mark and fermata."""

from rich.cells import cell_len
from rich.segment import Segment

from pdmfile.files import plain
from sequencer.places import Sung
from sequencer.timeline import SNAP_MS
from tui.screen.colours import Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, fitted, spread, width_of

_MARK_COLUMNS = 12


class Landmarks(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    @property
    def is_needed(self) -> bool:
        forecast, piece = self.controller.forecast, self.controller.forecast.piece
        return bool(piece.lyrics or piece.rehearsal_marks or piece.fermatas or forecast.has_repeats)

    def subject(self) -> object:
        return self.is_needed and (self._pass(), self._sung(), self._coming())

    def draw(self) -> list[Row]:
        colours = self.colours
        left = [Segment(f" {words} " if (words := self._pass()) else "", colours.text)]
        right = [Segment(f"  {self._coming()} ", colours.accent)]
        if sung := self._sung():
            room = self.columns - width_of(left) - width_of(right) - 1
            before = plain(sung.before)
            while cell_len(before) > max(0, room // 3):
                before = before.partition(" ")[2]
            now = fitted(sung.now, room - cell_len(before))
            after = fitted(sung.after, room - cell_len(before + now))
            left += [
                Segment(f" {before}", colours.muted),
                Segment(now, colours.accent),
                Segment(after, colours.text),
            ]
        return [spread(left, right, self.columns, colours.text)]

    def _pass(self) -> str:
        places, position_ms = self.controller.forecast.places, self.controller.snapshot.position_ms
        if verse := places.verse_at(position_ms):
            return f"verse {verse}"
        number, count = places.pass_at(position_ms)
        return f"pass {number} of {count}" if count > 1 else ""

    def _sung(self) -> Sung | None:
        return self.controller.forecast.places.lyric_at(self.controller.snapshot.position_ms)

    def _coming(self) -> str:
        forecast, snapshot = self.controller.forecast, self.controller.snapshot
        if snapshot.holding:
            return "fermata: t goes on"
        coming = []
        if mark := forecast.places.next_mark(snapshot.position_ms):
            coming.append((mark[1], f"[{fitted(mark[0], _MARK_COLUMNS)}]"))
        if (fermata_ms := forecast.places.next_fermata(snapshot.position_ms)) is not None:
            coming.append((fermata_ms, "fermata"))
        return " · ".join(
            f"{name} bar {forecast.grid.measure_at(time_ms + SNAP_MS).number}"
            for time_ms, name in sorted(coming)
        )
