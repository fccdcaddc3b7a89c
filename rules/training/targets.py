"""What was played, in the terms of the rules: each step's lengthening, and each note's level and length."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rules.catalogue import Side
from rules.context.arrays import Flags, Floats, Ints
from rules.context.context import Context

SINGLE_STEPS_WEIGHT = 0.2  # from onset to onset, beside 1 for the time from beat to beat
TEMPO_RANGE = (-0.7, 1.2)  # in logarithms round the median; beyond lie pauses and wrong pairings
MOST_UNHEARD = 3  # onsets in a run; with more it spans a cut, or a repeat that was left out
SHORTEST_MS = 20.0
SOFTEST_VELOCITY = 20.0
_NOMINAL_VELOCITY = 64


@dataclass(frozen=True)
class Playing:
    """One performance. Each array has an entry for each of `context.notes`: NaN where it was not played."""

    onset_ms: Floats
    offset_ms: Floats
    velocity: Floats


@dataclass(frozen=True)
class Target:
    """Measurements on one side. Each is the mean over a run of steps, or belongs to one note."""

    first: Ints
    stop: Ints
    values: Floats
    weights: Floats  # they add up to 1
    row_weights: Floats  # of each step or note within a run

    def measure(self, rows: Floats) -> Floats:
        """What these measurements would be, given a value for each step or note."""
        above, below = (np.append(0.0, np.cumsum(x)) for x in (rows * self.row_weights, self.row_weights))
        means: Floats = (above[self.stop] - above[self.first]) / (below[self.stop] - below[self.first])
        return means

    def centred(self, values: Floats) -> Floats:
        return values - self.weights @ values

    def deviation(self, values: Floats) -> float:
        return float(np.sqrt(self.weights @ self.centred(values) ** 2))

    def correlation(self, rows: Floats) -> float:
        """Pearson's r with a value for each step or note; 0 where either never varies."""
        measured = self.measure(rows)
        scale = self.deviation(measured) * self.deviation(self.values)
        return float(self.weights @ (self.centred(measured) * self.centred(self.values)) / max(scale, 1e-9))

    def only(self, kept: Flags) -> Target:
        weights = self.weights[kept] / self.weights[kept].sum()
        return replace(
            self, first=self.first[kept], stop=self.stop[kept], values=self.values[kept], weights=weights
        )


def targets(context: Context, playings: Sequence[Playing]) -> dict[Side, Target]:
    """The mean of several performances of one score."""
    notes = context.notes
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a note that nobody played has no mean
        clocks = [clock_of(context, playing) for playing in playings]
        velocity = np.nanmean([playing.velocity for playing in playings], axis=0)
        held = np.nanmean([_held(context, *pair) for pair in zip(playings, clocks, strict=True)], axis=0)
        return {
            "tempo": _tempo(context, clocks),
            "level": of_notes(40 * np.log10(np.maximum(velocity, SOFTEST_VELOCITY) / _NOMINAL_VELOCITY)),
            "articulation": of_notes(np.where(notes.ornamented, np.nan, held)),
        }


def clock_of(context: Context, playing: Playing) -> Floats:
    """When each step began: the median onset of its plain notes; NaN where it has none."""
    notes = context.notes
    known = np.flatnonzero(np.isfinite(playing.onset_ms) & (notes.written_ms > 0))
    known = known[np.lexsort((playing.onset_ms[known], notes.step[known]))]
    steps, firsts, counts = np.unique(notes.step[known], return_index=True, return_counts=True)
    onsets_ms, clock_ms = playing.onset_ms[known], np.full(notes.step_count, np.nan)
    clock_ms[steps] = (onsets_ms[firsts + (counts - 1) // 2] + onsets_ms[firsts + counts // 2]) / 2
    return clock_ms


def _held(context: Context, playing: Playing, clock_ms: Floats) -> Floats:
    """The logarithm of each note's held time over its written length as performed."""
    notes, known = context.notes, np.isfinite(clock_ms)
    if not known.any():
        return np.full(len(notes), np.nan)
    start_ms, end_ms = (
        np.interp(times_ms, context.steps.onset_ms[known], clock_ms[known], np.nan, np.nan)
        for times_ms in (notes.onset_ms, notes.end_ms)
    )
    held_ms = np.maximum(playing.offset_ms - playing.onset_ms, SHORTEST_MS)
    return np.clip(np.log(held_ms / np.maximum(end_ms - start_ms, SHORTEST_MS)), -3.0, 1.5)


def _tempo(context: Context, clocks: Sequence[Floats]) -> Target:
    steps, times_ms = context.steps, np.array(clocks)
    struck = np.flatnonzero(np.isfinite(times_ms).mean(axis=0) >= 0.5).tolist()
    beats = struck[:1]
    for step in struck:
        if steps.onset_ms[step] - steps.onset_ms[beats[-1]] > 0.999 * context.pulse.segments[step].unit_ms:
            beats.append(step)
    runs = np.array([*pairwise(beats), *pairwise(struck)], np.intp).reshape(-1, 2)
    first, stop = runs.T
    written_ms = steps.onset_ms[stop] - steps.onset_ms[first]
    each = np.log(np.maximum(times_ms[:, stop] - times_ms[:, first], 1.0) / written_ms)
    values = np.nanmean(np.clip(each - np.nanmedian(each, axis=1, keepdims=True), *TEMPO_RANGE), axis=0)
    weights = np.where(
        np.arange(len(runs)) < len(beats) - 1, 1.0, SINGLE_STEPS_WEIGHT * len(beats) / max(1, len(struck))
    )
    unheard = np.cumsum((steps.struck > 0) & np.isnan(times_ms).all(axis=0))
    kept = np.isfinite(values) & (unheard[stop] - unheard[first] <= MOST_UNHEARD)
    return Target(first, stop, values, weights, steps.length_ms).only(kept)


def of_notes(values: Floats) -> Target:
    known = np.flatnonzero(np.isfinite(values))
    return Target(known, known + 1, values[known], np.ones(len(known)) / len(known), np.ones(len(values)))
