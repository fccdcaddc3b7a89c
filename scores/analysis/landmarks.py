"""What the page and the harmony say about a moment: sections, pauses, cadences and changes of texture."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise

from scores.analysis.events import Event, clamp
from scores.analysis.grid import Grid, downbeat
from scores.model import Score
from scores.spelling import pitch_class

SLACK_MS = 1.0
SQUARES = {8: 1.0, 4: 0.8, 2: 0.3}
SQUARE_REACH_BARS = 12  # further on, an odd phrase has probably upset the count
TEMPO_JUMP = 1.2  # a smaller change in a MIDI file is rubato
# How conclusive an arrival is, by the roots of the two chords in semitones above the tonic.
CADENCES = {(7, 0): 1.0, (11, 0): 0.5, (5, 0): 0.4, (7, 9): 0.3, (7, 8): 0.3}
HALF_CADENCE = 0.6
FALLING_FIFTH = 0.5  # a cadence in a key that is only touched


class Landmarks:
    def __init__(self, score: Score, events: list[Event], grid: Grid) -> None:
        self._grid = grid
        self._sections = sorted(grid.position(grid.to_q(at_ms)) for at_ms in _section_starts_ms(score))
        self._dynamics = sorted(
            grid.position(grid.to_q(direction.onset_ms))
            for direction in score.directions
            if direction.kind == "dynamic" and not direction.text.startswith(("s", "r", "fz", "fp"))
        )
        self._fermatas_ms = sorted(
            [direction.onset_ms for direction in score.directions if direction.kind == "fermata"]
            + [event.onset_ms for event in events if "fermata" in event.marks]
        )
        self._chords_ms = [chord.onset_ms for chord in score.chords]
        self._cadences = _cadences(score, grid)
        self._onsets_ms = [event.onset_ms for event in events]
        self._pitch_sums = [0, *accumulate(event.pitch for event in events)]
        self._onset_counts = [0, 1, *(1 + n for n in accumulate(a < b for a, b in pairwise(self._onsets_ms)))]

    def section(self, event: Event) -> float:
        """Return 1 at a double bar or a new tempo, and a little less on an upbeat to one."""
        return self._leads_to(self._sections, event)

    def dynamic(self, event: Event) -> float:
        return self._leads_to(self._dynamics, event)

    def pause(self, before: Event, event: Event) -> bool:
        """Tell whether a fermata comes between two notes of the melody."""
        fermatas_ms = self._fermatas_ms
        first = bisect_left(fermatas_ms, before.onset_ms - SLACK_MS)
        return first < bisect_left(fermatas_ms, event.onset_ms - SLACK_MS)

    def cadence(self, before: Event, event: Event) -> float:
        """Return how conclusive the harmony is on which the note before came to rest."""
        index = bisect_right(self._chords_ms, before.onset_ms + SLACK_MS) - 1
        if index < 0:
            return 0.0
        bars_since = (event.onset_ms - self._chords_ms[index]) / self._grid.bar_ms(event.onset_q)
        return self._cadences[index] * clamp(4 * bars_since) * clamp(2.2 - bars_since)

    def square(self, event: Event, first: float) -> float:
        """Return how square a note's distance is from its section's start, or else from position `first`."""
        if not self._grid.metrical:
            return 0.0
        position = self._grid.position(event.onset_q)
        index = bisect_left(self._sections, position - 1)
        bars = downbeat(position) - downbeat(max(first, self._sections[index - 1]) if index else first)
        squareness = next((worth for count, worth in SQUARES.items() if bars % count == 0), 0.0)
        return squareness * clamp(2 - bars / SQUARE_REACH_BARS)

    def new_texture(self, event: Event) -> float:
        """Return how far the two bars after a note differ from the two before, in pace, mass and register."""
        span_ms = 2 * self._grid.bar_ms(event.onset_q)
        start, middle, stop = (
            bisect_left(self._onsets_ms, event.onset_ms + shift_ms - SLACK_MS)
            for shift_ms in (-span_ms, 0.0, span_ms)
        )
        if start == middle or event.onset_ms - span_ms < self._onsets_ms[0] - SLACK_MS:
            return 0.0
        if event.onset_ms + span_ms / 2 > self._onsets_ms[-1]:
            return 0.0
        return clamp(math.dist(self._texture(start, middle), self._texture(middle, stop)) - 0.2)

    def _texture(self, start: int, stop: int) -> tuple[float, float, float]:
        onsets = max(self._onset_counts[stop] - self._onset_counts[start], 1)
        pitch = (self._pitch_sums[stop] - self._pitch_sums[start]) / (stop - start)
        return math.log2(onsets) / 1.5, math.log2((stop - start) / onsets) / 1.5, pitch / 15

    def _leads_to(self, positions: list[float], event: Event) -> float:
        position = self._grid.position(event.onset_q)
        index = bisect_left(positions, position - 0.01)
        if index == len(positions):
            return 0.0
        ahead = positions[index] - position
        if ahead < 0.01:
            return 1.0
        return 0.85 if abs(downbeat(position) - positions[index]) < 0.01 else 0.0


def _section_starts_ms(score: Score) -> list[float]:
    starts_ms = [bar.onset_ms for bar in score.bars if bar.section]
    starts_ms += [after[0] for before, after in pairwise(score.signatures) if after[1] != before[1]]
    starts_ms += [direction.onset_ms for direction in score.directions if direction.kind == "a-tempo"]
    for before, tempo in pairwise(score.tempos):
        jumps = abs(math.log(tempo.quarter_ms / before.quarter_ms)) > math.log(TEMPO_JUMP)
        if tempo.words != before.words or (jumps and tempo.onset_q - before.onset_q >= 8):
            starts_ms.append(tempo.onset_ms)
    return starts_ms


def _cadences(score: Score, grid: Grid) -> list[float]:
    """Return how conclusive the arrival on each chord is."""
    if not score.keys:
        return [0.0] * len(score.chords)
    keys_ms = [key.onset_ms for key in score.keys]
    cadences = [0.0]
    for before, chord in pairwise(score.chords):
        tonic = pitch_class(score.keys[max(bisect_right(keys_ms, chord.onset_ms) - 1, 0)].tonic)
        source, goal = ((pitch_class(each.tones[0]) - tonic) % 12 for each in (before, chord))
        if goal == 7:
            worth = HALF_CADENCE
        else:
            worth = CADENCES.get((source, goal), FALLING_FIFTH * ((source - goal) % 12 == 7))
        stable = 1.0 if len(chord.tones) == 3 else 0.4
        cadences.append(worth * stable * (0.5 + grid.strength(grid.to_q(chord.onset_ms)) / 2))
    return cadences
