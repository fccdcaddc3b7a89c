"""A human's inexactness at k = 1, from a seed and the place in the piece. The sizes are ours."""

import math
from functools import lru_cache
from random import Random

DRIFT_SD = 0.015
ONSET_SD_MS = 8.0
LEVEL_SD_DB = 1.0
_MAX_SDS = 2.5
MAX_ONSET_ERROR_MS = _MAX_SDS * ONSET_SD_MS
_DRIFT_PERIODS_MS = (7_000, 13_000, 29_000)


def drift(seed: int, position_ms: float) -> float:
    """The tempo delta at a place."""
    waves = [math.sin(phase + math.tau * position_ms / period_ms) for phase, period_ms in _waves(seed)]
    return DRIFT_SD * math.sqrt(2 / len(waves)) * sum(waves)


def errors(seed: int, index: int) -> tuple[float, float]:
    """A note's error in onset (ms) and in level (dB)."""
    random = Random(f"{seed} note {index}")
    onset, level = (min(_MAX_SDS, max(-_MAX_SDS, random.gauss())) for _ in range(2))
    return onset * ONSET_SD_MS, level * LEVEL_SD_DB


@lru_cache(maxsize=8)
def _waves(seed: int) -> list[tuple[float, float]]:
    random = Random(f"{seed} drift")
    return [
        (random.uniform(0, math.tau), period_ms * random.uniform(0.8, 1.25))
        for period_ms in _DRIFT_PERIODS_MS
    ]
