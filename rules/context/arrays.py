"""Arithmetic on a value for each note, or for each segment of the pulse."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scores.limits import SAME_MS

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


def flags(values: Iterable[object]) -> Flags:
    return np.fromiter(map(bool, values), np.bool_)


def in_force(onsets_ms: Floats, times_ms: Floats) -> Ints:
    """The index of the last onset at or before each time; the first where there is none."""
    return np.maximum(0, np.searchsorted(onsets_ms, times_ms + SAME_MS, "right") - 1)


def until(events_ms: Floats, times_ms: Floats) -> Floats:
    """The time from each time to the next event after it; infinite where there is none."""
    following = np.searchsorted(events_ms, times_ms + SAME_MS, "right")
    gaps_ms: Floats = np.append(events_ms, np.inf)[following] - times_ms
    return gaps_ms


def since(events_ms: Floats, times_ms: Floats) -> Floats:
    """The time to each time from the last event at or before it; infinite where there is none."""
    passed = np.searchsorted(events_ms, times_ms + SAME_MS, "right")
    gaps_ms: Floats = np.maximum(0.0, times_ms - np.append(-np.inf, events_ms)[passed])
    return gaps_ms


def shifted(values: Floats, by: int) -> Floats:
    """The value `by` places later, or the nearest that there is."""
    return values[np.clip(np.arange(len(values)) + by, 0, len(values) - 1)]


def distinct(values: Floats) -> Floats:
    """Like np.unique, and `among` is like np.isin. Those two import much that a start can do without."""
    return np.array(sorted(set(values.tolist())))


def among(values: Floats | Ints, others: Floats | Ints | Sequence[int]) -> Flags:
    ordered = np.sort(others)
    return np.searchsorted(ordered, values, "right") > np.searchsorted(ordered, values)


class Window:
    """For each of `times_ms`, the places `at_ms` round it, each counting less the further off it is."""

    def __init__(self, at_ms: Floats, times_ms: Floats, before_ms: float, after_ms: float) -> None:
        self._at_ms, self._times_ms = at_ms, times_ms
        self._here = np.searchsorted(at_ms, times_ms - SAME_MS)
        self._edges = {ms: np.searchsorted(at_ms, times_ms + ms) for ms in (-before_ms, after_ms) if ms}

    def sum(self, values: Floats | Flags) -> Floats:
        sums, moments = np.zeros((2, len(values) + 1))
        np.cumsum(values, out=sums[1:])
        np.cumsum(values * self._at_ms, out=moments[1:])
        total = np.zeros(len(self._times_ms))
        for reach_ms, edge in self._edges.items():
            inside, moment = sums[edge] - sums[self._here], moments[edge] - moments[self._here]
            total += math.copysign(1, reach_ms) * (inside - (moment - inside * self._times_ms) / reach_ms)
        return total

    def mean(self, values: Floats | Flags, weights: Floats | Flags) -> Floats:
        return self.sum(values * weights) / np.maximum(self.sum(weights), 1e-6)


def nearby_mean(
    values: Floats | Flags, at_ms: Floats, reach_ms: float, weights: Flags | None = None
) -> Floats:
    """Smooth values in time."""
    return Window(at_ms, at_ms, reach_ms, reach_ms).mean(
        values, np.ones(len(at_ms)) if weights is None else weights
    )
