"""The gradual part of the written dynamics, which a voice or a bow follows within a note."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

SUDDEN_MS = 50.0  # a change this quick belongs to the next note


def gradual(corners: Sequence[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """A level curve without its steps, from 0 dB at time 0. Corners are (time in ms, dB)."""
    yield (last := (0.0, 0.0))
    for (start_ms, start_db), (end_ms, end_db) in pairwise(corners):
        if end_ms - start_ms >= SUDDEN_MS and abs(end_db - start_db) > 1e-6:
            if start_ms > last[0]:
                yield start_ms, last[1]
            yield (last := (end_ms, last[1] + end_db - start_db))
