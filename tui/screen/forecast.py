"""The piece as the display needs it: what was heard behind the playhead, and what the settings predict."""

import math
import time
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from pdmfile.piece import Piece
from rules.voices import MELODY, matching, singer, voice_groups, voice_names
from sequencer.expression.shaping import Shaper
from sequencer.expression.styling import Styling
from sequencer.expression.weights import Weights, effective_controls
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.programs import with_sounds
from sequencer.live.session import Session
from sequencer.places import Places
from sequencer.timeline import Timeline

_COLUMN_MS = 70.0, 180.0  # the least and the most nominal time in a column
_LONGEST_MS = 20_000.0  # of a note that is still drawn when its onset has left the screen
_LEAST_RANGE = 24  # semitones
_MOST_NOTES = 2000  # in one picture
_FORECAST_S = 0.2  # the least time between forecasts, while a control is being moved
_LEAP_COLUMNS = 12  # a longer step between frames is a seek


class Mark(NamedTuple):
    pitch: int
    first: int  # column
    last: int
    level_db: float


class Voices(NamedTuple):
    name: str  # indented, for one line of a hand or part
    numbers: frozenset[int]


class Forecast:
    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.timeline = Timeline(piece)
        self.grid = self.timeline.grid
        self.places = Places(self.timeline)
        starts = [(measure.number, measure.skipped_q) for measure in self.grid.measures]
        self.has_repeats = len(set(starts)) < len(starts)
        self.effective = effective_controls(piece)
        self._sound: Mapping[int, int] = {}
        self.column_ms = _column_ms(piece)
        self.bars = {self.column(measure.start_ms): measure.number for measure in self.grid.measures}
        pitches = [note.pitch for note in piece.notes] or [60]
        margin = max(0, _LEAST_RANGE - max(pitches) + min(pitches)) // 2
        self.lowest, self.highest = min(pitches) - margin, max(pitches) + margin
        self.now = 0  # the playhead's column
        self.revision = 0  # counts the changes to the picture, besides the playhead's
        self._onsets_ms = [note.time_ms for note in piece.notes]
        self._reach_ms = min(_LONGEST_MS, max((note.length_ms for note in piece.notes), default=0.0))
        self._settings: object = None
        self._weights: Weights  # these three come from `follow`
        self._shaper: Shaper
        self._instrument: Instrument
        self._forecast_s = -math.inf
        self._heard: dict[int, Mark] = {}
        self._rates: dict[int, float] = {}
        self._predicted: dict[int, Mark] = {}
        self._predicted_rates: dict[int, float] = {}

    @cached_property
    def voices(self) -> list[Voices]:
        """The hands, each part and its lines, and the melody unless that is a singer's part."""
        piece, rows = self.timeline.piece, []
        used, names = {(note.voice or 0) + 1 for note in piece.notes}, voice_names(piece)
        for name, group in voice_groups(piece).items():
            if numbers := sorted(used.intersection(group)):
                rows.append(Voices(name, frozenset(group)))
                rows += [Voices(f"  {names[n - 1]}", frozenset({n})) for n in numbers if len(numbers) > 1]
        listed = {frozenset(), *(row.numbers for row in rows)}
        hands = [Voices(f"{hand} hand", frozenset(matching(hand, piece))) for hand in ("Right", "Left")]
        melody = Voices("The melody", frozenset(singer(piece) or [MELODY]))
        return (
            [row for row in hands if row.numbers not in listed]
            + rows
            + [melody] * (melody.numbers not in listed and "Melody" not in names)
        )

    def column(self, time_ms: float) -> int:
        return math.floor(time_ms / self.column_ms + 0.5)

    def follow(self, session: Session) -> None:
        """Read the engine's latest report. This comes before any drawing."""
        snapshot, heard, now_s = session.snapshot, session.heard, time.monotonic()
        live = snapshot.values, snapshot.options, snapshot.rehearsal
        settings = live, session.styling, session.instrument
        before, self.now = self.now, self.column(snapshot.position_ms)
        if settings != self._settings and now_s - self._forecast_s >= _FORECAST_S:
            self._settings, self._weights = settings, Weights(self.timeline, *live)
            self._instrument = session.instrument
            self._shaper = Shaper(self.piece, Styling.of(session.styling, snapshot.position_ms))
            self._forecast_s = now_s
            self._predicted, self._predicted_rates = {}, {}
            self.revision += 1
        if snapshot.rehearsal.sound != self._sound:  # only some sounds can be tuned or swelled
            self._sound = snapshot.rehearsal.sound
            self.effective = effective_controls(with_sounds(self.piece, self._sound))
        if snapshot.rate:
            start = before + 1 if 0 < self.now - before < _LEAP_COLUMNS else self.now
            self._rates |= dict.fromkeys(range(start, self.now + 1), snapshot.rate)
        while heard:
            if (played := heard.popleft()).index < len(self._onsets_ms):
                self._heard[played.index] = self._forecast(played.index)._replace(level_db=played.level_db)

    def marks(self, first: int, last: int) -> Iterator[Mark]:
        """The notes that sound, or would, in a range of columns."""
        notes, sounds = self.piece.notes, self._weights.rehearsal.sounds
        start = bisect_left(self._onsets_ms, first * self.column_ms - self._reach_ms)
        end = bisect_left(self._onsets_ms, (last + 0.5) * self.column_ms)
        for index in range(max(start, end - _MOST_NOTES), end):
            mark = self._heard.get(index)
            if mark is None or mark.first > self.now:
                mark = self._predicted.get(index) or self._forecast(index)
            if mark.last >= first and sounds(notes[index]):
                yield mark

    def rate(self, column: int) -> float:
        """Nominal ms per real ms."""
        if column <= self.now and column in self._rates:
            return self._rates[column]
        if column not in self._predicted_rates:
            shape = self._weights.shape(column * self.column_ms)
            self._predicted_rates[column] = self._weights.tempo * shape
        return self._predicted_rates[column]

    def _forecast(self, index: int) -> Mark:
        note = self.piece.notes[index]
        first = self.column(note.time_ms)
        shape = self._shaper.shape(index, self._weights, self._weights.tempo, self._instrument)
        end = self.column(shape.release_ms)
        mark = self._predicted[index] = Mark(note.pitch, first, max(first, end - 1), shape.level_db)
        return mark


def _column_ms(piece: Piece) -> float:
    """Two columns for one of the piece's shorter notes."""
    gaps_ms = sorted(b.time_ms - a.time_ms for a, b in pairwise(piece.notes) if b.time_ms > a.time_ms)
    least_ms, most_ms = _COLUMN_MS
    column_ms = gaps_ms[len(gaps_ms) // 4] / 2 if gaps_ms else most_ms
    # By halves and doubles, so that even notes stay evenly spaced.
    column_ms = math.ldexp(column_ms, min(0, math.floor(math.log2(most_ms / column_ms))))
    return math.ldexp(column_ms, max(0, math.ceil(math.log2(least_ms / column_ms))))
