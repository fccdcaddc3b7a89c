"""Straight lines, rounding and comparisons of lengths, as the rules' formulas use them."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from types import ModuleType, SimpleNamespace
from typing import Any

from scores.limits import SAME_MS

Point = tuple[float, float]

# A formula that takes `ops` serves the engine with floats, and fitting with numpy and its arrays.
Values = Any
Operations = SimpleNamespace | ModuleType
FLOATS = SimpleNamespace(
    maximum=max,
    minimum=min,
    tanh=math.tanh,
    expm1=math.expm1,
    where=lambda test, yes, no: yes if test else no,
)


def lerp(x: float, first: Point, second: Point) -> float:
    """The straight line through two points, which goes on beyond them."""
    return first[1] + (x - first[0]) * (second[1] - first[1]) / (second[0] - first[0])


def clamped(x: float, points: Sequence[Point]) -> float:
    """Straight lines from point to point, level before the first and after the last."""
    for first, second in pairwise(points):
        if x < second[0]:
            return lerp(max(x, first[0]), first, second)
    return points[-1][1]


def mean(values: Collection[float]) -> float:
    return sum(values) / len(values) if values else 0.0


def rounded(x: float) -> int:
    """Round a half to the even side, also a half that floating point has just missed."""
    return round(round(x, 6))


def same(first_ms: float, second_ms: float) -> bool:
    return abs(first_ms - second_ms) <= SAME_MS


def longer(first_ms: float, second_ms: float) -> bool:
    return first_ms - second_ms > SAME_MS
