"""Tempo and level under the piano roll: as played up to the playhead, and as forecast beyond it."""

import math
from collections.abc import Sequence

from rich.segment import Segment

from tui.screen.colours import COOL, SHADES, Colours, Rgb, shade_of
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.roll import GUTTER, window
from tui.screen.widgets.rows import Row, joined

_BLOCKS = " ▁▂▃▄▅▆▇█"
_LEAST_OCTAVES, _LEAST_DB = 0.3, 6.0  # that a trace's height stands for
_FADES = 0.62, 0.25  # of what is forecast, and of what was played


class _Scale:
    """A range that holds still until the values leave it or shrink to a small part of it."""

    def __init__(self, least: float) -> None:
        self._least, self._low, self._span = least, math.inf, least

    def shares(self, values: Sequence[float]) -> list[float]:
        low, high = min(values), max(values)
        span = max(self._least, 1.3 * (high - low))
        if low < self._low or high > self._low + self._span or span < self._span / 2:
            self._low, self._span = (low + high - span) / 2, span
        return [(value - self._low) / self._span for value in values]


class Traces(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller
        self._tempo = [colours.faded(COOL, share) for share in _FADES]
        self._level = [[colours.faded(shade, share) for shade in SHADES] for share in _FADES]
        self._scales = {"tempo": _Scale(_LEAST_OCTAVES), "level": _Scale(_LEAST_DB)}

    def subject(self) -> object:
        forecast = self.controller.forecast
        return forecast, forecast.now, forecast.revision

    def draw(self) -> list[Row]:
        forecast = self.controller.forecast
        if not forecast.piece.notes:
            return []
        shown, now = window(forecast.now, self.columns), forecast.now
        inside = range(max(0, shown.start), min(shown.stop, forecast.column(forecast.grid.length_ms) + 1))
        tempos = {x: (math.log2(forecast.rate(x)), self._tempo[x <= now]) for x in inside}
        levels_db = self._levels_db(inside)
        levels = {x: (db, self._level[x <= now][shade_of(db)]) for x, db in levels_db.items()}
        level = f"{round(levels_db[now]):+}" if now in levels_db else ""
        return [
            *self._trace("tempo", "", tempos, shown),
            *self._trace("level", level, levels, shown),
        ]

    def _levels_db(self, columns: range) -> dict[int, float]:
        """The loudest note that starts in each column, held until the next one does."""
        onsets: dict[int, float] = {}
        for mark in self.controller.forecast.marks(columns.start, columns.stop - 1):
            onsets[mark.first] = max(mark.level_db, onsets.get(mark.first, -math.inf))
        levels_db: dict[int, float] = {}
        level_db = onsets.get(max((x for x in onsets if x < columns.start), default=columns.start))
        for x in columns:
            if (level_db := onsets.get(x, level_db)) is not None:
                levels_db[x] = level_db
        return levels_db

    def _trace(
        self, name: str, reading: str, points: dict[int, tuple[float, Rgb]], shown: range
    ) -> list[Row]:
        colours, height = self.colours, self.lines // 2
        shares = self._scales[name].shares([value for value, _ in points.values()]) if points else []
        bars = {
            x: (1 + round(share * (8 * height - 2)), colours(colour))
            for (x, (_, colour)), share in zip(points.items(), shares, strict=True)
        }
        columns = [bars.get(x, (0, colours.text)) for x in shown]
        label = [
            Segment(f" {name} ", colours.muted),
            Segment(f"{reading[:5]:>4}".ljust(GUTTER - 7), colours.text),
        ]
        return [
            (label if floor == 0 else [Segment(" " * GUTTER, colours.text)])
            + joined((_BLOCKS[min(8, max(0, eighths - floor))], style) for eighths, style in columns)
            for floor in range(8 * height - 8, -1, -8)
        ]
