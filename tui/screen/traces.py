"""Tempo and level under the piano roll: as played up to the playhead, and as foretold beyond it."""

import math
from collections.abc import Sequence

from rich.segment import Segment

from tui.screen.desk import Desk
from tui.screen.inks import COOL, SHADES, Inks, Rgb, shade_of
from tui.screen.panel import Panel
from tui.screen.roll import GUTTER, window
from tui.screen.rows import Row, joined

_BLOCKS = " ▁▂▃▄▅▆▇█"
_LEAST_OCTAVES, _LEAST_DB = 0.3, 6.0  # that a trace's height stands for
_FADES = 0.62, 0.25  # of what is foretold, and of what was played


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
    def __init__(self, desk: Desk, inks: Inks) -> None:
        super().__init__(inks)
        self.desk = desk
        self._tempo = [inks.faded(COOL, share) for share in _FADES]
        self._level = [[inks.faded(shade, share) for shade in SHADES] for share in _FADES]
        self._scales = {"tempo": _Scale(_LEAST_OCTAVES), "level": _Scale(_LEAST_DB)}

    def subject(self) -> object:
        sheet = self.desk.sheet
        return sheet, sheet.now, sheet.edition

    def draw(self) -> list[Row]:
        sheet = self.desk.sheet
        if not sheet.piece.notes:
            return []
        shown, now = window(sheet.now, self.columns), sheet.now
        inside = range(max(0, shown.start), min(shown.stop, sheet.column(sheet.grid.length_ms) + 1))
        tempos = {x: (math.log2(sheet.rate(x)), self._tempo[x <= now]) for x in inside}
        levels_db = self._levels_db(inside)
        levels = {x: (db, self._level[x <= now][shade_of(db)]) for x, db in levels_db.items()}
        per_minute = 60_000 / sheet.grid.quarter_ms_at(now * sheet.column_ms) * sheet.rate(now)
        level = f"{round(levels_db[now]):+}" if now in levels_db else ""
        return [
            *self._trace("tempo", f"♩{per_minute:.0f}", tempos, shown),
            *self._trace("level", level, levels, shown),
        ]

    def _levels_db(self, columns: range) -> dict[int, float]:
        """The loudest note that starts in each column, held until the next one does."""
        onsets: dict[int, float] = {}
        for mark in self.desk.sheet.marks(columns.start, columns.stop - 1):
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
        inks, height = self.inks, self.lines // 2
        shares = self._scales[name].shares([value for value, _ in points.values()]) if points else []
        bars = {
            x: (1 + round(share * (8 * height - 2)), inks(colour))
            for (x, (_, colour)), share in zip(points.items(), shares, strict=True)
        }
        columns = [bars.get(x, (0, inks.text)) for x in shown]
        label = [Segment(f" {name} ", inks.muted), Segment(f"{reading[:5]:>4}".ljust(GUTTER - 7), inks.text)]
        return [
            (label if floor == 0 else [Segment(" " * GUTTER, inks.text)])
            + joined((_BLOCKS[min(8, max(0, eighths - floor))], style) for eighths, style in columns)
            for floor in range(8 * height - 8, -1, -8)
        ]
