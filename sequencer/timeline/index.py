"""The times of a piece's notes, beats, bars and fermatas."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from pdmfile.completion import completed, melody_balance_db
from pdmfile.grid import Grid, Measure
from pdmfile.piece import Midi, Pedal, Piece
from pdmfile.values import ROUNDING_MS
from rules.config.tomlfile import number
from rules.errors import SettingsError
from rules.voices import MELODY, voices_named
from sequencer.instruments.programs import with_sounds
from sequencer.rehearsal import MAX_SPEED, MIN_SPEED
from sequencer.timeline.controls import Controls

SNAP_MS = ROUNDING_MS  # a beat this near a note is that note's
_AFTERMATH_MS = 5000.0  # controllers later than this after the last note are not waited for


@dataclass(slots=True)
class Moment:
    notes: list[int] = field(default_factory=list)
    controls: list[Pedal | Midi] = field(default_factory=list)


class Timeline:
    def __init__(self, piece: Piece) -> None:
        self.piece = piece = completed(piece)
        self.grid = Grid(piece)
        self.length_ms = self.grid.length_ms
        self.melody_balance_db = melody_balance_db(piece)
        self.rows = [row for row in piece.tempo_deltas if row.time_ms < self.length_ms]
        self.row_times_ms = [row.time_ms for row in self.rows]
        moments: dict[float, Moment] = defaultdict(
            Moment, {time_ms: Moment() for time_ms in self.row_times_ms}
        )
        for index, note in enumerate(piece.notes):
            moments[note.time_ms].notes.append(index)
        self.controls = Controls(piece)
        for control in self.controls.moves:
            if control.time_ms <= self.length_ms + _AFTERMATH_MS:
                moments[control.time_ms].controls.append(control)
        self.times_ms = sorted(moments)
        self.moments = [moments[time_ms] for time_ms in self.times_ms]
        self.end_ms = max([self.length_ms, *self.times_ms[-1:]])
        self._beats: dict[float | None, tuple[list[float], set[float]]] = {}
        self.beats(None)
        self._numbered: dict[int, list[Measure]] = defaultdict(list)
        for before, measure in pairwise([None, *self.grid.measures]):
            # The two halves of a bar that a repeat sign splits are one occurrence.
            if measure and not (before and measure.skipped_q and before.number == measure.number):
                self._numbered[measure.number].append(measure)

    def snapped(self, position_ms: float) -> float:
        index = bisect_left(self.times_ms, position_ms)
        nearest = min(
            self.times_ms[max(0, index - 1) : index + 1], key=lambda t: abs(t - position_ms), default=math.inf
        )
        return nearest if abs(nearest - position_ms) <= SNAP_MS else position_ms

    def beats(self, beat_q: float | None) -> tuple[list[float], set[float]]:
        """The times of all beats, and of those that start a bar."""
        if beat_q not in self._beats:
            found = [beat for measure in self.grid.measures for beat in self.grid.beats(measure, beat_q)]
            snapped = {self.snapped(beat.time_ms): beat.first for beat in reversed(found)}
            self._beats[beat_q] = sorted(snapped), {time_ms for time_ms, first in snapped.items() if first}
        return self._beats[beat_q]

    def place(self, bar: int, beat: float = 1.0, occurrence: int = 1) -> float | None:
        found = self._numbered.get(bar, [])
        if len(found) < occurrence:
            return None
        return self.snapped(self.grid.time_of(found[occurrence - 1], beat))

    def passes_ms(self, bar: int) -> list[float]:
        """Where a bar starts, each time that it is played."""
        return [self.snapped(measure.start_ms) for measure in self._numbered.get(bar, [])]

    def require(self, bar: int, occurrence: int = 1) -> None:
        """Raise SettingsError unless the piece has a bar."""
        if bar not in self._numbered:
            raise SettingsError(
                f"there is no bar {bar}; the piece has bars {min(self._numbered)} to {max(self._numbered)}"
            )
        if len(self._numbered[bar]) < occurrence:
            raise SettingsError(f"bar {bar} is not played {occurrence} times")

    def resolved(self, changes: Mapping[str, Any], position_ms: float = 0.0) -> dict[str, Any]:
        """Checked changes to a Rehearsal, with voices as numbers and `bpm` as a speed at a position.

        Raises SettingsError unless the piece has the bars and voices that they name.
        """
        found = dict(changes)
        for name in ("loop", "bars"):
            if bars := found.get(name):
                self.require(bars[0])
        for name in found.keys() & {"mute", "solo"}:
            found[name] = frozenset(voice for given in found[name] for voice in self._voices(given))
        for name in found.keys() & {"balance_db", "sound"}:
            found[name] = {v: value for given, value in found[name].items() for v in self._voices(given)}
        if MELODY in found.get("sound", ()):
            tune = Counter((note.voice or 0) + 1 for note in self.piece.notes if note.melody)
            program = found["sound"].pop(MELODY)
            found["sound"] = {voice: program for voice, _ in tune.most_common(1)} | found["sound"]
        if found.get("sound"):
            with_sounds(replace(self.piece, notes=(), pedals=(), midi=()), found["sound"])
        if (bpm := found.pop("bpm", None)) is not None:
            bars = found.get("bars")
            start_ms = self.passage(bars[0], bars[1], position_ms)[0] if bars else position_ms
            written = self.bpm(start_ms, found.get("beat_q"))
            low, high = math.ceil(MIN_SPEED * written), math.floor(MAX_SPEED * written)
            found["speed"] = number(bpm, "bpm", low, high) / written
        return found

    def bpm(self, position_ms: float, beat_q: float | None) -> float:
        """The written tempo, in the baton's beats."""
        position_ms += SNAP_MS
        return (
            60_000
            / self.grid.quarter_ms_at(position_ms)
            / (beat_q or self.grid.measure_at(position_ms).beat_q)
        )

    def passage(self, first: int, last: int, position_ms: float) -> tuple[float, float]:
        """As `span`, but of the passes that reach furthest, since a repeat may turn back on the way."""
        spans = self._spans(first, last) or [(0.0, self.length_ms)]
        numbers = [[self.grid.measure_at(ms).number for ms in (a + SNAP_MS, b - SNAP_MS)] for a, b in spans]
        widths = [end - start for start, end in numbers]
        return _holding(
            [s for s, width in zip(spans, widths, strict=True) if width == max(widths)], position_ms
        )

    @cached_property
    def holds(self) -> list[tuple[float, float]]:
        """Each fermata, from its last onset to its end. Those that overlap are one, while they all last."""
        piece = self.piece
        marked = piece.fermatas or [note for note in piece.notes if "fermata" in note.marks]
        ends_ms: list[float] = []
        for start_ms, end_ms in sorted((mark.time_ms, mark.time_ms + mark.length_ms) for mark in marked):
            if ends_ms and (start_ms < ends_ms[-1] - SNAP_MS or end_ms < ends_ms[-1] + SNAP_MS):
                ends_ms[-1] = min(ends_ms[-1], end_ms)
            else:
                ends_ms.append(end_ms)
        onsets_ms = [note.time_ms for note in piece.notes]
        starts_ms = sorted([0.0, *onsets_ms, *(mark.time_ms for mark in marked)])
        return [
            (starts_ms[bisect_left(starts_ms, end_ms - SNAP_MS) - 1], self.snapped(min(end_ms, self.end_ms)))
            for end_ms in ends_ms
            if end_ms > SNAP_MS
        ]

    def span(self, first: int, last: int, position_ms: float) -> tuple[float, float] | None:
        """Where a range of bars starts and ends: the pass that holds the position, or else the first."""
        spans = self._spans(first, last)
        return _holding(spans, position_ms) if spans else None

    def _spans(self, first: int, last: int) -> list[tuple[float, float]]:
        spans: list[tuple[float, float]] = []
        previous = None
        for measure in self.grid.measures:
            inside = first <= measure.number <= last
            if inside and previous is not None and previous <= measure.number:
                spans[-1] = spans[-1][0], measure.end_ms
            elif inside:
                spans.append((measure.start_ms, measure.end_ms))
            previous = measure.number if inside else None
        if spans and spans[-1][1] > self.length_ms:  # a last bar that is short by the upbeat's length
            opening = self.grid.measure_at(spans[-1][0])
            upbeat_ms = opening.end_ms - opening.start_ms if opening.skipped_q else 0.0
            spans[-1] = spans[-1][0], max(self.length_ms, spans[-1][1] - upbeat_ms)
        spans = [(self.snapped(start_ms), self.snapped(end_ms)) for start_ms, end_ms in spans]
        return [span for span in spans if span[1] - span[0] > 10 * SNAP_MS]

    def _voices(self, given: int | str) -> list[int]:
        if isinstance(given, int) and given > len(self.piece.tracks):
            raise SettingsError(f"there is no voice {given}; the piece has {len(self.piece.tracks)}")
        return (
            voices_named(str(given or "melody"), self.piece)
            if given == MELODY or isinstance(given, str)
            else [given]
        )

    def row_at(self, position_ms: float) -> int:
        """The index of the DT row in force, or -1 before the first."""
        return bisect_right(self.row_times_ms, position_ms) - 1


def _holding(spans: list[tuple[float, float]], position_ms: float) -> tuple[float, float]:
    return next((span for span in spans if span[0] <= position_ms < span[1]), spans[0])
