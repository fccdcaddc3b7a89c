"""Moving through the piece: play, pause, seek and loop, and what happens at each place on the way."""

import math
from bisect import bisect_left, bisect_right

from sequencer.conducting.baton import BOUNCE_MS
from sequencer.conducting.beats import Beats
from sequencer.conducting.conductor import Conductor
from sequencer.engine.metronome import Metronome
from sequencer.engine.performer import Performer, Sounding
from sequencer.engine.playhead import Playhead
from sequencer.events import UNDER_WAY, Message, State
from sequencer.expression.weights import Weights
from sequencer.guard.delay_queue import DelayQueue
from sequencer.guard.midi_clock import MidiClock
from sequencer.timeline import SNAP_MS, Timeline

_TRAILING_MS = 4000.0
_OWN_BEAT_MS = 200.0  # a tap this soon after a fermata has begun is for its beat, and does not end it


class Transport:
    def __init__(self, weights: Weights, performer: Performer, out: list[Message]) -> None:
        self.weights, self.timeline, self.performer = weights, weights.timeline, performer
        self.state: State = "stopped"
        self.playhead = Playhead(self.timeline.grid)
        self.conductor = Conductor(self._beats(None))
        self.metronome = Metronome(performer)
        self.loop_ms: tuple[float, float] | None = None
        self.passage_ms: tuple[float, float] | None = None  # the bars that are played once
        self.turns = 0  # of loops
        self._out = out
        self._clock = MidiClock(self.timeline.grid)
        self._releases: DelayQueue[Sounding] = DelayQueue()  # by position
        self._cursor = 0  # the next moment
        self._beat_ms = 0.0  # the next beat
        self._hurried: list[int] = []
        self._was_waiting = False  # for a tap, when it was paused
        self._wake_ms = math.inf  # the end of the count-in, or of the last note's sound

    @property
    def next_ms(self) -> float:
        if self.state != "playing" or self._wake_ms < math.inf:
            return self._wake_ms
        return self.playhead.when(self._next_position_ms())

    @property
    def start_ms(self) -> float:
        return self._range_ms[0] if self._range_ms else 0.0

    def is_holding(self, now_ms: float) -> bool:
        return self.state in UNDER_WAY and bool(self.conductor.fermata_at(self.playhead.at(now_ms)))

    def run(self, now_ms: float) -> None:
        """Do what is due at `next_ms`."""
        if self._wake_ms < math.inf:
            self._wake(now_ms)
            return
        position_ms = max(self._next_position_ms(), self.playhead.anchor_ms)
        self.playhead.move(now_ms, position_ms, self.playhead.rate)
        if position_ms >= self.conductor.gate_ms and not self._ends_unheld(position_ms):
            self._release_until(position_ms - SNAP_MS, now_ms)
            self.state = "waiting"
        elif self.loop_ms and position_ms >= self.loop_ms[1]:
            self._wrap(now_ms, *self.loop_ms)
        elif self._range_ms and position_ms >= self._range_ms[1]:
            self._hurried.clear()
            self._release_until(math.inf, now_ms)
            self._wake_ms = self._wind_up(now_ms) + self.performer.instrument.latency_ms
        else:
            self._arrive(now_ms, position_ms)
        self._set_rate(now_ms)

    def play(self, now_ms: float, *, at_once: bool = False) -> None:
        if self.state == "ended":
            self._locate(now_ms, self.start_ms)
        position_ms, rehearsal = self.playhead.at(now_ms), self.weights.rehearsal
        self.state = "playing"
        self._beat_ms = max(self._beat_ms, self.conductor.beats.at_or_after(position_ms))
        self.begin(now_ms, upbeat=not at_once or self._was_waiting)
        self._restore(now_ms, position_ms)
        if (rehearsal.count_in or self._counts_each_pass) and not at_once:
            self.count_in(now_ms)
        else:
            self._start_clock(now_ms)
        self._set_rate(now_ms)

    def count_in(self, now_ms: float) -> None:
        """Under the strict baton there is none, since the person gives each beat."""
        if self.weights.rehearsal.baton == "strict":
            self._start_clock(now_ms)
            return
        self.state = "counting"
        position_ms, travel_q = self.playhead.at(now_ms), self.playhead.travel_q(now_ms)
        self._wake_ms = self.metronome.count_in(now_ms, position_ms, travel_q, self.weights)
        self._set_rate(now_ms)

    def use_timeline(self, timeline: Timeline, performer: Performer) -> None:
        """While paused, take the same notes with other sounds. `adjust` must follow."""
        passed_ms = self.timeline.times_ms[self._cursor - 1] if self._cursor else -math.inf
        self._cursor = bisect_right(timeline.times_ms, passed_ms)
        performer.played, performer.swell.lowered = self.performer.played, self.performer.swell.lowered
        self.timeline = timeline
        self.performer = self.metronome.performer = performer

    def begin(self, now_ms: float, *, upbeat: bool) -> None:
        """Forget the taps and chords so far, so that a take from here needs nothing of the past."""
        self.conductor.begin(
            self.playhead.at(now_ms), self.weights.rehearsal.baton, self._holds(), upbeat=upbeat
        )
        self.performer.forget()

    def pause(self, now_ms: float, *, everywhere: bool = False) -> None:
        """Silence everything. Notes that were still in the delay queue are played on resuming."""
        if self.state not in UNDER_WAY and not everywhere:
            return
        if self.state in UNDER_WAY:
            self._was_waiting = self.state == "waiting"
        messages, unsent_ms = self.performer.silence(now_ms, self._releases.drain(), everywhere)
        self._out += messages + [Message(now_ms, data) for data in self._clock.stop()]
        self.state, self._wake_ms = "paused" if self.state in UNDER_WAY else self.state, math.inf
        self._set_rate(now_ms)
        if unsent_ms is not None:
            self._locate(now_ms, unsent_ms, back=unsent_ms <= self.playhead.anchor_ms)
        self.playhead.forget()

    def seek(self, now_ms: float, position_ms: float) -> None:
        resume = self.state in UNDER_WAY
        self.pause(now_ms)
        self._was_waiting = False
        position_ms = min(self.timeline.length_ms, max(0.0, position_ms))
        if self._is_outside(position_ms):
            position_ms = self.start_ms
        self._locate(now_ms, position_ms)
        self.playhead.forget()
        if resume:
            self.play(now_ms)
        elif self.state == "ended":
            self.state = "stopped"

    def stop(self, now_ms: float) -> None:
        self.pause(now_ms)
        self.state = "stopped"
        self.seek(now_ms, 0.0)

    def adjust(self, now_ms: float, weights: Weights) -> None:
        """Take new settings. The position stays where it is, and the wait in progress is rescaled."""
        old, self.weights = self.weights, weights
        was, now, position_ms = old.rehearsal, weights.rehearsal, self.playhead.at(now_ms)
        if any(
            getattr(was, name) != getattr(now, name)
            for name in ("loop", "bars", "beat_q", "baton", "fermatas")
        ):
            if was.bars != now.bars:
                self.passage_ms = self.timeline.passage(*now.bars, position_ms) if now.bars else None
            if was.loop != now.loop:
                self.loop_ms = self.timeline.span(*now.loop, position_ms) if now.loop else None
            self.conductor.beats = self._beats(self.loop_ms)
            self.conductor.begin(position_ms, now.baton, self._holds(), upbeat=self.state == "waiting")
            beats = self.conductor.beats
            self._beat_ms = (beats.after if self.state == "playing" else beats.at_or_after)(position_ms)
            self.state = "playing" if self.state == "waiting" else self.state
            if self._is_outside(position_ms):
                self.seek(now_ms, self.start_ms)
        if self.state in UNDER_WAY and (old.pedal, old.wetness) != (weights.pedal, weights.wetness):
            self._restore_pedals(now_ms, position_ms)
        self.performer.tuner.adjust(self.performer.guard, weights, now_ms)
        if self.state in ("playing", "waiting") and was.clock != now.clock:
            self._start_clock(now_ms)
        if self.state in UNDER_WAY:
            self.performer.follow_swell(now_ms, position_ms, weights)
        self._aim(now_ms)

    def tap_starts(self, now_ms: float) -> bool:
        """Whether a tap would start the music. Those that trail after its end do not."""
        rest_ms = _TRAILING_MS if self.state == "ended" else BOUNCE_MS
        return self.state not in UNDER_WAY and now_ms - self.conductor.baton.heard_ms >= rest_ms

    def tap(self, now_ms: float) -> bool:
        """Take a tap, and say whether it counted as a beat."""
        strict = self.weights.rehearsal.baton == "strict"
        trailing = self.state not in UNDER_WAY and not self.tap_starts(now_ms)
        if self.conductor.baton.is_bounce(now_ms) or trailing or self.state == "counting":
            return False
        if self.state not in UNDER_WAY:
            self.play(now_ms, at_once=not strict)
        fermata = self.conductor.fermata_at(position_ms := self.playhead.at(now_ms))
        ends_fermata = fermata and (self.state == "waiting" or position_ms > fermata[0] + _OWN_BEAT_MS)
        if self.weights.rehearsal.baton == "off" and not ends_fermata:
            return False
        if not (strict or ends_fermata):
            heard_ms = self.playhead.earlier(now_ms - self.performer.usual_lag_ms(self.weights))[0]
            self.conductor.follow(now_ms, heard_ms, self.playhead.at(now_ms), self.weights)
        elif self.conductor.gate_ms < math.inf:
            self._hurry(
                now_ms, min(self.conductor.gate_ms, self._range_ms[1] if self._range_ms else math.inf)
            )
            self.conductor.open_gate(now_ms, self.weights)
            self.state = "playing"
        self._aim(now_ms)
        return True

    @property
    def _range_ms(self) -> tuple[float, float] | None:
        return self.loop_ms or self.passage_ms

    @property
    def _counts_each_pass(self) -> bool:
        return bool(self.loop_ms) and self.weights.rehearsal.count_each_pass

    def _is_outside(self, position_ms: float) -> bool:
        return self._range_ms is not None and not self._range_ms[0] <= position_ms < self._range_ms[1]

    def _ends_unheld(self, position_ms: float) -> bool:
        """The beat after a passage's last needs no tap."""
        is_end = not self.loop_ms and self.passage_ms is not None and position_ms >= self.passage_ms[1]
        return is_end and not self.conductor.fermata_at(position_ms)

    def _holds(self) -> list[tuple[float, float]]:
        end_ms = self._range_ms[1] if self._range_ms else math.inf
        holds = self.timeline.holds if self.weights.rehearsal.holds_fermatas else []
        return [hold for hold in holds if hold[1] <= end_ms]

    def _beats(self, loop_ms: tuple[float, float] | None) -> Beats:
        return Beats(self.timeline.beats(self.weights.rehearsal.beat_q)[0], loop_ms)

    def _next_position_ms(self) -> float:
        if self._hurried:
            return self.playhead.anchor_ms
        times_ms, end_ms = self.timeline.times_ms, self.timeline.end_ms
        stop_ms = (
            self._range_ms[1] if self._range_ms else end_ms if self.playhead.anchor_ms < end_ms else math.inf
        )
        moment_ms = times_ms[self._cursor] if self._cursor < len(times_ms) else math.inf
        content_ms = min(moment_ms, self._releases.next_ms, stop_ms)
        if content_ms == math.inf:
            return end_ms
        content_ms = min(content_ms, self.performer.swell.next_ms)
        return min(content_ms, self._beat_ms, self._clock.next_ms, self.conductor.gate_ms)

    def _arrive(self, now_ms: float, position_ms: float) -> None:
        self._release_until(position_ms, now_ms)
        timeline, on_beat = self.timeline, position_ms >= self._beat_ms
        if on_beat:
            self._aim(now_ms)
        notes, controls, self._hurried = self._hurried, [], []
        while self._cursor < len(timeline.times_ms) and timeline.times_ms[self._cursor] <= position_ms:
            notes += timeline.moments[self._cursor].notes
            controls += timeline.moments[self._cursor].controls
            self._cursor += 1
        chord = self._strike(notes, now_ms) if notes else []
        for sounding in chord:
            note = timeline.piece.notes[sounding.played.index]
            self._releases.put(self.conductor.release_ms(note, sounding.release_ms), sounding)
        for control in controls:
            self.performer.control(control, now_ms, self.weights)
        self.performer.follow_swell(now_ms, position_ms, self.weights)
        if on_beat:
            travel_q = self.playhead.travel_q(now_ms)
            self.metronome.beat(now_ms, self._beat_ms, travel_q, self.weights, with_chord=bool(chord))
            self._beat_ms = self.conductor.beats.after(position_ms)
        self._sync(self._clock.ticks(position_ms), now_ms)
        if position_ms >= timeline.end_ms and self._releases.next_ms == math.inf and not self._range_ms:
            self._wake_ms = self._wind_up(now_ms) + self.performer.instrument.latency_ms

    def _strike(self, notes: list[int], now_ms: float) -> list[Sounding]:
        return self.performer.play(notes, now_ms, self.weights, self._tempo())

    def _wind_up(self, now_ms: float) -> float:
        """Stop the clock and lift the pedals, and return when the last message leaves."""
        self._sync(self._clock.stop(), now_ms)
        self.performer.guard.lift_pedals(self.performer.after_chord_ms(now_ms))
        return max(now_ms, self.performer.guard.queue.last_ms)

    def _wake(self, now_ms: float) -> None:
        self._wake_ms = math.inf
        if self.state == "counting":
            self.state = "playing"
            self._start_clock(now_ms)
        elif (last_ms := self._wind_up(now_ms)) > now_ms:  # a late command has pressed a pedal again
            self._wake_ms = last_ms
        else:
            self.state = "ended"
        self._set_rate(now_ms)

    def _wrap(self, now_ms: float, start_ms: float, end_ms: float) -> None:
        self.turns += 1
        self._release_until(math.inf, now_ms)
        self._locate(now_ms, start_ms)
        self.conductor.move(start_ms, end_ms)
        self.performer.guard.lift_pedals(self.performer.after_chord_ms(now_ms))
        self._restore(now_ms, start_ms, setup=False)
        if self._counts_each_pass:  # the engine starts the count, once it has set this pass's speed
            self._sync(self._clock.stop(), now_ms)
        else:
            self._start_clock(now_ms)

    def _hurry(self, now_ms: float, gate_ms: float) -> None:
        """A tap has come before the music reached its beat: what is left sounds with the beat."""
        timeline = self.timeline
        while self._cursor < len(timeline.times_ms) and timeline.times_ms[self._cursor] < gate_ms:
            self._hurried += timeline.moments[self._cursor].notes
            for control in timeline.moments[self._cursor].controls:
                self.performer.control(control, now_ms, self.weights)
            self._cursor += 1
        self.playhead.move(now_ms, max(gate_ms, self.playhead.anchor_ms), 0.0)

    def _locate(self, now_ms: float, position_ms: float, *, back: bool = False) -> None:
        """`back` takes back music that was never heard, where a jump goes on from what was."""
        if back:
            self.playhead.move(now_ms, position_ms, 0.0)
        else:
            self.playhead.jump(now_ms, position_ms)
        self._cursor = bisect_left(self.timeline.times_ms, position_ms)
        self._beat_ms = self.conductor.beats.at_or_after(position_ms)

    def _release_until(self, position_ms: float, now_ms: float) -> None:
        while self._releases.next_ms <= position_ms and self._releases.next_ms < math.inf:
            self.performer.release(self._releases.take()[2], now_ms)

    def _restore(self, now_ms: float, position_ms: float, *, setup: bool = True) -> None:
        if setup or self.timeline.piece.midi:
            delay_ms = 0.0 if setup else self.performer.guard.keys.shift_ms
            for data in self.timeline.controls.controllers_at(position_ms):
                self.performer.guard.control(data, now_ms + delay_ms)
        self._restore_pedals(now_ms, position_ms)

    def _restore_pedals(self, now_ms: float, position_ms: float) -> None:
        for pedal in self.timeline.controls.pedals_at(position_ms, self.weights.pedal, self.weights.wetness):
            self.performer.pedal(pedal, now_ms + self.performer.guard.keys.shift_ms)

    def _start_clock(self, now_ms: float) -> None:
        self._sync(self._clock.stop(), now_ms)
        if self.weights.rehearsal.clock:
            self._sync(self._clock.start(self.playhead.at(now_ms)), now_ms)

    def _sync(self, messages: list[bytes], now_ms: float) -> None:
        for data in messages:
            self.performer.guard.sync(data, now_ms + self.performer.usual_lag_ms(self.weights))

    def _tempo(self) -> float:
        return self.conductor.tempo or self.weights.tempo

    def _aim(self, now_ms: float) -> None:
        if self.weights.rehearsal.baton != "off":
            self.conductor.aim(
                now_ms, self.playhead.at(now_ms), self.weights, self.performer.usual_lag_ms(self.weights)
            )
        self._set_rate(now_ms)

    def _set_rate(self, now_ms: float) -> None:
        position_ms = self.playhead.at(now_ms)
        moving = self.state == "playing" and self._wake_ms == math.inf
        self.playhead.move(
            now_ms, position_ms, self._tempo() * self.weights.shape(position_ms) if moving else 0.0
        )
