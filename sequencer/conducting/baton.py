"""Matching taps with beats, whatever bounces, missed taps and held keys come between."""

import math
from dataclasses import dataclass, replace

from sequencer.conducting.beats import Beats
from sequencer.conducting.pace import Pace, Span
from sequencer.expression.weights import Weights

BOUNCE_MS = 110.0  # keyboards repeat at 10 a second or faster
_REPEATS_OF_A_HELD_KEY = 3
_PATIENCE = 3.6  # intervals without a tap, after which the music goes its own way
# These are logs of an interval over the expected one.
_TOO_SOON = math.log(0.3)
_LATE = math.log(1.7)  # a missed tap or a fermata, unless it comes twice alike
_ALIKE = 0.15
_FREE_SPREAD = 0.11  # from someone who beats this freely, a late tap is a ritardando and not a miss


@dataclass(frozen=True)
class _Lock:
    time_ms: float  # of the last tap
    position_ms: float  # of its beat
    pace: Pace
    measured: bool = False  # the pace comes from taps
    error: float = 0.0  # of the last interval


class Baton:
    def __init__(self) -> None:
        self.heard_ms = -math.inf  # the last tap, meant or not
        self._lock: _Lock | None = None
        self._before: _Lock | None = None
        self._repeats = 0

    @property
    def tempo(self) -> float | None:
        return self._lock.pace.tempo if self._lock else None

    def drop(self) -> None:
        self._lock = self._before = None

    def move(self, distance_ms: float) -> None:
        """The music has jumped, at the end of a loop."""
        self._lock, self._before = (
            lock and replace(lock, position_ms=lock.position_ms + distance_ms)
            for lock in (self._lock, self._before)
        )

    def is_bounce(self, now_ms: float) -> bool:
        """Whether a tap is only a contact bouncing, or a key being held."""
        bounced, self.heard_ms = now_ms - self.heard_ms < BOUNCE_MS, now_ms
        self._repeats = self._repeats + 1 if bounced else 0
        if self._repeats == _REPEATS_OF_A_HELD_KEY and self._before:
            self._lock = self._before  # the "tap" that began this run was the key's first repeat
        return bounced

    def follow(self, now_ms: float, heard_position_ms: float, beats: Beats, weights: Weights) -> None:
        lock = self._before = self._lock
        if lock is None or _has_lapsed(lock, now_ms, beats, weights):
            self._lock = _Lock(now_ms, beats.nearest(heard_position_ms), Pace.of(weights.tempo))
            return
        beat_ms = beats.after(lock.position_ms)
        error = _error(lock, now_ms, beat_ms, weights)
        if lock.measured and error < _TOO_SOON:
            return
        if (
            lock.measured
            and error > _LATE
            and not _is_new_tempo(lock, error)
            and lock.pace.spread < _FREE_SPREAD
        ):
            for later_ms in (second_ms := beats.after(beat_ms), beats.after(second_ms)):
                if later_ms < math.inf and abs(_error(lock, now_ms, later_ms, weights)) < _ALIKE:
                    self._lock = replace(lock, time_ms=now_ms, position_ms=later_ms, error=error)
                    return
        self._lock = _learned(lock, now_ms, beat_ms, weights)

    def strict(self, now_ms: float, beat_ms: float, weights: Weights, *, on_beat: bool) -> None:
        lock = self._before = self._lock
        if lock is None or beat_ms <= lock.position_ms:
            self._lock = _Lock(now_ms, beat_ms, Pace.of(weights.tempo)) if on_beat else None
        else:
            self._lock = _learned(lock, now_ms, beat_ms, weights)

    def resume(self, now_ms: float, position_ms: float) -> None:
        """A tap has ended a fermata, whose length says nothing of the tempo."""
        self._lock = self._before = self._lock and replace(
            self._lock, time_ms=now_ms, position_ms=position_ms
        )

    def aim(
        self, now_ms: float, position_ms: float, beats: Beats, weights: Weights
    ) -> tuple[float, float] | None:
        """The next beat that has not been tapped, and when its tap is expected. None if taps have stopped."""
        lock = self._lock
        if lock is None or _has_lapsed(lock, now_ms, beats, weights):
            return None
        beat_ms = beats.after(max(position_ms, lock.position_ms))
        return (beat_ms, lock.time_ms + _expected_ms(lock, beat_ms, weights)) if beat_ms < math.inf else None


def _span(lock: _Lock, beat_ms: float, weights: Weights) -> Span:
    return Span(beat_ms - lock.position_ms, weights.duration_ms(lock.position_ms, beat_ms))


def _expected_ms(lock: _Lock, beat_ms: float, weights: Weights) -> float:
    return lock.pace.expected_ms(_span(lock, beat_ms, weights))


def _error(lock: _Lock, now_ms: float, beat_ms: float, weights: Weights) -> float:
    return math.log((now_ms - lock.time_ms) / _expected_ms(lock, beat_ms, weights))


def _has_lapsed(lock: _Lock, now_ms: float, beats: Beats, weights: Weights) -> bool:
    beat_ms = beats.after(lock.position_ms)
    return beat_ms == math.inf or now_ms - lock.time_ms > _PATIENCE * _expected_ms(lock, beat_ms, weights)


def _is_new_tempo(lock: _Lock, error: float) -> bool:
    return min(error, lock.error) > _LATE and abs(error - lock.error) < _ALIKE


def _learned(lock: _Lock, now_ms: float, beat_ms: float, weights: Weights) -> _Lock:
    span, interval_ms = _span(lock, beat_ms, weights), now_ms - lock.time_ms
    error = _error(lock, now_ms, beat_ms, weights)
    if (not lock.measured and error < math.log(_PATIENCE)) or _is_new_tempo(lock, error):
        return _Lock(now_ms, beat_ms, Pace.measured(span, interval_ms), True)
    pace = lock.pace if error > _LATE else lock.pace.learned(span, interval_ms)
    return _Lock(now_ms, beat_ms, pace, lock.measured, error)
