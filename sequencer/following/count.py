"""A count-in that the soloist gives on one key, or with taps, to set an introduction's pace."""

import math

from pdmfile.grid import Grid
from sequencer.timeline import SNAP_MS

_SHORTEST_BEAT_MS, _LONGEST_BEAT_MS = 150.0, 2000.0
_MISSED_BEATS = 1.5  # the music starts anyway, if a count breaks off for this long


class Count:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._key: int | None = None
        self._first_ms = self._last_ms = -math.inf
        self._beats = 0

    def beat(self, time_ms: float, key: int | None, position_ms: float) -> tuple[float | None, float]:
        """Return the pace, once there are two beats, and when the music should start."""
        if key != self._key or not _SHORTEST_BEAT_MS <= time_ms - self._last_ms <= _LONGEST_BEAT_MS:
            self._key, self._first_ms, self._beats = key, time_ms, 0
        self._last_ms, self._beats = time_ms, self._beats + 1
        if self._beats == 1:
            return None, time_ms + _LONGEST_BEAT_MS
        measure = self._grid.measure_at(position_ms + SNAP_MS)
        beat_ms = (time_ms - self._first_ms) / (self._beats - 1)
        in_bar = round(measure.meter[0] * measure.unit_q / measure.beat_q)
        is_whole = self._beats >= (in_bar if in_bar > 2 else 4)
        pace = beat_ms / (measure.beat_q * self._grid.quarter_ms_at(position_ms))
        return pace, time_ms + beat_ms * (1 if is_whole else _MISSED_BEATS)
