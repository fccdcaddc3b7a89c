"""Noticing a flood of notes, which no hands could play, so that it is not followed."""

from collections import deque

_MOST_NOTES, _SPAN_MS = 40, 250.0


class Flood:
    def __init__(self) -> None:
        self._times_ms: deque[float] = deque(maxlen=_MOST_NOTES)

    def is_on(self, time_ms: float) -> bool:
        """Count a note, and say whether it is one of a flood."""
        self._times_ms.append(time_ms)
        return len(self._times_ms) == _MOST_NOTES and time_ms - self._times_ms[0] < _SPAN_MS
