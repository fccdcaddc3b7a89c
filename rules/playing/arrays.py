"""Arithmetic on a value for each note, or for each segment of the pulse."""

from collections.abc import Iterable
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


def nearby_sum(values: Floats, at_ms: Floats, times_ms: Floats, before_ms: float, after_ms: float) -> Floats:
    """Sum the values that lie round each time, each counting less the further off it is."""
    sums, moments = (np.append(0.0, np.cumsum(terms)) for terms in (values, values * at_ms))
    here = np.searchsorted(at_ms, times_ms - SAME_MS)
    total = np.zeros(len(times_ms))
    for reach_ms in filter(None, (-before_ms, after_ms)):
        edge = np.searchsorted(at_ms, times_ms + reach_ms)
        inside, moment = sums[edge] - sums[here], moments[edge] - moments[here]
        total += np.sign(reach_ms) * (inside - (moment - inside * times_ms) / reach_ms)
    return total


def nearby_mean(values: Floats, at_ms: Floats, reach_ms: float, weights: Floats | None = None) -> Floats:
    """Smooth values in time."""
    weights = np.ones(len(values)) if weights is None else weights
    above, below = (
        nearby_sum(terms, at_ms, at_ms, reach_ms, reach_ms) for terms in (values * weights, weights)
    )
    return above / np.maximum(below, 1e-6)
