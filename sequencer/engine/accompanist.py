"""The transport while a soloist plays: the follower, not the tempo setting, says when each place is due."""

import math
from dataclasses import replace

from sequencer.engine.performer import Performer, Sounding
from sequencer.engine.transport import Transport
from sequencer.events import AT_REST, UNDER_WAY, Message
from sequencer.expression.weights import Weights
from sequencer.following.flood import Flood
from sequencer.following.follower import TIGHT_LAG_MS, Arrival, Follower
from sequencer.following.part import Part
from sequencer.following.timing import by_chord
from sequencer.instruments.instrument import Instrument
from sequencer.rehearsal import Rehearsal
from sequencer.solo import Accompany, SoloNote, Timing
from sequencer.timeline import SNAP_MS

_TOO_LATE_MS = 250.0  # a note that the soloist has left this far behind, and that would be over, is left out
_SKIP_MS = 1000.0  # of the score: over more than this we jump, rather than pass each place
_AFRESH_MS = 1500.0  # of silence after the end or a stop, before a key starts the piece again


def transport_for(mode: Accompany, old: Transport, out: list[Message], now_ms: float) -> Transport:
    """A transport that takes over where a paused or resting one is. `adjust` must follow."""
    was, performer = old.weights, old.performer
    plain = Weights(old.timeline, was.values, was.options, Rehearsal(speed=was.rehearsal.speed))
    performer.baton, performer.gain_db = None, 0.0
    new = Accompanist(plain, performer, out, mode) if mode.part else Transport(plain, performer, out)
    new.metronome = old.metronome
    new.seek(now_ms, 0.0 if old.state == "ended" else old.playhead.at(now_ms))
    new.state = "paused" if old.state == "paused" else "stopped"
    return new


