"""A tempo map that puts a performance's bars and beats where a DAW draws them."""

import math
from bisect import bisect_right
from itertools import pairwise

from sequencer.events import BeatMark

TICKS_PER_QUARTER = 1920
_MAX_QUARTER_US = 0xFFFFFF  # what the format can hold
_MAX_BEATS = 255


class TempoMap:
    def __init__(self, marks: list[BeatMark], meter: tuple[int, int]) -> None:
        self.meters: list[tuple[int, tuple[int, int]]] = []  # (tick, signature)
        self.tempos: list[tuple[int, int]] = []  # (tick, µs per quarter note)
        self._spans: list[tuple[float, int, float]] = []  # from each beat on: ms, tick and µs per quarter
        points: list[tuple[float, int]] = []
        tick = 0
        bars = _bars(marks, meter)
        for bar, following in zip(bars, [*bars[1:], None], strict=True):
            meter = bar[0].meter or meter
            length_q = following[0].travel_q - bar[0].travel_q if following else 4 * meter[0] / meter[1]
            beats, unit = signature = _signature(length_q, meter)
            if not self.meters or self.meters[-1][1] != signature:
                self.meters.append((tick, signature))
            ticks = 4 * TICKS_PER_QUARTER * beats // unit
            points += [
                (m.time_ms, tick + round(ticks * (m.travel_q - bar[0].travel_q) / length_q)) for m in bar
            ]
            tick += ticks
        self._fit(points)

    def tick(self, time_ms: float) -> int:
        start_ms, start, quarter_us = self._spans[max(0, bisect_right(self._spans, (time_ms, math.inf)) - 1)]
        return start + round((time_ms - start_ms) * 1000 / quarter_us * TICKS_PER_QUARTER)

    def _fit(self, points: list[tuple[float, int]]) -> None:
        """Each tempo makes up for the rounding before it. A pause too long for the format is cut short."""
        now_ms, now_tick = 0.0, 0
        for time_ms, tick in points:
            if tick > now_tick and time_ms > now_ms:
                quarters = (tick - now_tick) / TICKS_PER_QUARTER
                quarter_us = max(1, round((time_ms - now_ms) * 1000 / quarters))
                self._spans.append((now_ms, now_tick, quarter_us))
                if not self.tempos or self.tempos[-1][1] != min(_MAX_QUARTER_US, quarter_us):
                    self.tempos.append((now_tick, min(_MAX_QUARTER_US, quarter_us)))
                now_ms, now_tick = now_ms + quarters * quarter_us / 1000, tick
        self.tempos = self.tempos or [(0, 500_000)]
        self._spans.append((now_ms, now_tick, self.tempos[-1][1]))


def _bars(marks: list[BeatMark], meter: tuple[int, int]) -> list[list[BeatMark]]:
    """The marks of each bar. What comes before the first downbeat is a short bar of its own."""
    bars = [[BeatMark(0.0, 0.0, meter)]]
    for before, mark in pairwise([bars[0][0], *marks]):
        if mark.travel_q - before.travel_q < 0.01:
            if len(bars[-1]) == 1 and mark.meter:
                bars[-1][0] = bars[-1][0]._replace(meter=mark.meter)
        elif mark.meter:
            bars.append([mark])
        else:
            bars[-1].append(mark)
    return bars


def _signature(length_q: float, meter: tuple[int, int]) -> tuple[int, int]:
    """The meter if the bar is whole, or else the plainest signature of its length."""
    unit = min(64, 2 ** round(math.log2(meter[1])))
    while unit < 32 and abs(length_q * unit / 4 - round(length_q * unit / 4)) > 0.02 * unit / 4:
        unit *= 2
    while unit > 1 and length_q * unit / 4 > _MAX_BEATS:
        unit //= 2
    return min(_MAX_BEATS, max(1, round(length_q * unit / 4))), unit
