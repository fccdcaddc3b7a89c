"""Foretelling the time to the next tap.

Some people beat like a clock and some breathe with the phrases, so several simple guesses run side by side,
and those that have lately been right count most.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

# How much of each error a guess takes in, and how far it expects the rules' own rubato from the taps.
_GUESSES = tuple((uptake, rubato) for rubato in (0.0, 1.0) for uptake in (0.15, 0.45, 0.9))
_FORGETTING = 0.1
_MAX_ERROR = 0.4  # in log: a fermata says little of the tempo
_FIRST_SPREAD = 0.02
_ENOUGH = 2
_LOG_LIMIT = math.log(4)


class Span(NamedTuple):
    """From one beat to another."""

    nominal_ms: float
    shaped_ms: float  # with the rules' rubato, at tempo 1

    def log_ms(self, rubato: float) -> float:
        return (1 - rubato) * math.log(self.nominal_ms) + rubato * math.log(self.shaped_ms)


@dataclass(frozen=True)
class Pace:
    logs: tuple[float, ...]  # of each guess's real ms per nominal ms
    losses: tuple[float, ...] = tuple((_FIRST_SPREAD * (1 + rubato)) ** 2 for _, rubato in _GUESSES)
    count: int = 0  # of the intervals that the losses rest on

    @staticmethod
    def of(tempo: float) -> "Pace":
        return Pace((-math.log(tempo),) * len(_GUESSES))

    @staticmethod
    def measured(span: Span, interval_ms: float) -> "Pace":
        return Pace(tuple(_bounded(math.log(interval_ms) - span.log_ms(rubato)) for _, rubato in _GUESSES))

    @property
    def tempo(self) -> float:
        return math.exp(-self._mean(self.logs))

    @property
    def spread(self) -> float:
        """The best guess's usual error, in log; infinite until there is something to go by."""
        return math.sqrt(min(self.losses)) if self.count >= _ENOUGH else math.inf

    def expected_ms(self, span: Span) -> float:
        return math.exp(self._mean(self._guesses(span)))

    def learned(self, span: Span, interval_ms: float) -> "Pace":
        weight = max(_FORGETTING, 1 / (self.count + 2))
        errors = [
            min(_MAX_ERROR, max(-_MAX_ERROR, math.log(interval_ms) - log)) for log in self._guesses(span)
        ]
        return Pace(
            tuple(
                _bounded(log + guess[0] * e)
                for log, guess, e in zip(self.logs, _GUESSES, errors, strict=True)
            ),
            tuple(loss + weight * (e * e - loss) for loss, e in zip(self.losses, errors, strict=True)),
            self.count + 1,
        )

    def _guesses(self, span: Span) -> tuple[float, ...]:
        return tuple(log + span.log_ms(rubato) for log, (_, rubato) in zip(self.logs, _GUESSES, strict=True))

    def _mean(self, values: tuple[float, ...]) -> float:
        weights = [(loss + 1e-9) ** -3 for loss in self.losses]
        return sum(weight * value for weight, value in zip(weights, values, strict=True)) / sum(weights)


def _bounded(log: float) -> float:
    return min(_LOG_LIMIT, max(-_LOG_LIMIT, log))
