"""The pulse as arrays: what happens at each step from one onset or rest to the next."""

from functools import cache

import numpy as np

from rules.context.arrays import Flags, Floats, Window, distinct, flags, floats, in_force
from rules.context.line import Line
from rules.context.notes import Notes
from scores.analysis.grid import EPSILON_Q, Grid, beat_q, division_q, full_q
from scores.model import Bar, Score

STRENGTHS = (1.0, 0.75, 0.5, 0.25)  # of a downbeat, the half bar, a beat and its division
_SHORTEST_MS = 1.0


class Steps:
    """Each array has an entry for each segment of the pulse."""

    def __init__(self, score: Score, notes: Notes, pulse: Line) -> None:
        self._score, self._notes = score, notes
        self.onset_ms = np.array(pulse.onsets_ms)
        self.length_ms = np.maximum(pulse.lengths_ms, _SHORTEST_MS)
        self.middle_ms = self.onset_ms + self.length_ms / 2
        self.end_ms = self.onset_ms + self.length_ms
        self.struck = notes.step_sum(notes.written_ms > 0)
        self.sounding = np.bincount(notes.held_step, minlength=len(self)) * 1.0

        self._round = cache(lambda ms: Window(self.middle_ms, self.middle_ms, ms, ms))
        self._ahead = cache(lambda ms: Window(self.onset_ms, self.end_ms, 0.0, ms))
        self._behind = cache(lambda ms: Window(self.onset_ms, self.onset_ms, ms, 0.0))
        self._place_in_bars(Grid(score))

        chords = pulse.chords
        self.tones = np.array([sum({1 << tone for tone in c.tones}) if c else 0xFFF for c in chords])  # bits
        self.root = np.array([chord.tones[0] if chord else 0 for chord in chords])
        self.tonic = np.array([(chord.tonic or 0) if chord else 0 for chord in chords])
        self.new_chord = flags(pulse.carries) & (self.tones != np.roll(self.tones, 1))

    def _place_in_bars(self, grid: Grid) -> None:
        tempos = np.array([(tempo.onset_ms, tempo.onset_q, tempo.quarter_ms) for tempo in self._score.tempos])
        tempo_ms, tempo_q, quarter_ms = tempos[in_force(tempos[:, 0], self.onset_ms)].T
        at_q = tempo_q + (self.onset_ms - tempo_ms) / quarter_ms
        table = np.array([_measures(grid, bar) for bar in grid.bars])
        in_bar = np.maximum(0, np.searchsorted(table[:, 0], at_q + EPSILON_Q, "right") - 1)
        start_q, position, length_q, whole_q, half_q, felt_q, part_q = table[in_bar].T
        self.bars: Floats = (position + (at_q - start_q) / length_q).round(4)  # downbeats are whole numbers
        self.bar_ms: Floats = whole_q * quarter_ms
        self.beat_ms: Floats = felt_q * quarter_ms
        offset_q = at_q - start_q + position % 1 * whole_q
        on = [(offset_q + EPSILON_Q) % span_q < 2 * EPSILON_Q for span_q in (whole_q, half_q, felt_q, part_q)]
        self.strength = np.select(on, STRENGTHS, 0.0)

    def __len__(self) -> int:
        return len(self.onset_ms)

    def at(self, times_ms: Floats) -> Flags:
        """Flag the steps in which the times fall."""
        found = np.zeros(len(self), np.bool_)
        found[in_force(self.onset_ms, times_ms)] = True
        return found

    def phrase_starts_ms(self, level: int) -> Floats:
        return distinct(floats(p.onset_ms for p in self._score.phrases if p.level == level))

    def marks_ms(self, *kinds: str) -> Floats:
        return distinct(floats(d.onset_ms for d in self._score.directions if d.kind in kinds))

    def mean(self, values: Floats) -> float:
        """The mean over the piece's time."""
        return float(np.average(values, weights=self.length_ms))

    def nearby(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """For each step, the mean over the time round it."""
        return self._round(reach_ms).mean(values, self.length_ms)

    def ahead(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """Count what starts at a step's end or soon after, less the later it comes."""
        return self._ahead(reach_ms).sum(values)

    def behind(self, values: Floats | Flags, reach_ms: float) -> Floats:
        """Count what started with a step or shortly before, less the earlier it came."""
        return self._behind(reach_ms).sum(values) + values


def _measures(grid: Grid, bar: Bar) -> tuple[float, ...]:
    """A bar's start in quarter notes and in bars, its length, and the spans of STRENGTHS."""
    whole_q, felt_q = full_q(bar), beat_q(bar)
    half_q = whole_q if round(whole_q / felt_q) % 2 else whole_q / 2
    spans_q = whole_q, half_q, felt_q, division_q(bar)
    return bar.onset_q, grid.position(bar.onset_q), max(whole_q, bar.length_q), *spans_q
