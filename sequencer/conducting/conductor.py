"""What the baton asks of the transport: a tempo that meets the next tap, and in strict mode a gate."""

import math

from pdmfile.piece import Note
from sequencer.conducting.baton import Baton
from sequencer.conducting.beats import Beats
from sequencer.expression.weights import Weights
from sequencer.timeline import SNAP_MS

_MIN_BEND, _MAX_BEND = 0.5, 2.0  # of the tapped tempo, to catch up with the phase
_STRICT_HASTE = 0.97  # better to wait for a tap than to be hurried by it
_FERMATA_GAP_MS = 100.0  # a shorter breath before a beat would make its fermata silent


class Conductor:
    def __init__(self, beats: Beats) -> None:
        self.beats = beats
        self.baton = Baton()
        self.gate_ms = math.inf  # the position at which the music waits for a tap
        self.tempo: float | None = None  # in place of the tempo setting, while taps come
        self._strict = False

    def begin(self, position_ms: float, mode: str, *, upbeat: bool) -> None:
        self.baton.drop()
        self.tempo, self._strict = None, mode == "strict"
        self.gate_ms = (
            math.inf if not self._strict else position_ms if upbeat else self.beats.after(position_ms)
        )

    def move(self, distance_ms: float) -> None:
        self.baton.move(distance_ms)
        if self._strict:
            self.gate_ms = self.beats.nearest(self.gate_ms + distance_ms)

    def follow(self, now_ms: float, heard_ms: float, position_ms: float, weights: Weights) -> None:
        if heard_ms > position_ms:  # the loop has turned, but is not yet heard to
            heard_ms -= self.beats.period_ms
        self.baton.follow(now_ms, heard_ms, self.beats, weights)

    def open_gate(self, now_ms: float, weights: Weights) -> None:
        on_beat = abs(self.beats.nearest(self.gate_ms) - self.gate_ms) <= SNAP_MS
        self.baton.strict(now_ms, self.gate_ms, weights, on_beat=on_beat)
        self.gate_ms = self.beats.after(self.gate_ms)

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
        """In strict mode, a note that lasts up to a beat is held while the music waits there."""
        end_ms = note.time_ms + note.length_ms
        if self._strict and "staccato" not in note.marks and 0 <= end_ms - release_ms <= _FERMATA_GAP_MS:
            beat_ms = self.beats.nearest(end_ms)
            if abs(beat_ms - end_ms) <= SNAP_MS:
                return beat_ms
        return release_ms
