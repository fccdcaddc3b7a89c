"""Least squares that resist outliers, and stay near a starting point as far as the data is noisy."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rules.palettes.controls import CONTROLS

Floats = NDArray[np.float64]

# How far a setting is expected to lie from its starting point.
K_SPREAD = 0.4
_SPREADS = {"tempo": 10.0, "level": 100.0, "melody": 10.0, "lead": 1.0}
# A person's departures from the rules run on for bars, and differ from piece to piece. However long the
# recording, they tell no more than this many independent measurements would.
_MOST_EVIDENCE = 100
_TOLD = 0.6  # of the spread: an error above this leaves the setting open
_WITHIN_ROUNDING = 3.0  # times the floor
_HUBER = 1.5
_MAD_TO_SD = 1.4826
_STEP = 1e-4
_ROUNDS, _HALVINGS = 60, 12
_COOLING = 0.6
_SETTLED = 1e-4


@dataclass(frozen=True)
class Rows:
    """A run of residuals of one kind."""

    count: int
    floor: float  # what rounding alone leaves
    audible: float  # about the least that a listener notices


@dataclass(frozen=True)
class Problem:
    names: Sequence[str]  # controls
    residuals: Callable[[Floats], Floats]
    rows: Sequence[Rows]


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # a standard deviation
    told: bool  # the recording decides it, rather than the starting point
    weight: float  # the mean effect of one unit of it, in just audible steps


@dataclass(frozen=True)
class Solution:
    estimates: dict[str, Estimate]
    misfit: float  # the mean residual, in just audible steps

    @property
    def values(self) -> dict[str, float]:
        return {name: estimate.value for name, estimate in self.estimates.items()}


def solve(problem: Problem, centre: Mapping[str, float], start: Mapping[str, float]) -> Solution:
    """Gauss and Newton's method from `start`, with Huber's loss and a normal prior round `centre`."""
    names = problem.names
    if not names or not sum(rows.count for rows in problem.rows):
        return Solution({}, 0.0)
    low, high, middle, values, spreads = np.array(
        [
            (CONTROLS[n].low, CONTROLS[n].high, centre[n], start.get(n, centre[n]), _SPREADS.get(n, K_SPREAD))
            for n in names
        ],
        float,
    ).T
    for turn in range(_ROUNDS):
        residuals = problem.residuals(values)
        weights = _weights(residuals, problem.rows, _COOLING**turn)
        slopes = np.array(
            [problem.residuals(values + step) - residuals for step in _STEP * np.eye(len(names))]
        )
        slopes /= _STEP
        curvature = (slopes * weights) @ slopes.T + np.diag(spreads**-2)
        pull = (middle - values) / spreads**2 - slopes @ (weights * residuals)
        free = ~((values <= low) & (pull < 0) | (values >= high) & (pull > 0))
        step = np.zeros(len(names))
        step[free] = np.linalg.solve(curvature[free][:, free], pull[free])
        cost, before = weights @ residuals**2 + (((values - middle) / spreads) ** 2).sum(), values
        for halving in range(_HALVINGS):
            tried = np.clip(values + step / 2**halving, low, high)
            if weights @ problem.residuals(tried) ** 2 + (((tried - middle) / spreads) ** 2).sum() <= cost:
                values = tried
                break
        if np.abs(values - before).max() < _SETTLED and _COOLING**turn < 0.01:
            break
    # Rounding to whole velocities is not random, and must not pass for a rule.
    main = np.array([name in _SPREADS for name in names])
    unmoved = middle.copy()
    unmoved[main] = values[main]
    pull = (middle - unmoved) / spreads**2 - slopes @ (weights * problem.residuals(unmoved))
    unmoved[main] += np.linalg.solve(curvature[main][:, main], pull[main])  # they made up for those rules
    unmoved = np.clip(unmoved, low, high)
    floors = np.concatenate([np.full(rows.count, rows.floor) for rows in problem.rows])
    if (np.abs(problem.residuals(unmoved)) < _WITHIN_ROUNDING * floors).all():
        values = unmoved
    errors = np.sqrt(np.diag(np.linalg.inv(curvature)))
    audible = np.concatenate([np.full(rows.count, rows.audible) for rows in problem.rows])
    effects = np.sqrt(((slopes / audible) ** 2).mean(axis=1))
    return Solution(
        {
            name: Estimate(float(value), float(error), bool(error < _TOLD * spread), float(effect))
            for name, value, error, spread, effect in zip(
                names, values, errors, spreads, effects, strict=True
            )
        },
        float(np.abs(problem.residuals(values) / audible).mean()),
    )


def padded_log(times_ms: Floats, padding_ms: float) -> Floats:
    """A logarithm that heeds short times less, since they are noisy, and goes on straight below 0."""
    return np.log1p(np.maximum(times_ms, 0) / padding_ms) + np.minimum(times_ms, 0) / padding_ms


def _weights(residuals: Floats, kinds: Sequence[Rows], heat: float) -> Floats:
    """While `heat` is high nothing counts as an outlier, so that a rule for a few notes can find them."""
    weights = []
    for rows, own in zip(kinds, np.split(residuals, np.cumsum([r.count for r in kinds])), strict=False):
        if rows.count:
            sizes = np.abs(own)
            noise = max(rows.floor, _MAD_TO_SD * float(np.median(sizes)))
            limit = _HUBER * max(noise, heat * sizes.max())
            human = noise**2 / math.hypot(noise, rows.audible) ** 2
            variance = noise**2 * (1 + rows.count * human / _MOST_EVIDENCE)
            weights.append(limit / np.maximum(sizes, limit) / variance)
    return np.concatenate(weights)
