"""Swing: how much later each note starts and ends. The beat stays put, for the baton and the clock."""

import math
from bisect import bisect_left, bisect_right
from operator import attrgetter
from typing import NamedTuple

from pdmfile.grid import Grid
from pdmfile.piece import Note, Piece
from rules.onset import swing
from rules.onset.surroundings import is_inner_stroke
from sequencer.expression.weights import Weights
from sequencer.timeline import SNAP_MS

_EIGHTH_Q = 0.5
_SLACK = 0.02  # of a pair: a note this near its start or its middle is on it
_MAX_SEARCH = 256  # notes, to bound a note's cost during play
_FREE_MARKS = frozenset({"ornament", "grace", "arpeggio", "trill", "turn", "mordent", "tremolo"})
_TIME_MS = attrgetter("time_ms")


class Place(NamedTuple):
    """Where a note starts or ends within a pair of eighths, or of whatever is swung."""

    start_ms: float
    middle_ms: float
    end_ms: float
    written: float  # the score's ratio, swing.BY_TEMPO or swing.UNMARKED
    off_beat: float  # 1 in the middle and 0 at either end; 0 throughout where the voice has no such pair
    soloist: bool


class Swinger:
    """For a completed piece."""

    def __init__(self, piece: Piece) -> None:
        self._notes, self._swings = piece.notes, piece.swings
        self.has_soloist = len({track.channel for track in piece.tracks}) > 1  # alone, no one is behind

    def delays_ms(self, note: Note, weights: Weights, tempo: float) -> tuple[float, float]:
        """The real time by which a note's onset and its written end are late."""
        k = weights.values["swing.tempo"]
        if not (k or self._swings):
            return 0.0, 0.0

        def delay_ms(place: Place | None) -> float:
            if place is None:
                return 0.0
            first_ms = weights.duration_ms(place.start_ms, place.middle_ms) / tempo
            second_ms = weights.duration_ms(place.middle_ms, place.end_ms) / tempo
            return float(swing.delay_ms(k, (first_ms, second_ms), *place[3:], self.has_soloist))

        onset, end = self.places(note, weights.timeline.grid)
        return delay_ms(onset), delay_ms(end)

    def places(self, note: Note, grid: Grid) -> tuple[Place | None, Place | None]:
        """Of its onset and its end. None in a meter such as 6/8, whose beat has no pairs."""
        soloist = note.melody or any(
            other.melody for other in self._in_voice(note, note.time_ms - SNAP_MS, note.time_ms + SNAP_MS)
        )
        onset, end = (self._place(note, note.time_ms + ms, grid, soloist) for ms in (0.0, note.length_ms))
        return onset, end

    def _place(self, note: Note, position_ms: float, grid: Grid, soloist: bool) -> Place | None:
        passed = bisect_right(self._swings, position_ms + SNAP_MS, key=_TIME_MS)
        mark = self._swings[passed - 1] if passed else None
        pair_q, measure = 2 * (mark.unit_q if mark else _EIGHTH_Q), grid.measure_at(position_ms + SNAP_MS)
        if measure.beat_q % pair_q:
            return None
        bar_q = measure.start_q - measure.skipped_q
        pairs = (grid.quarters_at(position_ms) - bar_q) / pair_q
        whole = math.floor(pairs + _SLACK)
        start_ms, middle_ms, end_ms = (grid.time_at(bar_q + (whole + part) * pair_q) for part in (0, 0.5, 1))
        from_middle = abs(pairs - whole - 0.5)
        off_beat = 0.0
        if from_middle < 0.5 - _SLACK and self._is_pair(note, start_ms, middle_ms, end_ms):
            off_beat = 1.0 if from_middle < _SLACK else 1 - 2 * from_middle
        written = (mark.ratio or swing.BY_TEMPO) if mark else swing.UNMARKED
        return Place(start_ms, middle_ms, end_ms, written, off_beat, soloist)

    def _is_pair(self, note: Note, start_ms: float, middle_ms: float, end_ms: float) -> bool:
        """Not where the voice has sixteenths or triplets, or an ornament that runs through the middle."""
        slack_ms, after_grace = _SLACK * (end_ms - start_ms), False
        for other in self._in_voice(note, start_ms - slack_ms, end_ms - slack_ms):
            at_ms = other.time_ms
            if other.marks.isdisjoint(_FREE_MARKS):
                if not after_grace and min(at_ms - start_ms, abs(at_ms - middle_ms)) > slack_ms:
                    return False
            elif is_inner_stroke(other) and at_ms < middle_ms - slack_ms < at_ms + other.length_ms:
                return False
            after_grace = "grace" in other.marks
        return True

    def _in_voice(self, note: Note, first_ms: float, last_ms: float) -> list[Note]:
        start = bisect_left(self._notes, first_ms, key=_TIME_MS)
        end = min(start + _MAX_SEARCH, bisect_right(self._notes, last_ms, key=_TIME_MS))
        return [other for other in self._notes[start:end] if other.voice == note.voice]
