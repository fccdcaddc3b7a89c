"""The music cut into beats, with how long each pitch class sounds in each, and a way to label them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scores.analysis.events import Event, with_sounding
from scores.analysis.grid import EPSILON_Q, Grid, beat_q, division_q, full_q

Floats = NDArray[np.float64]

SLOW_BEAT_MS = 700.0  # harmony may change within a slower beat
FAST_BEAT_MS = 200.0
FREE_SLICE_MS = 350.0  # where there is no grid
LONGEST_SLICE_MS = 3000.0


@dataclass(frozen=True)
class Slices:
    """Each array has a row for each slice. Beats in which nothing starts join the slice before."""

    onsets_ms: Floats
    lengths_ms: Floats
    strengths: Floats  # metrical
    shares: Floats  # of the twelve pitch classes, adding up to 1
    thicknesses: Floats  # the most notes that sound at once
    basses: NDArray[np.int64]  # the lowest pitch


def cut(events: list[Event], grid: Grid) -> Slices:
    onsets_ms: list[float] = []
    strengths: list[float] = []
    basses: list[int] = []
    thicknesses: list[float] = []
    current = None
    for chord, sounding in with_sounding(events):
        first = chord[0]
        beat = _beat_start_q(first.onset_q, grid)
        if not onsets_ms or (
            beat != current if grid.metrical else first.onset_ms - onsets_ms[-1] >= FREE_SLICE_MS
        ):
            current = beat
            onsets_ms.append(first.onset_ms)
            strengths.append(grid.strength(beat))
            basses.append(sounding[0])
            thicknesses.append(0)
        basses[-1] = min(basses[-1], sounding[0])
        thicknesses[-1] = max(thicknesses[-1], len(sounding))
    edges_ms = np.array([*onsets_ms, max(event.end_ms for event in events)])
    # A doubled note adds little to the harmony.
    weights = np.sqrt(_sounding_ms(events, edges_ms)) + 1e-9
    return Slices(
        edges_ms[:-1],
        np.minimum(np.diff(edges_ms), LONGEST_SLICE_MS),
        np.array(strengths),
        weights / weights.sum(axis=1, keepdims=True),
        np.array(thicknesses),
        np.array(basses),
    )


def best_labels(fits: Floats, change_costs: Floats) -> list[int]:
    """Return the label of each row that makes the greatest sum of fits, less a cost for each change."""
    totals = np.empty_like(fits)
    totals[0] = fits[0]
    for row in range(1, len(fits)):
        before = totals[row - 1]
        totals[row] = np.maximum(before, before.max() - change_costs[row]) + fits[row]
    labels = [int(totals[-1].argmax())]
    for row in range(len(fits) - 1, 0, -1):
        before = totals[row - 1]
        best = int(before.argmax())
        labels.append(best if before[best] - change_costs[row] > before[labels[-1]] else labels[-1])
    return labels[::-1]


def _beat_start_q(at_q: float, grid: Grid) -> float:
    bar, offset_q = grid.bar(at_q), grid.offset_q(at_q)
    step_q = beat_q(bar)
    beat_ms = step_q * grid.quarter_ms(at_q)
    if beat_ms > SLOW_BEAT_MS:
        step_q = division_q(bar)
    elif beat_ms < FAST_BEAT_MS:
        step_q = full_q(bar)
    return round(at_q - (offset_q + EPSILON_Q) % step_q + EPSILON_Q, 4)


def _sounding_ms(events: list[Event], edges_ms: Floats) -> Floats:
    """Return how long each pitch class sounds between edges, in time that long notes do not add to."""
    classes = np.array([event.pitch % 12 for event in events])
    spans_ms = np.array([(event.onset_ms, event.end_ms) for event in events])
    sounded = np.zeros((len(edges_ms), 12))
    for pitch_class in range(12):
        for column, sign in ((0, 1), (1, -1)):
            times_ms = np.sort(spans_ms[classes == pitch_class, column])
            passed = np.searchsorted(times_ms, edges_ms)
            sounded[:, pitch_class] += sign * (passed * edges_ms - np.append(0, times_ms.cumsum())[passed])
    return np.maximum(np.diff(sounded, axis=0), 0.0)
