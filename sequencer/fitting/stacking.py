"""The engine's sums of columns, for many rows at once."""

from collections.abc import Sequence

import numpy as np

from pdmfile.piece import DART_COLUMNS, DT_COLUMNS
from sequencer.fitting.solver import Floats
from sequencer.shaping import LEAST_SHARE
from sequencer.weights import LEAST_STACKED_LENGTH, LEAST_STACKED_SHAPE


def tempo_deltas(names: Sequence[str], table: Floats, values: Floats) -> Floats:
    """`table` has a column for each of the named controls."""
    return _stacked(names, table, values, DT_COLUMNS, LEAST_STACKED_SHAPE - 1)


def lengthenings_ms(names: Sequence[str], table: Floats, values: Floats, lengths_ms: Floats) -> Floats:
    return _stacked(names, table, values, DART_COLUMNS, (LEAST_STACKED_LENGTH - 1) * lengths_ms)


def with_curves_ms(linear_ms: Floats, curves_ms: Floats, lengths_ms: Floats) -> Floats:
    """`curves_ms` has a row for each of Bresin's curves. Where two shorten a note, the greater counts."""
    curved_ms = np.minimum(curves_ms.min(axis=0), 0) + np.maximum(curves_ms.max(axis=0), 0)
    return _floored(linear_ms, curved_ms, (LEAST_SHARE - 1) * lengths_ms)


def _stacked(
    names: Sequence[str], table: Floats, values: Floats, standard: Sequence[str], floor: Floats | float
) -> Floats:
    further = table @ (values * [name.partition(".")[0] not in standard for name in names])
    return _floored(table @ values - further, further, floor)


def _floored(one: Floats, other: Floats, floor: Floats | float) -> Floats:
    """Their sum, which passes the floor only as far as either does alone."""
    return np.maximum(one + other, np.minimum(np.minimum(one, other), floor))
