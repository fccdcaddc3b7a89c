"""What the baton asks of the transport: a tempo that meets the next tap, and where to wait for one."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from pdmfile.piece import Note
from sequencer.conducting.baton import Baton
from sequencer.conducting.beats import Beats
from sequencer.expression.weights import Weights
from sequencer.timeline import SNAP_MS

_MIN_BEND, _MAX_BEND = 0.5, 2.0  # of the tapped tempo, to catch up with the phase
_STRICT_HASTE = 0.97  # better to wait for a tap than to be hurried by it
_FERMATA_GAP_MS = 100.0  # a shorter breath before a beat would make its fermata silent


Hold = tuple[float, float]  # a fermata, from its last onset to its end


class Conductor:
    def __init__(self, beats: Beats) -> None:
        self.beats = beats
        self.baton = Baton()
        self.gate_ms = math.inf  # the position at which the music waits for a tap
        self.tempo: float | None = None  # in place of the tempo setting, while taps come
        self._strict = False
        self._holds: Sequence[Hold] = ()

    def begin(self, position_ms: float, mode: str, holds: Sequence[Hold], *, upbeat: bool) -> None:
        self.baton.drop()
        self.tempo, self._strict, self._holds = None, mode == "strict", holds
        self.gate_ms = position_ms if self._strict and upbeat else self._gate_after(position_ms)

    def move(self, start_ms: float, end_ms: float) -> None:
        """A loop has gone from its end to its start."""
        self.baton.move(start_ms - end_ms)
        beat_ms = self.beats.nearest(self.gate_ms + start_ms - end_ms) if self._strict else math.inf
        self.gate_ms = self._or_fermata(start_ms, beat_ms)

    def fermata_at(self, position_ms: float) -> Hold | None:
        """The one that sounds here, if the music will wait at its end."""
        hold = self._hold_after(position_ms - SNAP_MS)
        return hold if hold and hold[0] <= position_ms and hold[1] == self.gate_ms else None

    def follow(self, now_ms: float, heard_ms: float, position_ms: float, weights: Weights) -> None:
        if heard_ms > position_ms:  # the loop has turned, but is not yet heard to
            heard_ms -= self.beats.period_ms
        self.baton.follow(now_ms, heard_ms, self.beats, weights)

    def open_gate(self, now_ms: float, weights: Weights) -> None:
        if self.fermata_at(self.gate_ms):
            self.baton.resume(now_ms, self.gate_ms)
        else:
            on_beat = abs(self.beats.nearest(self.gate_ms) - self.gate_ms) <= SNAP_MS
            self.baton.strict(now_ms, self.gate_ms, weights, on_beat=on_beat)
        self.gate_ms = self._gate_after(self.gate_ms)

    def aim(self, now_ms: float, position_ms: float, weights: Weights, lag_ms: float) -> None:
        """Choose the tempo at which the rules' own rubato arrives at the next beat with its tap."""
        target, tapped = self.baton.aim(now_ms, position_ms, self.beats, weights), self.baton.tempo
        if target is None or tapped is None:
            self.tempo = None
            return
        beat_ms, due_ms = target
        left_ms = (due_ms - now_ms) * _STRICT_HASTE if self._strict else due_ms - lag_ms - now_ms
        needed = weights.duration_ms(position_ms, beat_ms) / left_ms if left_ms > 0 else math.inf
        self.tempo = min(_MAX_BEND * tapped, max(_MIN_BEND * tapped, needed))

    def release_ms(self, note: Note, release_ms: float) -> float:
        """A note that lasts up to a fermata's end, or a strict beat, is held while the music waits there."""
        end_ms = note.time_ms + note.length_ms
        if (hold := self._hold_after(note.time_ms)) and end_ms >= hold[1] - SNAP_MS:
            return max(release_ms, hold[1])
        if self._strict and "staccato" not in note.marks and 0 <= end_ms - release_ms <= _FERMATA_GAP_MS:
            beat_ms = self.beats.nearest(end_ms)
            if abs(beat_ms - end_ms) <= SNAP_MS:
                return beat_ms
        return release_ms

    def _gate_after(self, position_ms: float) -> float:
        return self._or_fermata(position_ms, self.beats.after(position_ms) if self._strict else math.inf)

    def _or_fermata(self, position_ms: float, beat_ms: float) -> float:
        """A fermata's end takes the place of the beats that fall within it."""
        hold = self._hold_after(position_ms)
        return hold[1] if hold and beat_ms > hold[0] + SNAP_MS else beat_ms

    def _hold_after(self, position_ms: float) -> Hold | None:
        index = bisect_right(self._holds, position_ms + SNAP_MS / 2, key=lambda hold: hold[1])
        return self._holds[index] if index < len(self._holds) else None
