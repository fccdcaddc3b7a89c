"""Telling a held key's repeats from taps, although a terminal sends both alike.

The first repeat comes a fixed delay after the press, and the others in a rush. So a press waits, to see
whether a rush follows, only if it comes at that very delay and off the player's pulse.
"""

import math

RUSH_S = 0.11  # keyboards repeat at 10 a second or faster
_USUAL_DELAY_S = 0.5  # on GNOME, macOS and Windows, until a held key has shown this keyboard's
_DELAYS_S = 0.15, 1.1  # the least and the most that systems offer
_JITTER_S = 0.01
_ON_PULSE = 0.12  # the share by which an interval may differ from the one before
_REPEATS_TO_LEARN = 4


class KeyRepeats:
    def __init__(self, tap_key: str) -> None:
        self.due_s = math.inf  # when a press that was held back becomes a tap
        self._tap_key, self._key = tap_key, ""
        self._delay_s, self._wait_s = _USUAL_DELAY_S, RUSH_S
        self._pressed_s = -math.inf
        self._pulse_s = self._interval_s = math.inf
        self._rush = 0  # presses in the present rush
        self._dropping = False

    def passes(self, key: str, time_s: float) -> bool:
        """Take a press of any key, and say whether to obey it now."""
        interval_s = time_s - self._pressed_s if key == self._key else math.inf
        self._key, self._pressed_s = key, time_s
        if interval_s < RUSH_S:
            return self._repeat(interval_s)
        on_pulse = abs(interval_s - self._pulse_s) <= _ON_PULSE * interval_s
        self._rush, self._pulse_s, self._interval_s = 0, interval_s, interval_s
        self._dropping = (
            key == self._tap_key and abs(interval_s - self._delay_s) <= _JITTER_S and not on_pulse
        )
        if self._dropping:
            self.due_s = time_s + self._wait_s
        return not self._dropping

    def take_due(self, time_s: float) -> bool:
        """Whether a press that was held back has turned out to be a tap."""
        if due := time_s >= self.due_s:
            self.due_s, self._dropping = math.inf, False
        return due

    def _repeat(self, interval_s: float) -> bool:
        """If a first repeat got through, the rush must too: the engine then unlearns its tempo."""
        self._rush, self._pulse_s = self._rush + 1, math.inf
        if self._rush == _REPEATS_TO_LEARN and _DELAYS_S[0] <= self._interval_s <= _DELAYS_S[1]:
            self._delay_s, self._wait_s = self._interval_s, min(RUSH_S, 1.5 * interval_s + _JITTER_S)
        if self._dropping:
            self.due_s = math.inf
        return not self._dropping
