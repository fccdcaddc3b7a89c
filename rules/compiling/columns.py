"""The catalogue's rules as rows of deltas, in a .pdm file's order and rounding."""

from dataclasses import dataclass

import numpy as np

from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS
from rules import catalogue
from rules.catalogue import Side
from rules.context.arrays import Floats, distinct
from rules.context.context import Context


@dataclass(frozen=True)
class Columns:
    names: tuple[str, ...]
    rows: list[tuple[float, ...]]  # for each segment of the pulse, or each note of the score


@dataclass(frozen=True)
class _Layout:
    standard: tuple[str, ...]
    dm_decimals: int
    decimals: int


_NOISE_SCALE = 1e5
_LAYOUTS: dict[Side, _Layout] = {
    "tempo": _Layout(DT_COLUMNS, dm_decimals=2, decimals=4),
    "level": _Layout(DSL_COLUMNS, dm_decimals=1, decimals=3),
    "articulation": _Layout(DART_COLUMNS, dm_decimals=0, decimals=2),
}


def columns(context: Context, side: Side, *, dm: bool) -> Columns:
    """Return the standard columns and, unless `dm`, every further one that has an effect on this score."""
    layout = _LAYOUTS[side]
    further = [
        rule.name for rule in catalogue.RULES if side in rule.sides and rule.name not in layout.standard
    ]
    kept: dict[str, list[float]] = {}
    for name in (*layout.standard, *(() if dm else further)):
        rounded = _tidied(context.column(name, side), layout.dm_decimals if dm else layout.decimals)
        if name in layout.standard or rounded.any():
            values = distinct(rounded)  # equal deltas share one float, which saves most of a piece's memory
            kept[name] = values.astype(object)[np.searchsorted(values, rounded)].tolist()
    return Columns(tuple(kept), list(zip(*kept.values(), strict=True)))


def _tidied(values: Floats, decimals: int) -> Floats:
    """`tidy`, for a whole column."""
    scale = 10.0**decimals
    rounded: Floats = np.rint(np.rint(values * scale * _NOISE_SCALE) / _NOISE_SCALE) / scale + 0.0
    return rounded


def tidy(value: float, decimals: int) -> float:
    """Round as the file will hold it: a half to the even side, and with no negative zero."""
    scale = 10.0**decimals
    # The first rounding restores a half that floating point has just missed.
    return round(round(value * scale * _NOISE_SCALE) / _NOISE_SCALE) / scale
