"""Training a network by gradient descent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rules.context.arrays import Flags, Floats
from rules.learned.network import Network, Table, standardised, table_of
from rules.training.targets import Target

BATCH = 256
LEARNING_RATE = 3e-3
MOMENTUM, SQUARES_MOMENTUM = 0.9, 0.99  # of Adam (Kingma and Ba 2015)
SIZE_POWER = 0.25  # a piece with 16 times the notes counts twice


@dataclass(frozen=True)
class Lesson:
    """One piece: its inputs, and what the network should give. A constant offset does not count."""

    inputs: Mapping[str, Floats | Flags]
    target: Target
    scale: float  # errors are measured against this


@dataclass(frozen=True, kw_only=True)
class Recipe:
    units: int = 48  # in each member
    rounds: int
    decay: float  # of the weights
    dropout: float  # of the inputs


def train(
    lessons: Sequence[Lesson], recipe: Recipe, members: int, done: Callable[[], None] = lambda: None
) -> Network:
    """Train some networks apart, calling `done` after each, and join them. The result is always the same."""
    names = tuple(lessons[0].inputs)
    rows = np.vstack([table_of(lesson.inputs, names) for lesson in lessons])
    mean, deviation = rows.mean(axis=0, dtype=np.float64).astype(np.float32), rows.std(axis=0)
    varies = np.ptp(rows, axis=0) > 1e-4
    deviation = np.where(
        varies, np.maximum(deviation, 1e-4), np.float32(1e9)
    )  # nothing is learnt of the others
    course = _Course(lessons, np.ascontiguousarray(standardised(rows, mean, deviation)))
    trained = []
    for seed in range(members):
        trained.append(_member(course, recipe, np.random.default_rng(seed)))
        done()
    hidden, bias, output, straight = zip(*trained, strict=True)
    share = np.float32(course.unit / members)
    joined = np.hstack(hidden), np.hstack(bias), share * np.hstack(output), share * np.sum(straight, axis=0)
    return Network(names, mean, deviation, *joined)


class _Course:
    """All lessons' measurements in one table."""

    def __init__(self, lessons: Sequence[Lesson], rows: Table) -> None:
        targets = [lesson.target for lesson in lessons]
        sizes = [len(target.values) for target in targets]
        starts = np.cumsum([0, *(len(target.row_weights) for target in targets)])
        self.rows, self.piece = rows, np.repeat(np.arange(len(lessons)), sizes)
        self.first = np.concatenate([target.first for target in targets]) + starts[self.piece]
        self.count = np.concatenate([target.stop - target.first for target in targets])
        self.row_weights = np.concatenate([target.row_weights for target in targets])
        scales = np.array([lesson.scale for lesson in lessons])
        self.unit = float(np.median(scales))
        self.values = np.concatenate([target.values for target in targets]) / self.unit
        self.strictness = (self.unit / scales)[self.piece]
        chances = np.concatenate(
            [t.weights * size**SIZE_POWER for t, size in zip(targets, sizes, strict=True)]
        )
        self.chances = chances / chances.sum()


def _member(course: _Course, recipe: Recipe, chance: np.random.Generator) -> list[Table]:
    width, units = course.rows.shape[1], recipe.units
    hidden, output = (
        chance.normal(0, 0.5 / width**0.5, (width, units)),
        chance.normal(0, 0.3 / units**0.5, units),
    )
    weights = [np.asarray(w, np.float32) for w in (hidden, np.zeros(units), output, np.zeros(width))]
    means, squares = ([np.zeros_like(w) for w in weights] for _ in range(2))
    masks = ((chance.random((4096, width)) >= recipe.dropout) / (1 - recipe.dropout)).astype(np.float32)
    for done, batch in enumerate(chance.choice(len(course.values), (recipe.rounds, BATCH), p=course.chances)):
        slopes = _slopes(course, weights, batch, masks[chance.integers(len(masks), size=BATCH)])
        rate = LEARNING_RATE * min(1.0, 2 * (1 - done / recipe.rounds))
        for weight, mean, square, slope in zip(weights, means, squares, slopes, strict=True):
            mean += (1 - MOMENTUM) * (slope - mean)
            square += (1 - SQUARES_MOMENTUM) * (slope * slope - square)
            size = np.sqrt(square / np.float32(1 - SQUARES_MOMENTUM ** (done + 1)) + 1e-16)
            weight[:] = weight - rate * (mean / size + recipe.decay * weight)
    return weights


def _slopes(course: _Course, weights: Sequence[Table], batch: NDArray[np.intp], masks: Table) -> list[Table]:
    """The gradient of the squared error over some measurements, each the mean of a run of rows."""
    hidden, bias, output, straight = weights
    counts = course.count[batch]
    run = np.repeat(np.arange(len(batch)), counts)
    chosen = (course.first[batch] - np.cumsum(counts) + counts)[run] + np.arange(len(run))
    shares = course.row_weights[chosen] / np.bincount(run, course.row_weights[chosen])[run]
    rows = course.rows[chosen] * masks[run]
    active = np.maximum(rows @ hidden + bias, 0)
    errors: Floats = (
        np.bincount(run, shares * (active @ output + rows @ straight)).astype(float) - course.values[batch]
    )
    piece = course.piece[batch]
    errors -= np.bincount(piece, errors)[piece] / np.bincount(piece)[piece]
    blame = (shares * (errors * course.strictness[batch])[run] / len(batch)).astype(np.float32)
    within = np.outer(blame, output) * (active > 0)
    return [rows.T @ within, within.sum(axis=0), blame @ active, blame @ rows]
