"""When the soloist will reach each place ahead.

Our own performance gives the expected curve, after the ACCompanion. The soloist's pace against it is
averaged over several spans, and the further a place is, the more the long spans count. On top of that come
their habits: what they did before with the same rhythm, beat of the bar or figure.
"""

import math
from bisect import bisect_right
from collections.abc import Hashable, Mapping

from sequencer.expression.weights import Weights
from sequencer.following.part import Part
from sequencer.timeline import SNAP_MS

_SPANS_MS = (150.0, 600.0, 2500.0, 15000.0)
_NEAR_SHARES, _FAR_SHARES = (0.2, 0.35, 0.3), (0.0, 0.15, 0.45)  # of the spans; the longest has the rest
_NEAR_MS = 700.0
_GUESS_MS = 60.0  # the pace that we start with counts as this much playing
_HABIT_GAINS, _LEAST_HABIT_GAINS = (0.08, 0.15, 0.25, 0.1), (0.02, 0.05, 0.15, 0.03)
_MOST_HABIT, _MOST_SURPRISE = 0.25, 0.35  # as logs of a ratio
_SETTLING_CHORDS = 6
_FLATTENING = 0.1  # no player shares all of our rubato
_STOP_MS = 900.0  # a wait this much too long is a stop, and no tempo
_SHIFT_GAIN, _MOST_SHIFT_MS = 0.1, 60.0  # one note's lateness is partly chance
_TICKS = 24  # in a quarter note


