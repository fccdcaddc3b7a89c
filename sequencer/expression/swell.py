"""The `swell` rule: hairpins and the level slider act within a note, on instruments that sustain.

A channel's expression (controller 11) can only turn it down. So it rests a little below full, and each note's
velocity makes up for where it stands: a note starts at the same level with this rule as without it.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pdmfile.piece import DRUM_CHANNEL, Note, Piece
from sequencer.expression.weights import Weights
from sequencer.instruments.families import sustains
from sequencer.instruments.instrument import Instrument
from sequencer.timeline import SNAP_MS

EXPRESSION, FULL = 11, 127
ROOM_DB = 4.0  # kept for the level slider; a written crescendo gets all that it needs
RETURN_DB = 1.5  # at each onset, so that the end of the note before does not jump
SILENCE_MS = 400.0  # after this long there is no such note
LOWEST_DB = -40.0
STEP_MS = 40.0


def expression_db(value: int) -> float:
    return 40 * math.log10(max(1, value) / FULL)


class _Curve:
    """One voice's hairpins."""

    def __init__(self) -> None:
        self.times_ms: list[float] = []
        self.levels_db: list[float] = []

    def at(self, position_ms: float) -> float:
        after = bisect_right(self.times_ms, position_ms)
        if not 0 < after < len(self.times_ms):
            return self.levels_db[max(0, after - 1)] if self.levels_db else 0.0
        (start_ms, end_ms), (start_db, end_db) = (
            row[after - 1 : after + 1] for row in (self.times_ms, self.levels_db)
        )
        return start_db + (end_db - start_db) * (position_ms - start_ms) / (end_ms - start_ms)

    def changes_db(self, start_ms: float, end_ms: float) -> list[float]:
        """From the start to each corner on the way, and to the end."""
        corners = self.levels_db[bisect_right(self.times_ms, start_ms) : bisect_left(self.times_ms, end_ms)]
        return [level_db - self.at(start_ms) for level_db in (*corners, self.at(end_ms))]

    def next_ms(self, position_ms: float) -> float:
        """Where to look again: on a grid that all voices share, or at the next corner."""
        after = bisect_right(self.times_ms, position_ms)
        if after == len(self.times_ms):
            return math.inf
        moving = after > 0 and self.levels_db[after - 1] != self.levels_db[after]
        return min(self.times_ms[after], (position_ms // STEP_MS + 1) * STEP_MS if moving else math.inf)


@dataclass(slots=True)
class _Held:
    """A channel's expression, which goes with the note that lasts longest."""

    curve: _Curve
    until_ms: float
    level_db: float = 0.0

    @property
    def value(self) -> int:
        return round(FULL * math.pow(10, min(0.0, max(LOWEST_DB, self.level_db)) / 40))


class Swell:
    """A piece with no swell curves, as every older .pdm is, gets nothing."""

    def __init__(self, piece: Piece) -> None:
        self.next_ms = math.inf  # the position at which `follow` is next needed
        self._curves: dict[int, _Curve] = defaultdict(_Curve)
        for point in piece.swells:
            self._curves[point.voice].times_ms.append(point.time_ms)
            self._curves[point.voice].levels_db.append(point.level_db)
        # A MIDI file that moves its own expression knows best.
        own = {
            (m.data[0] & 15) + 1
            for m in piece.midi
            if m.data[0] >> 4 == 0xB and m.data[1] == EXPRESSION and m.data[2] < FULL
        }
        self._channels = (
            {track.channel for track in piece.tracks} - own - {DRUM_CHANNEL} if piece.swells else set()
        )
        self._held: dict[int, _Held] = {}
        self.lowered: set[int] = set()  # the channels that were left below full
        self._position_ms = self._slider_db = 0.0

    def forget(self) -> None:
        self._held.clear()
        self.next_ms = math.inf

    def begin(
        self,
        chord: Sequence[tuple[Note, float]],
        weights: Weights,
        instrument: Instrument,
        programs: Mapping[int, int],
    ) -> dict[int, float]:
        """Take notes with their levels, and return the dB that each channel's velocities must make up."""
        amount = weights.values["swell.level"]
        if not (amount or self.lowered) or not instrument.controllers or instrument.channel:
            return {}
        position_ms = max(note.time_ms for note, _ in chord)
        self._advance(position_ms, weights)
        lifts_db = {}
        for channel in self._channels.intersection(note.channel for note, _ in chord):
            swells = bool(amount) and sustains(programs.get(channel, 0))
            if swells or channel in self.lowered:
                notes = [pair for pair in chord if pair[0].channel == channel]
                longest = max((note for note, _ in notes), key=_end_ms)
                rise_db = max(
                    self._slope(weights) * db
                    for db in self._curve(longest).changes_db(position_ms, _end_ms(longest))
                )
                spare_db = instrument.level_db(instrument.velocity_range[1]) - max(
                    level_db for _, level_db in notes
                )
                held = self._hold(channel, longest, position_ms, rise_db * swells, ROOM_DB * swells, spare_db)
                lifts_db[channel] = -expression_db(held.value)
        return lifts_db

    def follow(self, position_ms: float, weights: Weights, sent: Mapping[int, int]) -> list[bytes]:
        """The messages that bring each channel from the expression that it was `sent` to the present one."""
        self._advance(position_ms, weights)
        self.next_ms, messages = math.inf, []
        for channel, held in list(self._held.items()):
            if position_ms < held.until_ms and self._slope(weights):
                next_ms = held.curve.next_ms(position_ms)
                self.next_ms = min(self.next_ms, next_ms if next_ms < held.until_ms else math.inf)
            if held.value != sent.get(channel):
                messages.append(bytes((0xAF + channel, EXPRESSION, held.value)))
            (self.lowered.add if held.value < FULL else self.lowered.discard)(channel)
        return messages

    def _hold(
        self, channel: int, note: Note, position_ms: float, rise_db: float, room_db: float, spare_db: float
    ) -> _Held:
        """`spare_db` is what the velocity has left to make up with."""
        held = self._held.setdefault(channel, _Held(self._curve(note), -math.inf))
        held.level_db = min(0.0, max(LOWEST_DB, held.level_db))
        if held.until_ms <= position_ms + SNAP_MS:  # or another note is still using the channel
            step_db = RETURN_DB if position_ms - held.until_ms < SILENCE_MS and room_db else math.inf
            rest_db = min(held.level_db + step_db, max(held.level_db - step_db, -room_db))
            held.level_db = min(0.0, max(min(rest_db, -rise_db), -spare_db))
        if _end_ms(note) >= held.until_ms:
            held.curve, held.until_ms = self._curve(note), _end_ms(note) if room_db else position_ms - 1
        return held

    def _advance(self, position_ms: float, weights: Weights) -> None:
        moved_db = weights.values["swell.level"] * (weights.values["level"] - self._slider_db)
        for held in self._held.values():
            if position_ms < self._position_ms - SNAP_MS:  # a loop has gone back
                held.until_ms = min(held.until_ms, position_ms)
            elif self._position_ms <= held.until_ms:
                written_db = held.curve.at(min(position_ms, held.until_ms)) - held.curve.at(self._position_ms)
                held.level_db += self._slope(weights) * written_db + moved_db * (position_ms <= held.until_ms)
        self._position_ms, self._slider_db = position_ms, weights.values["level"]

    def _curve(self, note: Note) -> _Curve:
        return self._curves[note.voice or 0]

    @staticmethod
    def _slope(weights: Weights) -> float:
        """As far as the notes follow the hairpins. In the spotlight they do not, but this still should."""
        dynamics = 1.0 if weights.rehearsal.spotlight == "swell" else weights.values["dynamics.level"]
        return weights.values["swell.level"] * dynamics


def _end_ms(note: Note) -> float:
    return note.time_ms + note.length_ms
