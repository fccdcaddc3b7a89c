"""From the places that a user names to the score's notes."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from scores.analysis.corrections import Place
from scores.analysis.events import Event
from scores.analysis.grid import Grid, unit_q
from scores.errors import ScoreError

SLACK_BEATS = 0.04  # so that 3.33 and 3.3 both name a triplet


class Locator:
    """Finds printed bars and beats among the notes. A repeated bar is found on each pass."""

    def __init__(self, events: list[Event], grid: Grid) -> None:
        self._events, self._grid = events, grid
        self._onsets_ms = [event.onset_ms for event in events]
        self._passes: dict[int, list[int]] = {}
        for index, bar in enumerate(grid.bars):
            self._passes.setdefault(bar.number, []).append(index)
        self._numbers = sorted(self._passes)

    def within(self, bars: tuple[Place, Place] | None, where: str) -> list[Event]:
        if bars is None:
            return self._events
        first, last = bars
        self._check(first, where)
        self._check(last, where)
        numbers = self._numbers[
            bisect_left(self._numbers, first.bar) : bisect_left(self._numbers, last.bar + 1)
        ]
        found = []
        for index in sorted(index for number in numbers for index in self._passes[number]):
            number = self._grid.bars[index].number
            start, stop = self._beats(index)
            low = max(start, first.beat) if number == first.bar else start
            high = min(stop, last.beat + 2 * SLACK_BEATS) if number == last.bar else stop
            found += self._events[self._first_from(index, low) : self._first_from(index, high)]
        return found

    def onsets_ms(self, place: Place, where: str) -> Iterator[float]:
        """Yield the onset at a place, or else the next one, on each pass."""
        self._check(place, where)
        for index in self._passes.get(place.bar, ()):
            start, stop = self._beats(index)
            beat = place.beat or min(self._beats(other)[0] for other in self._passes[place.bar])
            if start - SLACK_BEATS <= beat < stop - SLACK_BEATS:
                at_ms, first = self._time_ms(index, beat), self._first_from(index, beat)
                near_ms = self._onsets_ms[first : max(first, bisect_left(self._onsets_ms, at_ms)) + 1]
                if near_ms:
                    yield near_ms[min((abs(ms - at_ms), rank) for rank, ms in enumerate(near_ms))[1]]

    def next_onset_ms(self, at_ms: float) -> list[float]:
        first = bisect_left(self._onsets_ms, at_ms - 1)
        return self._onsets_ms[first : first + 1]

    def _beats(self, index: int) -> tuple[float, float]:
        """Return the beats on which a bar starts and stops."""
        bar = self._grid.bars[index]
        start = 1 + self._grid.offset_q(bar.onset_q) / unit_q(bar)
        return start, start + bar.length_q / unit_q(bar)

    def _first_from(self, index: int, beat: float) -> int:
        return bisect_left(self._onsets_ms, self._time_ms(index, beat - SLACK_BEATS))

    def _time_ms(self, index: int, beat: float) -> float:
        bar = self._grid.bars[index]
        return self._grid.to_ms(bar.onset_q + (beat - self._beats(index)[0]) * unit_q(bar))

    def _check(self, place: Place, where: str) -> None:
        first, last = self._numbers[0], self._numbers[-1]
        if not first <= place.bar <= last:
            raise ScoreError(f"{where}: there is no bar {place.bar}; the score has bars {first} to {last}")
        stop = max((self._beats(index)[1] for index in self._passes.get(place.bar, ())), default=math.inf)
        if stop <= place.beat < math.inf:
            raise ScoreError(
                f"{where}: bar {place.bar} has no beat {place.beat:g}; its last is {math.ceil(stop - 1.001)}"
            )
