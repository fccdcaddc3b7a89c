"""The two straight-line fits beside the phrase network: a piece's pace, and its overall level."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from corpus import playings_of

from rules.learned.network import Network, standardised
from rules.learned.pace import sections
from scores.model import Score

SPAN_ONSETS = 8  # the tempo is the median over runs of this many
PACE_SHRINKAGE, PACE_OUTLIER = 3.0, 0.25
LEVEL_SHRINKAGE, LEVEL_OUTLIER_DB = 4.0, 3.0


class Case(NamedTuple):
    features: dict[str, float]
    value: float
    weight: float


def pace_cases(path: Path, score: Score) -> list[Case]:
    """Each section's logarithm of a quarter note's ms as played, whether or not it has a number."""
    onsets_q, cases = np.array([note.onset_q for note in score.notes]), []
    playings = playings_of(path, score.notes).values()
    for section in sections(score, np.ones(len(score.tempos), bool)):
        paces = []
        for playing in playings:
            heard = np.flatnonzero(section.notes & np.isfinite(playing.onset_ms))
            heard = heard[np.diff(onsets_q[heard], prepend=-1) > 0]
            if len(heard) > 4 * SPAN_ONSETS:
                first, last = heard[:-SPAN_ONSETS], heard[SPAN_ONSETS:]
                taken_ms = np.maximum(playing.onset_ms[last] - playing.onset_ms[first], 1)
                paces.append(np.median(np.log(taken_ms / (onsets_q[last] - onsets_q[first]))))
        if paces:
            features = {name: value for name, value in section.features.items() if name != "onsets"}
            weight = max(section.notes.mean(), 0.15) ** 0.5 * (2 - features["has words"])
            cases.append(Case(features, float(np.mean(paces)), weight))
    return cases


def pace_network(cases: Sequence[Case]) -> Network:
    return _fitted(cases, PACE_SHRINKAGE, PACE_OUTLIER, {"mean step": -0.7})


def level_network(cases: Sequence[Case]) -> Network:
    return _fitted(cases, LEVEL_SHRINKAGE, LEVEL_OUTLIER_DB, {})


def _fitted(cases: Sequence[Case], shrinkage: float, outlier: float, expected: dict[str, float]) -> Network:
    """Ridge regression towards the `expected` slopes, in which a case counts less beyond `outlier`."""
    names = tuple(cases[0].features)
    rows = np.float32([list(case.features.values()) for case in cases])
    mean, deviation = rows.mean(axis=0), np.maximum(rows.std(axis=0), 1e-3)
    table = np.column_stack([standardised(rows, mean, deviation), np.ones(len(rows))])
    prior = np.append(deviation * [expected.get(name, 0.0) for name in names], 0.0)
    wanted = np.array([case.value for case in cases]) - table @ prior
    weights = given = np.array([case.weight for case in cases])
    penalty = np.diag([*[shrinkage] * len(names), 0.0])
    for _ in range(5):
        slopes = np.linalg.solve((table.T * weights) @ table + penalty, (table.T * weights) @ wanted)
        weights = given * outlier / np.maximum(outlier, np.abs(table @ slopes - wanted))
    slopes = np.float32(slopes + prior)
    # One hidden unit that is always 1 carries the constant.
    hidden, bias = np.zeros((len(names), 1), np.float32), np.ones(1, np.float32)
    return Network(names, mean, deviation, hidden, bias, slopes[-1:], slopes[:-1])
