"""What an instrument can play, and how a level becomes its velocity."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

from sequencer.instruments.hammer import Hammer

_LIMIT_DB = 100
_STEP_DB = 0.1
MIN_SLOPE = 0.25  # velocity per dB: a measured curve is left where it flattens to this


@dataclass(frozen=True, kw_only=True)
class Instrument:
    name: str
    source: str  # the name or path that loads it again
    description: str
    port_names: tuple[str, ...]
    velocity_curve: tuple[float, ...]  # polynomial in dB, constant first; empty for the SoundFont law
    velocity_range: tuple[int, int]
    key_range: tuple[int, int]
    channel: int | None  # None keeps the score's
    half_pedal_channel: int | None
    half_pedal: bool  # whether it plays the depths between up and down
    soft_pedal: bool
    percussion: bool
    controllers: bool  # whether it gets programs and controllers besides the pedals
    polyphony: int
    restrike_gap_ms: float
    pedal_gap_ms: float
    latency_ms: float
    undo_travel: bool
    active_sensing: bool
    hammer: Hammer

    def velocity(self, level_db: float) -> int:
        low, high = self.velocity_range
        return min(high, max(low, round(self._curve(min(_LIMIT_DB, max(-_LIMIT_DB, level_db))))))

    def level_db(self, velocity: float) -> float:
        """The level that gives a velocity, to a hundredth of a dB."""
        hundredths = range(-100 * _LIMIT_DB, 100 * _LIMIT_DB)
        return bisect_left(hundredths, velocity, key=lambda step: self._curve(step / 100)) / 100 - _LIMIT_DB

    def key(self, pitch: int) -> int:
        """The pitch, moved by octaves onto the keyboard."""
        low, high = self.key_range
        return pitch + 12 * (max(0, math.ceil((low - pitch) / 12)) - max(0, math.ceil((pitch - high) / 12)))

    def travel_ms(self, key: int, velocity: int) -> float:
        """How much the instrument itself delays a note that it is sent, where that is ours to undo."""
        return self.hammer.delay_ms(key, self._levels_db[velocity], 1) if self.undo_travel else 0.0

    @cached_property
    def lookahead_ms(self) -> float:
        """The wait that leaves time to lift a key before its next stroke, and to start a slow hammer."""
        keys = range(self.key_range[0], self.key_range[1] + 1)
        return self.restrike_gap_ms + max(self.travel_ms(key, self.velocity_range[0]) for key in keys)

    @cached_property
    def _levels_db(self) -> list[float]:
        return [self.level_db(velocity) for velocity in range(128)]

    @cached_property
    def _rising_db(self) -> tuple[float, float]:
        """The span round 0 dB in which the polynomial holds."""
        low, high = (
            next(
                (
                    step * _STEP_DB
                    for step in range(0, sign * round(_LIMIT_DB / _STEP_DB), sign)
                    if self._polynomial((step + 1) * _STEP_DB) - self._polynomial((step - 1) * _STEP_DB)
                    < 2 * _STEP_DB * MIN_SLOPE
                ),
                sign * _LIMIT_DB,
            )
            for sign in (-1, 1)
        )
        return low, high

    def _polynomial(self, level_db: float) -> float:
        return sum(factor * level_db**power for power, factor in enumerate(self.velocity_curve))

    def _curve(self, level_db: float) -> float:
        if not self.velocity_curve:
            return 64 * math.pow(10, level_db / 40)
        low_db, high_db = self._rising_db
        held_db = min(high_db, max(low_db, level_db))
        return self._polynomial(held_db) + MIN_SLOPE * (level_db - held_db)
