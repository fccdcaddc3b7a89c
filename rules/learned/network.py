"""A network with one hidden layer, and a straight path beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rules.context.arrays import Flags, Floats

Table = NDArray[np.float32]

FARTHEST = 4.0  # an input is held within this many deviations of what training has seen


@dataclass(frozen=True)
class Network:
    names: tuple[str, ...]  # of its inputs
    mean: Table
    deviation: Table
    hidden: Table  # inputs × units
    bias: Table
    output: Table  # from each unit
    straight: Table  # from each input

    def __call__(self, inputs: Mapping[str, Floats | Flags]) -> Floats:
        rows = standardised(table_of(inputs, self.names), self.mean, self.deviation)
        result = np.maximum(rows @ self.hidden + self.bias, 0) @ self.output + rows @ self.straight
        return np.asarray(result, np.float64)


def table_of(inputs: Mapping[str, Floats | Flags], names: Sequence[str]) -> Table:
    return np.array([inputs[name] for name in names], np.float32).T


def standardised(rows: Table, mean: Table, deviation: Table) -> Table:
    return np.clip((rows - mean) / deviation, -FARTHEST, FARTHEST)
