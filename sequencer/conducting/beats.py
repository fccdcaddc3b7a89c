"""The beats ahead of and behind a position. In a loop they go round without end."""

import math
from bisect import bisect_left, bisect_right

_SAME_MS = 1e-4


class Beats:
    def __init__(self, times_ms: list[float], loop_ms: tuple[float, float] | None) -> None:
        self._start_ms, self.period_ms = 0.0, 0.0
        self._times_ms = times_ms
        if loop_ms:
            start_ms, end_ms = loop_ms
            inside = times_ms[bisect_left(times_ms, start_ms) : bisect_left(times_ms, end_ms)] or [start_ms]
            self._start_ms, self.period_ms = start_ms, end_ms - start_ms
            self._times_ms = [inside[-1] - self.period_ms, *inside, end_ms + (inside[0] - start_ms)]

    def after(self, position_ms: float) -> float:
        turns_ms = self._turns_ms(position_ms)
        index = bisect_right(self._times_ms, position_ms - turns_ms + _SAME_MS)
        return self._times_ms[index] + turns_ms if index < len(self._times_ms) else math.inf

    def at_or_after(self, position_ms: float) -> float:
        return self.after(position_ms - 2 * _SAME_MS)

    def nearest(self, position_ms: float) -> float:
        turns_ms = self._turns_ms(position_ms)
        index = bisect_right(self._times_ms, position_ms - turns_ms)
        around = (time_ms + turns_ms for time_ms in self._times_ms[max(0, index - 1) : index + 1])
        return min(around, key=lambda time_ms: abs(time_ms - position_ms), default=position_ms)

    def _turns_ms(self, position_ms: float) -> float:
        if not self.period_ms:
            return 0.0
        return math.floor((position_ms - self._start_ms + _SAME_MS) / self.period_ms) * self.period_ms
