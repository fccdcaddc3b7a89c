"""A simulated Disklavier II, from Yamaha's charts and Bjurling's hammer model. It imports no product code."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

INPUT_DELAY_MS = 500
KEY_RISE_MS = 40
DAMPING_MS = 50
SENSING_MS = 300
KEYS = range(21, 109)
VELOCITIES = range(25, 111)
MAX_KEYS_DOWN = 16
TOLERANCE_MS = 1e-6


class String(NamedTuple):
    sounds_ms: float
    key: int
    sent_ms: float


@cache
def travel_ms(key, velocity):
    level_db = max(np.roots([0.0423, 2.7998, 63.836 - velocity]))
    c4_m_s = math.exp(np.interp(85 + level_db, [60, 75, 85, 101.1, 110], np.log([0.27, 0.47, 1, 3.77, 7.8])))
    curves = np.array([24, 43, 60, 72, 91])
    return 89.96 * (c4_m_s * np.interp(key, curves, 2 ** (-0.26 * (curves - 60) / 12))) ** -0.5595


class Disklavier:
    def __init__(self, *, delay_on):
        self.delay_on = delay_on
        self.strings, self.faults = [], []
        self.keys_down, self.pedals_down = set(), set()
        self.most_keys_down = 0
        self._released_ms, self._pedal_up_ms = {}, -math.inf
        self._sensing, self._last_ms = False, 0

    def is_at_rest(self):
        return not (self.keys_down or self.pedals_down)

    def receive(self, messages):
        for time_ms, data, *_ in messages:
            if self._sensing and time_ms - self._last_ms > SENSING_MS and not self.is_at_rest():
                self.faults.append(f"{time_ms}: active sensing lapsed while playing")
            self._sensing, self._last_ms = self._sensing or data[0] == 0xFE, time_ms
            if data[0] == 0x90 and data[2]:
                self._press(time_ms, data[1], data[2])
            elif data[0] in (0x80, 0x90) and data[1] in self.keys_down:
                self.keys_down.remove(data[1])
                self._released_ms[data[1]] = time_ms
            elif data[0] == 0xB0 and data[1] in (64, 66, 67):
                self._pedal(time_ms, data[1], data[2] >= 64)
            elif data[0] >> 4 == 9:
                self.faults.append(f"{time_ms}: a note on channel {(data[0] & 15) + 1}")
        return self

    def _press(self, time_ms, key, velocity):
        checks = {
            "struck while down": key in self.keys_down,
            "had no time to rise": time_ms - self._released_ms.get(key, -math.inf)
            < KEY_RISE_MS - TOLERANCE_MS,
            "is off the keyboard": key not in KEYS,
            f"has velocity {velocity}": velocity not in VELOCITIES,
            "is one too many": len(self.keys_down) >= MAX_KEYS_DOWN,
        }
        faults = [f"{time_ms}: key {key} {fault}" for fault, found in checks.items() if found]
        self.faults += faults
        self.keys_down.add(key)
        self.most_keys_down = max(self.most_keys_down, len(self.keys_down))
        if not faults:
            late_ms = INPUT_DELAY_MS if self.delay_on else travel_ms(key, velocity)
            self.strings.append(String(time_ms + late_ms, key, time_ms))

    def _pedal(self, time_ms, pedal, down):
        was_down = pedal in self.pedals_down
        (self.pedals_down.add if down else self.pedals_down.discard)(pedal)
        if pedal == 64 and was_down and not down:
            self._pedal_up_ms = time_ms
        if pedal == 64 and down and not was_down and time_ms - self._pedal_up_ms < DAMPING_MS - TOLERANCE_MS:
            self.faults.append(f"{time_ms}: the pedal was not up long enough to damp")
