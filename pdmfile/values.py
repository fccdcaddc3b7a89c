"""The numbers in a .pdm file, and their limits. A bad one raises ValueError with the cause."""

import math
import re

MAX_NOTES = 500_000
MAX_TIME_MS = 24 * 3600 * 1000.0
MAX_TRACKS = 1000
MAX_COLUMNS = 200
MAX_LEVEL_DB = 1000.0
MAX_DELAY_MS = 10_000.0
MAX_BAR = 1_000_000
ROUNDING_MS = 2.0  # Director Musices rounds times and lengths apart, each to a whole ms
TIME_DECIMALS = 6  # sums of waits are rounded, so that times do not depend on how they were split

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


def real(word: str, what: str, low: float, high: float) -> float:
    try:
        value = float(word.replace("\u2212", "-").replace("_", "?"))
    except ValueError:
        mend = "; write decimals with a point" if _DECIMAL_COMMA.fullmatch(word) else ""
        raise ValueError(f"{what} is {quoted(word)}, which is not a number{mend}") from None
    if not math.isfinite(value):
        raise ValueError(f"{what} is {quoted(word)}, which is not a finite number")
    if not low <= value <= high:
        raise ValueError(f"{what} is {quoted(word)}, but must be from {low:.10g} to {high:.10g}")
    return value


def whole(word: str, what: str, low: int, high: int) -> int:
    value = real(word, what, low, high)
    if value != int(value):
        raise ValueError(f"{what} is {quoted(word)}, but must be a whole number")
    return int(value)


def channel(word: str) -> int:
    return whole(word, "the channel", 1, 16)


def meter(beats: str, unit: str) -> tuple[int, int]:
    return whole(beats, "the meter's beats", 1, 1024), whole(unit, "the meter's unit", 1, 1024)


def quoted(word: str) -> str:
    return repr(word if len(word) <= 30 else word[:30] + "…")
