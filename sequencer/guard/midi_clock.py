"""MIDI clock, start, stop and song position, so that a DAW follows the performance."""

import math

from pdmfile.grid import Grid

TICK, START, CONTINUE, STOP = b"\xf8", b"\xfa", b"\xfb", b"\xfc"
_TICKS_PER_QUARTER = 24
_TICKS_PER_SIXTEENTH = 6
_LAST_SIXTEENTH = 0x3FFF


class MidiClock:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._origin_q = -grid.measures[0].skipped_q  # a pickup ends the DAW's first bar
        self._tick = 0
        self.next_ms = math.inf  # a position in the score

    def start(self, position_ms: float) -> list[bytes]:
        """A song position is in sixteenths, so the ticks begin at the next one."""
        sixteenth = math.ceil(4 * (self._grid.quarters_at(position_ms) - self._origin_q) - 0.02)
        self._go_to(sixteenth * _TICKS_PER_SIXTEENTH)
        sent = min(sixteenth, _LAST_SIXTEENTH)
        return [bytes((0xF2, sent & 127, sent >> 7)), CONTINUE] if sixteenth else [START]

    def stop(self) -> list[bytes]:
        running, self.next_ms = self.next_ms < math.inf, math.inf
        return [STOP] * running

    def ticks(self, position_ms: float) -> list[bytes]:
        ticks = []
        while self.next_ms <= position_ms:
            ticks.append(TICK)
            self._go_to(self._tick + 1)
        return ticks

    def _go_to(self, tick: int) -> None:
        self._tick = tick
        self.next_ms = self._grid.time_at(self._origin_q + tick / _TICKS_PER_QUARTER)
