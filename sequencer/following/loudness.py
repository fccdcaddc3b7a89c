"""How much louder the soloist plays than we would play their notes."""

import math

_MEMORY_MS = 1200.0
_LEAST_GAIN, _MOST_GAIN = 0.08, 0.35  # of one note, so that an accent is not a crescendo
_MOST_DB = 18.0


class Loudness:
    def __init__(self) -> None:
        self.gain_db = 0.0
        self._count = 0
        self._heard_ms = -math.inf

    def hear(self, time_ms: float, excess_db: float) -> None:
        self._count += 1
        share = min(_MOST_GAIN, max(_LEAST_GAIN, (time_ms - self._heard_ms) / _MEMORY_MS))
        excess_db = min(_MOST_DB, max(-_MOST_DB, excess_db))
        self.gain_db += max(share, 1 / self._count) * (excess_db - self.gain_db)
        self._heard_ms = time_ms
