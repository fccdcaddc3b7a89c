"""The step function that live play, rendering and tests all drive. It never reads a clock or sleeps.

Promised behaviours are listed in docs/inside/engine.md. One thread at a time may use an engine.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.commands import Command
from sequencer.engine.choices import Choices
from sequencer.engine.core import Core
from sequencer.engine.cues import Cues
from sequencer.engine.requests import Requests
from sequencer.events import UNDER_WAY, BeatMark, Message, Played, Snapshot, State
from sequencer.expression.weights import Weights
from sequencer.instruments.instrument import Instrument
from sequencer.timeline import Timeline

_TOUCHES = c.Set | c.MovePad | c.Swap | c.Emotion | c.Compare | c.Undo


class Engine:
    def __init__(self, piece: Piece, instrument: Instrument) -> None:
        self._core = Core(piece, instrument)
        self._requests, self._choices = Requests(self._core), Choices(self._core.settings)
        self.journal = self._core.journal  # for the owner to drain
        self._replay(c.Replay(()))

    @property
    def now_ms(self) -> float:
        return self._core.now_ms

    @property
    def next_ms(self) -> float:
        """When the engine next needs to run; infinite if only a command can move it."""
        return min(self._core.guard.queue.next_ms, *self._deadlines_ms())

    @property
    def state(self) -> State:
        return self._core.transport.state

    @property
    def instrument(self) -> Instrument:
        return self._core.guard.instrument

    @property
    def timeline(self) -> Timeline:
        return self._core.transport.timeline

    @property
    def weights(self) -> Weights:
        return self._core.transport.weights

    @property
    def played(self) -> deque[Played]:
        """The present piece's notes so far, for the owner to drain."""
        return self._core.transport.performer.played

    @property
    def loops_for_ever(self) -> bool:
        """Whether a loop has gone round, and no take will end it."""
        return bool(self._core.transport.loop_ms and self._core.transport.turns and not self._cues.has_timed)

    @property
    def is_finished(self) -> bool:
        """Whether all MIDI has been sent, and nothing but a person can make more."""
        due_ms = min(self._core.guard.queue.next_ms, self._core.transport.next_ms)
        still = self.state not in ("playing", "counting") and due_ms == math.inf
        listens = self.state == "waiting" or self._core.accompanist
        return still and not (self._cues.has_timed if listens else self._cues.will_start)

    def keep_beats(self) -> list[BeatMark]:
        """Return a list to which each beat of the present piece is added from now on."""
        marks: list[BeatMark] = []
        self._core.transport.metronome.marks = marks
        return marks

    def step(self, now_ms: float, commands: Iterable[Command] = ()) -> list[Message]:
        """Run up to a time, obey the commands at that time, and return the MIDI that is due."""
        self._advance(max(now_ms, self.now_ms))
        for command in commands:
            self._obey_person(command)
            self._advance(self.now_ms)
        messages = self._core.out.copy()
        self._core.out.clear()
        return messages

    def snapshot(self, now_ms: float) -> Snapshot:
        transport = self._core.transport
        lag_ms = transport.performer.usual_lag_ms(transport.weights) if transport.state in UNDER_WAY else 0.0
        position_ms, rate = transport.playhead.earlier(min(now_ms - lag_ms, self.next_ms))
        position_ms = min(position_ms, transport.timeline.length_ms)
        bar, beat = transport.timeline.grid.bar_and_beat(position_ms)
        measure = transport.timeline.grid.measure_at(position_ms)
        units = (self._core.rehearsal.beat_q or measure.beat_q) / measure.unit_q
        counts = max(1, math.ceil(measure.meter[0] / units - 0.02))
        style = self._core.styling.style_at(position_ms)
        return Snapshot(
            state=transport.state,
            position_ms=position_ms,
            length_ms=transport.timeline.length_ms,
            bar=bar,
            beat=beat,
            count=min(counts, int((beat - 1) / units + 0.001) + 1),
            counts=counts,
            tempo=self.weights.tempo,
            bpm=self.timeline.bpm(position_ms, self._core.rehearsal.beat_q) * self.weights.tempo,
            holding=transport.is_holding(self.now_ms),
            rate=rate,
            values=dict(self._core.settings.values),
            options=self._core.settings.options,
            pad=self._core.settings.point,
            style=style.name if style else None,
            rehearsal=self._core.rehearsal,
            setting=self._core.settings.name,
            changed=self._core.settings.changed,
            comparing=self._choices.comparing,
            choices=self._choices.restoring(),
            accompanying=self._core.accompanist.brief_mode if self._core.accompanist else None,
            swapped=self._core.settings.swapped,
            replaying=bool(self._cues or self._waiting_replay),
            cued=self._cues.has_timed,
            out_of_channels=self._core.guard.tuning.ran_out,
            time_ms=now_ms,
            loads=self._core.loads,
        )

    def _deadlines_ms(self) -> tuple[float, float, float, float]:
        """In the order that they take at one instant."""
        transport, cue_ms = self._core.transport, self._cues.next_position_ms
        reachable = transport.state in UNDER_WAY and cue_ms < (transport.loop_ms or (0, math.inf))[1]
        return (
            transport.playhead.when(cue_ms) if reachable else math.inf,
            transport.next_ms,
            self._core.settings.next_ms(transport.state == "playing"),
            self._cues.next_time_ms,
        )

    def _advance(self, until_ms: float) -> None:
        while (due_ms := min(deadlines_ms := self._deadlines_ms())) <= until_ms:
            placed, music, glide, _ = (deadline_ms == due_ms for deadline_ms in deadlines_ms)
            self._core.now_ms = max(self.now_ms, due_ms)
            self._core.out += self._core.guard.take(self.now_ms, inclusive=not (placed or music or glide))
            if placed:
                self._obey(self._cues.take_placed())
            elif music or glide:
                self._core.run(music=music)
            else:
                self._obey(self._cues.take_timed())
        self._core.now_ms = until_ms
        self._core.out += self._core.guard.take(until_ms)

    def _obey_person(self, command: Command) -> None:
        try:
            command = self._requests.fitted(command)
        except SettingsError:
            return
        if (replay := self._waiting_replay) and self._core.starts(command):
            self._replay(replay)
            if not replay.starts_itself:
                self._obey(c.Play())
            return
        ended = self.state == "ended"
        if self._cues.until_touched and isinstance(command, _TOUCHES):
            self._replay(c.Replay(()))
        for chosen in self._choices.resolved(command, self.now_ms):
            for plain in self._requests.with_seeks(chosen):
                self._advance(self.now_ms)  # as a take's replay does between its moves
                self._obey(plain)
        under_way = self.state in UNDER_WAY
        if under_way or isinstance(command, c.Pause | c.Panic):
            self._cues.hold(self.now_ms, not under_way)
        if (ended and under_way) or isinstance(command, c.Stop | c.Seek | c.GoTo):
            self._cues.relocate(self._core.transport.playhead.at(self.now_ms))

    def _obey(self, command: Command) -> None:
        if not isinstance(command, c.Replay):
            self._core.obey(command)
        if isinstance(command, c.Load | c.Replay):
            self._replay(command if isinstance(command, c.Replay) else c.Replay(()))

    def _replay(self, replay: c.Replay) -> None:
        self._waiting_replay = replace(replay, waits=False) if replay.waits else None
        self._cues: Cues = Cues(c.Replay(()) if replay.waits else replay, self.timeline, self.now_ms)
