"""Turning taps into a tempo, and into the times at which the coming beats should sound."""

import math
from dataclasses import dataclass, replace

from sequencer.beats import Beats

BOUNCE_MS = 110.0  # keyboards repeat at 10 a second or faster
_REPEATS_OF_A_HELD_KEY = 3
_TOO_SOON = 0.3  # of the expected interval
_LATE = 1.75  # an interval this much too long is a missed tap or a fermata, unless it comes twice
_ALIKE = 0.2  # in log
_PATIENCE = 3.5  # intervals without a tap, after which the music goes its own way
_SMOOTHING = 0.35
_TREND_SMOOTHING = 0.6  # when taps are early, or late, twice running
_TREND = 0.06
_MIN_PACE, _MAX_PACE = 0.25, 4.0


@dataclass(frozen=True)
class _Lock:
    time_ms: float  # of the last tap
    position_ms: float  # of its beat
    pace: float  # real ms per nominal ms
    measured: bool = False  # the pace comes from taps
    error: float = 0.0  # log of the last interval over the expected one


class Baton:
    def __init__(self) -> None:
        self._lock: _Lock | None = None
        self._before: _Lock | None = None
        self._heard_ms = -math.inf
        self._repeats = 0

    @property
    def tempo(self) -> float | None:
        return 1 / self._lock.pace if self._lock else None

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
        bounced, self._heard_ms = now_ms - self._heard_ms < BOUNCE_MS, now_ms
        self._repeats = self._repeats + 1 if bounced else 0
        if self._repeats == _REPEATS_OF_A_HELD_KEY and self._before:
            self._lock = self._before  # the "tap" that began this run was the key's first repeat
        return bounced

    def follow(self, now_ms: float, heard_position_ms: float, beats: Beats, tempo: float) -> None:
        lock = self._before = self._lock
        beat_ms = beats.after(lock.position_ms) if lock else math.inf
        if lock is None or beat_ms == math.inf or self._has_lapsed(lock, now_ms, beats):
            self._lock = _Lock(now_ms, beats.nearest(heard_position_ms), 1 / tempo)
            return
        error = math.log((now_ms - lock.time_ms) / _expected_ms(lock, beat_ms))
        if lock.measured and error < math.log(_TOO_SOON):
            return
        if lock.measured and error > math.log(_LATE) and not _is_new_tempo(lock, error):
            played_ms = lock.position_ms + (now_ms - lock.time_ms) / lock.pace
            self._lock = replace(lock, time_ms=now_ms, position_ms=beats.nearest(played_ms), error=error)
        else:
            self._lock = _learned(lock, now_ms, beat_ms, error)

    def strict(self, now_ms: float, beat_ms: float, tempo: float, *, on_beat: bool) -> None:
        lock = self._before = self._lock
        if lock is None or beat_ms <= lock.position_ms:
            self._lock = _Lock(now_ms, beat_ms, 1 / tempo) if on_beat else None
            return
        error = math.log((now_ms - lock.time_ms) / _expected_ms(lock, beat_ms))
        if error > math.log(_LATE if lock.measured else _MAX_PACE) and not _is_new_tempo(lock, error):
            self._lock = replace(lock, time_ms=now_ms, position_ms=beat_ms, error=error)
        else:
            self._lock = _learned(lock, now_ms, beat_ms, error)

    def aim(self, now_ms: float, position_ms: float, beats: Beats) -> tuple[float, float] | None:
        """The next beat that has not been tapped, and when its tap is expected. None if taps have stopped."""
        lock = self._lock
        if lock is None or self._has_lapsed(lock, now_ms, beats):
            return None
        beat_ms = beats.after(max(position_ms, lock.position_ms))
        return (beat_ms, lock.time_ms + _expected_ms(lock, beat_ms)) if beat_ms < math.inf else None

    @staticmethod
    def _has_lapsed(lock: _Lock, now_ms: float, beats: Beats) -> bool:
        return now_ms - lock.time_ms > _PATIENCE * _expected_ms(lock, beats.after(lock.position_ms))


def _expected_ms(lock: _Lock, beat_ms: float) -> float:
    return (beat_ms - lock.position_ms) * lock.pace


def _is_new_tempo(lock: _Lock, error: float) -> bool:
    return min(error, lock.error) > math.log(_LATE) and abs(error - lock.error) < _ALIKE


def _learned(lock: _Lock, now_ms: float, beat_ms: float, error: float) -> _Lock:
    if not lock.measured or _is_new_tempo(lock, error):
        share = 1.0
    else:
        trend = error * lock.error > 0 and min(abs(error), abs(lock.error)) > _TREND
        share = _TREND_SMOOTHING if trend else _SMOOTHING
    pace = min(_MAX_PACE, max(_MIN_PACE, lock.pace * math.exp(share * error)))
    return _Lock(now_ms, beat_ms, pace, True, error * (share < 1))
