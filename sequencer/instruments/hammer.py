"""How long a piano's hammer takes to reach its string (Bjurling 2007, section 3)."""

import math
from bisect import bisect_right
from dataclasses import dataclass

REFERENCE_DB = 85.0  # the sound level of a note at 0 dB
LOWEST_DB, HIGHEST_DB = 60.0, 110.0

Curve = tuple[tuple[float, float], ...]  # (dB, m/s), rising


@dataclass(frozen=True)
class Hammer:
    keys: tuple[int, ...]
    curves: tuple[Curve, ...]

    def velocity_m_s(self, key: int, level_db: float) -> float:
        """The final hammer velocity: linear in key between the curves, and constant beyond them."""
        sound_db = min(HIGHEST_DB, max(LOWEST_DB, REFERENCE_DB + level_db))
        above = bisect_right(self.keys, key)
        if above in (0, len(self.keys)):
            return _along(self.curves[max(0, above - 1)], sound_db)
        share = (key - self.keys[above - 1]) / (self.keys[above] - self.keys[above - 1])
        return (1 - share) * _along(self.curves[above - 1], sound_db) + share * _along(
            self.curves[above], sound_db
        )

    def delay_ms(
        self, key: int, level_db: float, lead: float, *, struck: bool = False, goebl: bool = False
    ) -> float:
        if not lead:
            return 0.0
        fhv = self.velocity_m_s(key, math.copysign(1, lead) * level_db)
        if goebl:
            return abs(lead) * math.pow(fhv / 2444.8186, -1 / 1.736334)
        return abs(lead) * (58.39 * math.pow(fhv, -0.7377) if struck else 89.96 * math.pow(fhv, -0.5595))


def _along(curve: Curve, sound_db: float) -> float:
    above = bisect_right(curve, (sound_db, math.inf))
    if above in (0, len(curve)):
        return curve[max(0, above - 1)][1]
    (low_db, low), (high_db, high) = curve[above - 1 : above + 1]
    return low * math.pow(high / low, (sound_db - low_db) / (high_db - low_db))
