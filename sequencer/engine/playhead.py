"""The position in the score as a function of time."""

import math
from collections import deque
from typing import NamedTuple

from pdmfile.grid import Grid

_MEMORY_MS = 7000.0  # longer than any instrument is late


class _Anchor(NamedTuple):
    time_ms: float
    position_ms: float
    rate: float

    def at(self, time_ms: float) -> float:
        return self.position_ms + max(0.0, time_ms - self.time_ms) * self.rate


class Playhead:
    """Times come from the last anchor, which is a deadline and never a clock reading, so nothing drifts."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._anchors = deque([_Anchor(0.0, 0.0, 0.0)])
        self._jumped_q = 0.0

    @property
    def rate(self) -> float:
        return self._anchors[-1].rate

    @property
    def anchor_ms(self) -> float:
        """The position when the rate last changed."""
        return self._anchors[-1].position_ms

    def at(self, time_ms: float) -> float:
        return self._anchors[-1].at(time_ms)

    def when(self, position_ms: float) -> float:
        time_ms, from_ms, rate = self._anchors[-1]
        if position_ms <= from_ms:
            return time_ms
        return time_ms + (position_ms - from_ms) / rate if rate else math.inf

    def travel_q(self, time_ms: float) -> float:
        """The quarter notes played so far, to which jumps add nothing."""
        return self._jumped_q + self._grid.quarters_at(self.at(time_ms))

    def move(self, time_ms: float, position_ms: float, rate: float) -> None:
        if self._anchors[-1].time_ms == time_ms:
            self._anchors.pop()
        self._anchors.append(_Anchor(time_ms, position_ms, rate))
        while len(self._anchors) > 1 and self._anchors[1].time_ms < time_ms - _MEMORY_MS:
            self._anchors.popleft()

    def jump(self, time_ms: float, position_ms: float) -> None:
        self._jumped_q = self.travel_q(time_ms) - self._grid.quarters_at(position_ms)
        self.move(time_ms, position_ms, self.rate)

    def forget(self) -> None:
        self._anchors = deque([self._anchors[-1]])

    def earlier(self, time_ms: float) -> tuple[float, float]:
        """The position and rate a short while ago."""
        anchor = next((a for a in reversed(self._anchors) if a.time_ms <= time_ms), self._anchors[0])
        return anchor.at(time_ms), anchor.rate
