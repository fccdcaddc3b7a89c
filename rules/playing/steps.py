"""The pulse as arrays: what happens at each step from one onset or rest to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rules.playing.arrays import Flags, Floats, flags, floats, in_force, nearby_mean, nearby_sum
from scores.analysis.grid import Grid, beat_q

if TYPE_CHECKING:
    from rules.context import Context

_SHORTEST_MS = 1.0


class Steps:
    """Each array has an entry for each segment of the pulse."""

    def __init__(self, context: Context) -> None:
        score, notes = context.score, context.notes
        self._score, self._notes = score, notes
        self.onset_ms = np.array(context.pulse.onsets_ms)
        self.length_ms = np.maximum(context.pulse.lengths_ms, _SHORTEST_MS)
        self.middle_ms = self.onset_ms + self.length_ms / 2
        self.end_ms = self.onset_ms + self.length_ms
        self.struck = notes.step_sum(notes.written_ms > 0)
        self.sounding = np.bincount(notes.held_step, minlength=len(self)) * 1.0

        grid = Grid(score)
        onsets_q = [grid.to_q(onset_ms) for onset_ms in context.pulse.onsets_ms]
        self.strength = floats(map(grid.strength, onsets_q))  # 1 on a downbeat, 0.5 on a beat
        self.bars = floats(map(grid.position, onsets_q))  # downbeats are whole numbers
        self.bar_ms = floats(map(grid.bar_ms, onsets_q))
        self.beat_ms = floats(beat_q(grid.bar(at_q)) * grid.quarter_ms(at_q) for at_q in onsets_q)

        chords = context.pulse.chords
        self.tones = np.array([sum({1 << tone for tone in c.tones}) if c else 0xFFF for c in chords])  # bits
        self.root = np.array([chord.tones[0] if chord else 0 for chord in chords])
        self.tonic = np.array([(chord.tonic or 0) if chord else 0 for chord in chords])
        self.new_chord = flags(context.pulse.carries) & (self.tones != np.roll(self.tones, 1))

    def __len__(self) -> int:
        return len(self.onset_ms)

    def at(self, times_ms: Floats) -> Flags:
        """Flag the steps in which the times fall."""
        found = np.zeros(len(self), np.bool_)
        found[in_force(self.onset_ms, times_ms)] = True
        return found

    def phrase_starts_ms(self, level: int) -> Floats:
        return np.unique(floats(p.onset_ms for p in self._score.phrases if p.level == level))

    def marks_ms(self, *kinds: str) -> Floats:
        return np.unique(floats(d.onset_ms for d in self._score.directions if d.kind in kinds))

    def mean(self, values: Floats) -> float:
        """The mean over the piece's time."""
        return float(np.average(values, weights=self.length_ms))

    def nearby(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """For each step, the mean over the time round it."""
        return nearby_mean(values * 1.0, self.middle_ms, reach_ms, self.length_ms)

    def ahead(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """Count what starts at a step's end or soon after, less the later it comes."""
        return nearby_sum(values * 1.0, self.onset_ms, self.end_ms, 0.0, reach_ms)

    def behind(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """Count what started with a step or shortly before, less the earlier it came."""
        return values + nearby_sum(values * 1.0, self.onset_ms, self.onset_ms, reach_ms, 0.0)
