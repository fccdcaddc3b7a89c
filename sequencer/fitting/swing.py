"""The engine's swing, for all of a recording's notes at once."""

from collections.abc import Callable

import numpy as np

from rules.onset import swing
from sequencer.expression.swing import Place, Swinger
from sequencer.fitting.evidence import Evidence
from sequencer.fitting.solver import Floats

_UNSWUNG = Place(0.0, 1.0, 2.0, written=1.0, off_beat=0.0, soloist=False)


class Swing:
    def __init__(self, evidence: Evidence) -> None:
        swinger, grid = Swinger(evidence.timeline.piece), evidence.timeline.grid
        places = [[place or _UNSWUNG for place in swinger.places(note, grid)] for note in evidence.notes]
        self._onsets, self._ends = np.array(places, float).transpose(1, 2, 0)
        self._has_soloist = swinger.has_soloist

    def onsets_ms(self, k: float, clock: Callable[[Floats], Floats]) -> Floats:
        """How late each note starts. `clock` gives the real time at each nominal time."""
        return self._delays_ms(self._onsets, k, clock)

    def lengthening_ms(self, k: float, clock: Callable[[Floats], Floats]) -> Floats:
        return self._delays_ms(self._ends, k, clock) - self.onsets_ms(k, clock)

    def _delays_ms(self, places: Floats, k: float, clock: Callable[[Floats], Floats]) -> Floats:
        first_ms, second_ms = np.maximum(np.diff(clock(places[:3]), axis=0), 1e-3)
        written, off_beat, soloist = places[3:]
        delays_ms: Floats = swing.delay_ms(
            k, (first_ms, second_ms), written, off_beat, soloist, self._has_soloist, np
        )
        return delays_ms