class Forecast:
    def __init__(self, part: Part, weights: Weights, learnt: Mapping[int, tuple[float, float]]) -> None:
        """`learnt` has factors on the written time from a chord to the next, and how far to trust each."""
        self._part, self._weights, self._learnt = part, weights, learnt
        self._habits: dict[Hashable, tuple[float, int]] = {}
        self._factors: dict[int, float] = {}
        self.begin(1.0)
        self.anchor(0.0, 0.0)

    @property
    def pace(self) -> float:
        """The soloist's time for each ms of our own performance at tempo 1, in the last few seconds."""
        return self._real_ms[2] / self._ours_ms[2]

    def begin(self, pace: float) -> None:
        self._habits.clear()
        self._ours_ms = [_GUESS_MS] * len(_SPANS_MS)
        self._real_ms = [_GUESS_MS * pace] * len(_SPANS_MS)
        self._count, self._stopped = 0, False

    def anchor(self, position_ms: float, time_ms: float, shift_ms: float = 0.0) -> None:
        """Forecast from here on, without taking any tempo from it."""
        self._time_ms, self._shift_ms = time_ms, shift_ms
        self._positions_ms, self._distances_ms = [position_ms], [0.0]
        self._factors.clear()
        *recent, usual = (real / ours for real, ours in zip(self._real_ms, self._ours_ms, strict=True))
        self._near, self._far = (
            usual * math.prod((pace / usual) ** share for pace, share in zip(recent, shares, strict=True))
            for shares in (_NEAR_SHARES, _FAR_SHARES)
        )
        self._usual = usual

    def observe(self, index: int, time_ms: float) -> None:
        """The soloist has gone on from the anchor to a chord."""
        position_ms = self._part.positions_ms[index]
        ours_ms, real_ms = self._distance_ms(position_ms), time_ms - self._time_ms
        expected_ms = self._duration_ms(ours_ms)
        stopped = real_ms > max(expected_ms + _STOP_MS, 1.6 * expected_ms) and self._count > 0
        if expected_ms <= 0 or (stopped and not self._stopped):  # two stops in a row are a slower tempo
            self._stopped = stopped
            self.anchor(position_ms, time_ms)
            return
        self._stopped, self._count = stopped, self._count + 1
        settled = self._count > _SETTLING_CHORDS
        limit = _MOST_SURPRISE if settled else 2.0
        surprise = _within(math.log(max(real_ms, 1.0) / expected_ms), limit)
        if settled and self._positions_ms[0] == self._part.positions_ms[index - 1]:
            self._learn_habits(index - 1, _within(surprise, _MOST_HABIT))
        for at, span_ms in enumerate(_SPANS_MS):
            kept = math.exp(-expected_ms / span_ms)
            share = span_ms * (1 - kept) / expected_ms
            self._ours_ms[at] = kept * self._ours_ms[at] + share * ours_ms
            self._real_ms[at] = kept * self._real_ms[at] + share * expected_ms * math.exp(surprise)
        self.anchor(position_ms, time_ms, -_SHIFT_GAIN * _within(real_ms - expected_ms, _MOST_SHIFT_MS))

    def scale(self, factor: float, position_ms: float) -> None:
        """Take `factor` times as long over everything from a position on."""
        time_ms = self.time_ms(position_ms)
        self._real_ms = [real_ms * factor for real_ms in self._real_ms]
        self.anchor(position_ms, time_ms)

    def use_weights(self, weights: Weights, position_ms: float) -> None:
        """What lies before the position has been played, and keeps its times."""
        self._distance_ms(position_ms)
        kept = max(1, bisect_right(self._positions_ms, position_ms))
        del self._positions_ms[kept:], self._distances_ms[kept:]
        self._weights = weights
        self._factors.clear()

    def time_ms(self, position_ms: float) -> float:
        distance_ms = self._distance_ms(position_ms)
        return self._time_ms + self._duration_ms(distance_ms) + (self._shift_ms if distance_ms > 0 else 0.0)

    def _duration_ms(self, distance_ms: float) -> float:
        """The pace goes from the latest to the recent, and in a long interlude to the usual."""
        near_ms, far_ms = (s * -math.expm1(-max(0.0, distance_ms) / s) for s in (_NEAR_MS, 8 * _NEAR_MS))
        return (
            distance_ms * self._usual
            + far_ms * (self._far - self._usual)
            + near_ms * (self._near - self._far)
        )

    def _distance_ms(self, position_ms: float) -> float:
        """From the anchor, in the time of our own performance with the soloist's habits."""
        known = bisect_right(self._positions_ms, position_ms) - 1
        if known < 0:
            return position_ms - self._positions_ms[0]
        from_ms, distance_ms = self._positions_ms[known], self._distances_ms[known]
        if from_ms == position_ms:
            return distance_ms
        index = self._part.at(from_ms)
        for to_ms in (*self._part.positions_ms[index + 1 : self._part.at(position_ms) + 1], position_ms):
            if to_ms > from_ms:
                distance_ms += self._weights.duration_ms(from_ms, to_ms) * self._factor(index)
            from_ms, index = to_ms, index + 1
        self._positions_ms.insert(known + 1, position_ms)
        self._distances_ms.insert(known + 1, distance_ms)
        return distance_ms

    def _factor(self, index: int) -> float:
        """On our own time from a chord to the next."""
        positions_ms = self._part.positions_ms
        if not 0 <= index < len(positions_ms) - 1:
            return 1.0
        if index not in self._factors:
            start_ms, end_ms = positions_ms[index : index + 2]
            stretch, trust = self._learnt.get(index, (1.0, _FLATTENING))
            habit = sum(self._habits.get(key, (0.0, 0))[0] for key in self._likenesses(index))
            towards = stretch * (end_ms - start_ms) / self._weights.duration_ms(start_ms, end_ms)
            self._factors[index] = towards**trust * math.exp(habit)
        return self._factors[index]

    def _learn_habits(self, index: int, surprise: float) -> None:
        for key, first, least in zip(self._likenesses(index), _HABIT_GAINS, _LEAST_HABIT_GAINS, strict=True):
            habit, count = self._habits.get(key, (0.0, 0))
            self._habits[key] = (
                _within(habit + surprise * max(least, first / (count + 1) ** 0.5), 0.5),
                count + 1,
            )

    def _likenesses(self, index: int) -> tuple[Hashable, ...]:
        """What a chord shares with others: its length, its beat, its figure and its rhythm."""
        grid, chords = self._part.timeline.grid, self._part.chords
        around = [chords[max(0, min(at, len(chords) - 1))] for at in range(index - 1, index + 3)]
        a, b, c, d = (round(_TICKS * grid.quarters_at(chord.position_ms)) for chord in around)
        beat = b - round(_TICKS * grid.measure_at(around[1].position_ms + SNAP_MS).start_q)
        before, top, after, _ = (chord.pitches.bit_length() for chord in around)
        rhythm = b - a, c - b, d - c
        return c - b, (beat, c - b), (*rhythm, beat, top - before, after - top), rhythm


def _within(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))
