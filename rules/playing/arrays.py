"""Arithmetic on a value for each note, or for each segment of the pulse."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)