class Accompanist(Transport):
    def __init__(self, weights: Weights, performer: Performer, out: list[Message], mode: Accompany) -> None:
        super().__init__(weights, performer, out)
        part = Part(self.timeline, mode.part or "")
        self.mode = mode
        self.brief_mode = replace(mode, timing=Timing())  # for snapshots, which are sent often
        self._follower = Follower(part, weights, by_chord(mode.timing, part), practice=mode.practice)
        self._flood = Flood()
        self._first_note = min(part.notes)
        self._own_instrument: Instrument | None = None  # while one with the latency given plays
        self._due_ms = math.inf
        self._pressed_ms = -math.inf
        self._has_let_go = False

    @property
    def next_ms(self) -> float:
        return self._wake_ms if self._wake_ms < math.inf or self.state not in UNDER_WAY else self._due_ms

    def run(self, now_ms: float) -> None:
        if self.state != "waiting":
            super().run(now_ms)
            return
        self._has_let_go = True
        self._release_until(math.inf, now_ms)
        self.performer.guard.lift_pedals(self.performer.after_chord_ms(now_ms))
        self._follower.give_up_hold(now_ms, self.playhead.at(now_ms))
        self._set_rate(now_ms)

    def begin(self, now_ms: float, *, upbeat: bool) -> None:
        super().begin(now_ms, upbeat=upbeat)
        guard = self.performer.guard
        if self.mode.latency_ms is not None and not self._own_instrument:
            self._own_instrument = guard.instrument
            guard.instrument = replace(guard.instrument, latency_ms=self.mode.latency_ms)
        lag_ms = guard.instrument.latency_ms + guard.instrument.lookahead_ms
        self._follower.lag_ms = lag_ms if lag_ms > TIGHT_LAG_MS else guard.instrument.latency_ms
        self._follower.begin(now_ms, self.playhead.at(now_ms), self.mode.timing.pace / self.weights.tempo)
        self._flood, self._has_let_go = Flood(), False
        self._lead_performer()

    def pause(self, now_ms: float, *, everywhere: bool = False) -> None:
        if self.state in UNDER_WAY:  # echoes of our notes may still be on their way
            self._pressed_ms = now_ms
        super().pause(now_ms, everywhere=everywhere)
        if self._own_instrument:
            self.performer.guard.instrument, self._own_instrument = self._own_instrument, None

    def adjust(self, now_ms: float, weights: Weights) -> None:
        ranges = self.loop_ms, self.passage_ms
        self._follower.use_weights(weights, self.playhead.at(now_ms))
        super().adjust(now_ms, weights)
        if ranges != (self.loop_ms, self.passage_ms):
            self._follower.keep_to(self._range_ms, loops=bool(self.loop_ms))
            self._set_rate(now_ms)

    def note_starts(self, now_ms: float, note: SoloNote) -> bool:
        """Whether a key would start the music. Under a pause it does not, nor while the last notes trail."""
        return self.state in AT_REST and note.velocity > 0 and now_ms - self._pressed_ms > _AFRESH_MS

    def hear(self, now_ms: float, note: SoloNote) -> None:
        follower, pitch = self._follower, note.pitch - self.weights.rehearsal.transpose
        if starts := self.note_starts(now_ms, note):
            self.play(now_ms, at_once=True)
        if note.velocity and self.state != "ended":
            self._pressed_ms = now_ms
        channel = self.timeline.piece.notes[self._first_note].channel
        self.performer.guard.keys.person_holds(channel, note.pitch, note.velocity > 0)
        if self.state not in UNDER_WAY or not 0 <= pitch < 128:
            return
        position_ms = self.playhead.at(now_ms)
        if not note.velocity:
            follower.lift(now_ms, pitch, position_ms)
        elif self._flood.is_on(now_ms):
            return
        elif arrival := follower.press(now_ms, pitch, self.performer.instrument.level_db(note.velocity)):
            self._meet(now_ms, arrival)
        elif starts or follower.is_counting(now_ms):
            follower.count(now_ms, pitch, position_ms)
        self._set_rate(now_ms)

    def tap(self, now_ms: float) -> bool:
        if self.tap_starts(now_ms):
            self.play(now_ms, at_once=True)
        if self.state in ("playing", "waiting"):
            self._follower.count(now_ms, None, self.playhead.at(now_ms))
            self._set_rate(now_ms)
        return False

    def _meet(self, now_ms: float, arrival: Arrival) -> None:
        """Go to where the soloist is, if that is not just a little ahead."""
        position_ms, was_counting = self.playhead.at(now_ms), self.state == "counting"
        if self._wake_ms < math.inf and (arrival.is_jump or was_counting):
            self.state, self._wake_ms = "playing", math.inf
        if (
            arrival.is_jump
            or (self._has_let_go and arrival.position_ms < position_ms - SNAP_MS)  # we had played on too far
            or arrival.position_ms - position_ms > _SKIP_MS + _TOO_LATE_MS / self._follower.pace
        ):
            self._release_until(math.inf, now_ms)
            self._locate(now_ms, arrival.position_ms)
            self.performer.guard.lift_pedals(self.performer.before_chord_ms(now_ms))
            self._restore(now_ms, arrival.position_ms, setup=False)
            self._start_clock(now_ms)
        elif was_counting:
            self._start_clock(now_ms)

    def _strike(self, notes: list[int], now_ms: float) -> list[Sounding]:
        follower, written = self._follower, self.timeline.piece.notes
        ours = [index for index in notes if index not in follower.part.notes]
        if not ours:
            return []
        late_ms = now_ms - follower.forecast_ms(written[ours[0]].time_ms)
        if late_ms > _TOO_LATE_MS and follower.has_passed(written[ours[0]].time_ms):
            ours = [
                i for i in ours if follower.forecast_ms(written[i].time_ms + written[i].length_ms) > now_ms
            ]
        self._lead_performer(late_ms)
        chord = super()._strike(ours, now_ms)
        self._lead_performer()
        return chord

    def _lead_performer(self, late_ms: float = 0.0) -> None:
        """A chord that is late already, or that waits for the soloist, does without the look-ahead."""
        prompt = self._follower.lag_ms <= TIGHT_LAG_MS or late_ms > self.performer.instrument.lookahead_ms / 2
        self.performer.baton = "strict" if prompt else "follow"
        self.performer.gain_db = self._follower.gain_db

    def _wake(self, now_ms: float) -> None:
        if self.state == "counting":
            self._follower.go_on(self.playhead.at(now_ms), now_ms + self._follower.lag_ms)
        super()._wake(now_ms)

    def _wrap(self, now_ms: float, start_ms: float, end_ms: float) -> None:
        super()._wrap(now_ms, start_ms, end_ms)
        self._follower.turn(now_ms, start_ms)

    def _holds(self) -> list[tuple[float, float]]:
        return self.timeline.holds

    def _tempo(self) -> float:
        return 1 / self._follower.pace

    def _aim(self, now_ms: float) -> None:
        self._set_rate(now_ms)

    def _set_rate(self, now_ms: float) -> None:
        """Choose the rate at which the playhead comes to its next place just when that is due."""
        follower, position_ms, rate = self._follower, self.playhead.at(now_ms), 0.0
        self.conductor.gate_ms = max(follower.gate_ms, position_ms)
        if self.state == "waiting" and follower.gate_ms > position_ms:
            self.state = "playing"
            if self._has_let_go:
                self._has_let_go = False
                self._restore_pedals(now_ms, position_ms)
        if self.state == "waiting":
            self._due_ms = math.inf if self._has_let_go else max(self._due_ms, follower.let_go_ms)
        elif self.state == "playing" and self._wake_ms == math.inf:
            next_ms = max(self._next_position_ms(), self.playhead.anchor_ms)
            position_ms, self._due_ms = min(position_ms, next_ms), max(now_ms, follower.due_ms(next_ms))
            rate = (
                (next_ms - position_ms) / (self._due_ms - now_ms) if self._due_ms > now_ms else self._tempo()
            )
        self.playhead.move(now_ms, position_ms, rate)
