"""Bars and beats of a piece, in nominal time."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from pdmfile.piece import Piece
from pdmfile.values import ROUNDING_MS

_SLACK_Q = 0.02
_MAX_BARS = 20_000  # where bars are counted rather than marked
_MAX_BEATS = 64  # in a bar; a longer one is a cadenza


@dataclass(frozen=True)
class Measure:
    number: int
    start_ms: float
    end_ms: float
    start_q: float
    length_q: float
    meter: tuple[int, int]
    skipped_q: float = 0.0  # of a pickup: the part of the bar before its start

    @property
    def unit_q(self) -> float:
        return 4 / self.meter[1]

    @property
    def beat_q(self) -> float:
        """The beat that a conductor gives: dotted in compound time."""
        return self.unit_q * (3 if self.meter[0] % 3 == 0 and self.meter[0] > 3 else 1)


@dataclass(frozen=True)
class Beat:
    time_ms: float
    first: bool  # of its bar


class Grid:
    """Converts between nominal ms, quarter notes, and bars and beats. A bare excerpt is in 4/4 at 120."""

    def __init__(self, piece: Piece) -> None:
        self.length_ms = piece.length_ms
        meter = piece.meter or (4, 4)
        quarter_ms = piece.unit_us / 1000 * meter[1] / 4 if piece.unit_us else 500.0
        self._set_tempos([(tempo.time_ms, tempo.quarter_ms) for tempo in piece.tempos] or [(0.0, quarter_ms)])
        meters = [(0.0, meter), *((m.time_ms, (m.beats, m.unit)) for m in piece.meters)]
        marks = {bar.time_ms: bar.number for bar in piece.bars if bar.time_ms < self.length_ms}
        starts = self._bar_starts(marks, meters)
        if marks and not piece.tempos:
            self._set_tempos(_tempos_from_bars(list(starts), meter, quarter_ms))
        self.measures = self._measures(starts, meters)
        self._starts_ms = [measure.start_ms for measure in self.measures]

    def quarters_at(self, time_ms: float) -> float:
        index = max(0, bisect_right(self._tempo_ms, time_ms) - 1)
        return self._tempo_q[index] + (time_ms - self._tempo_ms[index]) / self._quarter_ms[index]

    def time_at(self, quarters: float) -> float:
        index = max(0, bisect_right(self._tempo_q, quarters) - 1)
        return self._tempo_ms[index] + (quarters - self._tempo_q[index]) * self._quarter_ms[index]

    def quarter_ms_at(self, time_ms: float) -> float:
        return self._quarter_ms[max(0, bisect_right(self._tempo_ms, time_ms) - 1)]

    def index_at(self, time_ms: float) -> int:
        return max(0, bisect_right(self._starts_ms, time_ms + 1e-6) - 1)

    def measure_at(self, time_ms: float) -> Measure:
        return self.measures[self.index_at(time_ms)]

    def bar_and_beat(self, time_ms: float) -> tuple[int, float]:
        """The bar's number, and the place in it in the meter's units, from 1."""
        measure = self.measure_at(time_ms)
        into_q = max(0.0, self.quarters_at(time_ms) - measure.start_q) + measure.skipped_q
        return measure.number, 1 + into_q / measure.unit_q

    def time_of(self, measure: Measure, beat: float) -> float:
        """The time of a place in a bar, given in the meter's units from 1."""
        into_q = (beat - 1) * measure.unit_q - measure.skipped_q
        return self.time_at(measure.start_q + into_q) if into_q > 0 else measure.start_ms

    def beats(self, measure: Measure, beat_q: float | None = None) -> list[Beat]:
        """The beats of a bar, each `beat_q` quarter notes long or the conductor's."""
        step_q = beat_q or measure.beat_q
        first = math.ceil(measure.skipped_q / step_q - _SLACK_Q)
        count = math.ceil((measure.skipped_q + measure.length_q) / step_q - _SLACK_Q)
        count = min(count, first + _MAX_BEATS)
        return [
            Beat(self.time_of(measure, 1 + n * step_q / measure.unit_q), n == 0) for n in range(first, count)
        ]

    def _set_tempos(self, tempos: list[tuple[float, float]]) -> None:
        self._tempo_ms = [0.0, *(time_ms for time_ms, _ in tempos[1:])]
        self._quarter_ms = [max(1.0, quarter_ms) for _, quarter_ms in tempos]
        self._tempo_q = [0.0]
        for (start_ms, end_ms), quarter_ms in zip(pairwise(self._tempo_ms), self._quarter_ms, strict=False):
            self._tempo_q.append(self._tempo_q[-1] + (end_ms - start_ms) / quarter_ms)

    def _bar_starts(
        self, marks: dict[float, int], meters: list[tuple[float, tuple[int, int]]]
    ) -> dict[float, int]:
        """The marked bars, a pickup before them, and counted bars after them."""
        starts = dict(marks) if 0.0 in marks else {0.0: next(iter(marks.values()), 2) - 1, **marks}
        time_ms, number = next(reversed(starts.items()))
        for _ in range(_MAX_BARS):
            beats, unit = _meter_at(meters, time_ms)
            time_ms, number = self.time_at(self.quarters_at(time_ms) + 4 * beats / unit), number + 1
            if time_ms >= self.length_ms - ROUNDING_MS:
                break
            starts[time_ms] = number
        return starts

    def _measures(
        self, starts: dict[float, int], meters: list[tuple[float, tuple[int, int]]]
    ) -> list[Measure]:
        measures: list[Measure] = []
        last_ms = next(reversed(starts))
        beats, unit = _meter_at(meters, last_ms)
        ends_ms = [
            *list(starts)[1:],
            max(self.length_ms, self.time_at(self.quarters_at(last_ms) + 4 * beats / unit)),
        ]
        lacking_q = 0.0  # what the bar before was short of
        for (start_ms, number), end_ms in zip(starts.items(), ends_ms, strict=True):
            meter = _meter_at(meters, start_ms)
            start_q = self.quarters_at(start_ms)
            length_q = self.quarters_at(end_ms) - start_q
            short_q = 4 * meter[0] / meter[1] - length_q
            is_upbeat = not measures or abs(lacking_q - length_q) < _SLACK_Q
            skipped_q = short_q if short_q > _SLACK_Q and is_upbeat else 0.0
            lacking_q = short_q - skipped_q
            measures.append(Measure(number, start_ms, end_ms, start_q, length_q, meter, skipped_q))
        return measures


def _meter_at(meters: list[tuple[float, tuple[int, int]]], time_ms: float) -> tuple[int, int]:
    return meters[bisect_right(meters, time_ms + 1e-3, key=lambda entry: entry[0]) - 1][1]


def _tempos_from_bars(
    starts_ms: list[float], meter: tuple[int, int], quarter_ms: float
) -> list[tuple[float, float]]:
    """With only the first meter and tempo known, a bar of no whole number of eighths has changed tempo."""
    tempos = []
    for index, (start_ms, end_ms) in enumerate(pairwise(starts_ms)):
        step_q = 0.25 if index == 0 else min(0.5, 4 / meter[1])
        length_q = round((end_ms - start_ms) / quarter_ms / step_q) * step_q
        if not length_q or abs(length_q * quarter_ms - (end_ms - start_ms)) > ROUNDING_MS:
            length_q = 4 * meter[0] / meter[1]
            if index == 0 and end_ms < length_q * quarter_ms:
                length_q = end_ms / quarter_ms
        quarter_ms = (end_ms - start_ms) / length_q
        tempos.append((start_ms, quarter_ms))
    return tempos or [(0.0, quarter_ms)]
