"""The step function that live play, rendering and tests all drive. It never reads a clock or sleeps.

Promised behaviours are listed in docs/inside/engine.md. One thread at a time may use an engine.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.commands import Command
from sequencer.engine.accompanist import Accompanist, transport_for
from sequencer.engine.choices import Choices
from sequencer.engine.cues import Cues
from sequencer.engine.performer import Performer
from sequencer.engine.settings import Now, Settings
from sequencer.engine.transport import Transport
from sequencer.events import AT_REST, UNDER_WAY, BeatMark, Message, Opening, Played, Snapshot, State
from sequencer.expression.styling import Styling
from sequencer.expression.weights import Weights
from sequencer.following.part import notes_named
from sequencer.guard.guard import Guard
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.programs import with_sounds
from sequencer.rehearsal import OF_A_PIECE, Rehearsal
from sequencer.timeline import Timeline

_TAP_DB_PER_STEP = 0.2  # of a tap's velocity, from 64
_PLAIN = Rehearsal()
_TOUCHES = c.Set | c.MovePad | c.Swap | c.Emotion | c.Compare | c.Undo


class Engine:
    _transport: Transport

    def __init__(self, piece: Piece, instrument: Instrument) -> None:
        self.now_ms = 0.0
        self.journal: deque[tuple[float, Command | Opening]] = deque()  # for the owner to drain
        self._settings = Settings()
        self._choices = Choices(self._settings)
        self._untapped: dict[str, float] = {}  # each control that taps have moved, as it was before
        self._baton_by_tap = False
        self._rehearsal = Rehearsal()
        self._styling = Styling()
        self._guard = Guard(instrument)
        self._out: list[Message] = []
        self._loads = 0
        self._load(piece)

    @property
    def next_ms(self) -> float:
        """When the engine next needs to run; infinite if only a command can move it."""
        return min(self._guard.queue.next_ms, *self._deadlines_ms())

    @property
    def state(self) -> State:
        return self._transport.state

    @property
    def instrument(self) -> Instrument:
        return self._guard.instrument

    @property
    def timeline(self) -> Timeline:
        return self._transport.timeline

    @property
    def weights(self) -> Weights:
        return self._transport.weights

    @property
    def played(self) -> deque[Played]:
        """The present piece's notes so far, for the owner to drain."""
        return self._transport.performer.played

    @property
    def loops_for_ever(self) -> bool:
        """Whether a loop has gone round, and no take will end it."""
        return bool(self._transport.loop_ms and self._transport.turns and not self._cues.has_timed)

    @property
    def is_finished(self) -> bool:
        """Whether all MIDI has been sent, and nothing but a person can make more."""
        due_ms = min(self._guard.queue.next_ms, self._transport.next_ms)
        still = self.state not in ("playing", "counting") and due_ms == math.inf
        listens = self.state == "waiting" or self._accompanist
        return still and not (self._cues.has_timed if listens else self._cues.will_start)

    @property
    def _accompanist(self) -> Accompanist | None:
        return self._transport if isinstance(self._transport, Accompanist) else None

    def keep_beats(self) -> list[BeatMark]:
        """Return a list to which each beat of the present piece is added from now on."""
        marks: list[BeatMark] = []
        self._transport.metronome.marks = marks
        return marks

    def step(self, now_ms: float, commands: Iterable[Command] = ()) -> list[Message]:
        """Run up to a time, obey the commands at that time, and return the MIDI that is due."""
        self._advance(max(now_ms, self.now_ms))
        for command in commands:
            self._obey_person(command)
            self._advance(self.now_ms)
        messages = self._out.copy()
        self._out.clear()
        return messages

    def snapshot(self, now_ms: float) -> Snapshot:
        transport = self._transport
        lag_ms = transport.performer.usual_lag_ms(transport.weights) if transport.state in UNDER_WAY else 0.0
        position_ms, rate = transport.playhead.earlier(min(now_ms - lag_ms, self.next_ms))
        position_ms = min(position_ms, transport.timeline.length_ms)
        bar, beat = transport.timeline.grid.bar_and_beat(position_ms)
        measure = transport.timeline.grid.measure_at(position_ms)
        units = (self._rehearsal.beat_q or measure.beat_q) / measure.unit_q
        counts = max(1, math.ceil(measure.meter[0] / units - 0.02))
        style = self._styling.style_at(position_ms)
        return Snapshot(
            state=transport.state,
            position_ms=position_ms,
            length_ms=transport.timeline.length_ms,
            bar=bar,
            beat=beat,
            count=min(counts, int((beat - 1) / units + 0.001) + 1),
            counts=counts,
            tempo=self.weights.tempo,
            bpm=self.timeline.bpm(position_ms, self._rehearsal.beat_q) * self.weights.tempo,
            holding=transport.is_holding(self.now_ms),
            rate=rate,
            values=dict(self._settings.values),
            options=self._settings.options,
            pad=self._settings.point,
            style=style.name if style else None,
            rehearsal=self._rehearsal,
            setting=self._settings.name,
            changed=self._settings.changed,
            comparing=self._choices.comparing,
            choices=self._choices.restoring(),
            accompanying=self._accompanist.brief_mode if self._accompanist else None,
            swapped=self._settings.swapped,
            replaying=bool(self._cues or self._waiting_replay),
            cued=self._cues.has_timed,
            time_ms=now_ms,
            loads=self._loads,
        )

    def _deadlines_ms(self) -> tuple[float, float, float, float]:
        """In the order that they take at one instant."""
        transport, cue_ms = self._transport, self._cues.next_position_ms
        reachable = transport.state in UNDER_WAY and cue_ms < (transport.loop_ms or (0, math.inf))[1]
        return (
            transport.playhead.when(cue_ms) if reachable else math.inf,
            transport.next_ms,
            self._settings.next_ms(transport.state == "playing"),
            self._cues.next_time_ms,
        )

    def _advance(self, until_ms: float) -> None:
        while (due_ms := min(deadlines_ms := self._deadlines_ms())) <= until_ms:
            placed, music, glide, _ = (deadline_ms == due_ms for deadline_ms in deadlines_ms)
            self.now_ms = max(self.now_ms, due_ms)
            self._out += self._guard.take(self.now_ms, inclusive=not (placed or music or glide))
            if placed:
                self._obey(self._cues.take_placed())
            elif music or glide:
                if self._settings.is_gliding:
                    self._settings.update(self._now())
                    self._adjust()
                if music and self._transport.next_ms <= self.now_ms + 1e-6:
                    turns = self._transport.turns
                    self._transport.run(self.now_ms)
                    if self._transport.turns > turns:
                        self._begin_pass()
            else:
                self._obey(self._cues.take_timed())
        self.now_ms = until_ms
        self._out += self._guard.take(until_ms)

    def _obey_person(self, command: Command) -> None:
        if isinstance(command, c.PlayOrPause):
            command = c.Pause() if self.state in UNDER_WAY else c.Play()
        try:
            command = self._fitted(command)
        except SettingsError:  # what the piece has no place for is dropped here, before it can spoil a take
            return
        if (replay := self._waiting_replay) and self._starts(command):
            self._replay(replay)
            if not replay.starts_itself:
                self._obey(c.Play())
            return
        ended = self.state == "ended"
        if self._cues.until_touched and isinstance(command, _TOUCHES):
            self._replay(c.Replay(()))
        for chosen in self._choices.resolved(command, self.now_ms):
            for plain in self._with_places(chosen):
                self._advance(self.now_ms)  # as a take's replay does between its moves
                self._obey(plain)
        under_way = self.state in UNDER_WAY
        if under_way or isinstance(command, c.Pause | c.Panic):
            self._cues.hold(self.now_ms, not under_way)
        if (ended and under_way) or isinstance(command, c.Stop | c.Seek | c.GoTo):
            self._cues.relocate(self._transport.playhead.at(self.now_ms))

    def _fitted(self, command: Command) -> Command:
        if isinstance(command, c.GoTo):
            self.timeline.require(command.bar)
        elif isinstance(command, c.Seek) and math.isnan(command.position_ms):
            raise SettingsError("the position is not a number")
        elif isinstance(command, c.Accompany) and command.part is not None:
            notes_named(command.part, self.timeline.piece)
        elif isinstance(command, c.SoloNote) and not self._accompanist:
            raise SettingsError("no part is being accompanied")
        elif isinstance(command, c.Rehearse):
            beat = {"beat_q": self._rehearsal.beat_q} if "bpm" in command.changes else {}
            return c.Rehearse(self._written.resolved({**beat, **command.changes}, self._began_ms))
        return command

    def _with_places(self, command: Command) -> Iterable[Command]:
        """A person's stop, and their play after the end, go back to where they began, by a seek."""
        transport, stays = self._transport, self._transport.passage_ms
        if isinstance(command, c.Seek | c.GoTo):
            self._began_ms = self._position_ms(command)
            if stays and not stays[0] <= self._began_ms < stays[1]:
                yield c.Rehearse({"bars": None})
        elif isinstance(command, c.Stop):
            self._began_ms *= self.state != "stopped"
            yield command
            yield from [c.Seek(self._began_ms)] * bool(self._began_ms)
            return
        elif self.state == "ended" and self._began_ms and self._starts(command):
            yield c.Seek(self._began_ms if self._began_ms < transport.timeline.length_ms else 0.0)
        yield command

    def _position_ms(self, command: c.Seek | c.GoTo) -> float:
        if isinstance(command, c.GoTo):
            return self.timeline.place(command.bar, command.beat) or 0.0
        return min(self.timeline.length_ms, max(0.0, command.position_ms))

    def _starts(self, command: Command) -> bool:
        if isinstance(command, c.Tap):
            return self._transport.tap_starts(self.now_ms)
        if isinstance(command, c.SoloNote) and self._accompanist:
            return self._accompanist.note_starts(self.now_ms, command)
        return isinstance(command, c.Play) and self.state not in UNDER_WAY

    def _obey(self, command: Command) -> None:
        transport, now_ms = self._transport, self.now_ms
        if self._starts(command):
            self._open()
        if isinstance(command, c.Record) and transport.state == "counting":  # the take gets a whole count-in
            self._obey(c.Pause())
            self._obey(c.Play())
            return
        if not isinstance(command, c.Load | c.Replay):
            self.journal.append((now_ms, command))
        match command:
            case c.Play(at_once) if transport.state not in UNDER_WAY:
                transport.play(now_ms, at_once=at_once)
            case c.Pause() | c.Panic():
                transport.pause(now_ms, everywhere=isinstance(command, c.Panic))
            case c.Stop():
                transport.stop(now_ms)
            case c.Seek() | c.GoTo():
                transport.seek(now_ms, self._position_ms(command))
            case c.SoloNote() if self._accompanist:
                self._accompanist.hear(now_ms, command)
            case c.Accompany():
                self._accompany(command)
            case c.Tap() if self._accompanist:
                transport.tap(now_ms)
            case c.Tap(velocity):
                self._tap(velocity)
            case c.UseInstrument(instrument) if instrument != self._guard.instrument:
                self._use_instrument(instrument)
            case c.UseStyle(style):
                self._styling.use_style(
                    style, 0.0 if transport.state == "ended" else transport.playhead.at(now_ms)
                )
            case c.UseMap(style_map):
                self._styling.use_map(style_map)
            case c.Load(piece):
                transport.stop(now_ms)
                self._loads += 1
                self._set_unnamed(self._untapped)
                self._load(piece)
            case c.Record() if transport.state in UNDER_WAY:
                transport.begin(now_ms, upbeat=transport.state == "waiting")
                self._open()
                self._adjust()
            case c.Replay():
                self._replay(command)
            case _:
                self._change_settings(command)

    def _change_settings(self, command: Command) -> None:
        match command:
            case c.Set():
                self._untapped = {name: v for name, v in self._untapped.items() if name not in command.values}
                self._settings.set(command, self._now())
            case c.MovePad():
                self._untapped.clear()
                self._settings.move_pad(command, self._now())
            case c.Home():
                self._settings.use_home(command)
            case c.UsePad(pad):
                self._settings.use_pad(pad)
            case c.Swap():
                self._settings.swap()
            case c.Store():
                self._settings.store(command)
            case c.Rehearse(changes):
                self._baton_by_tap &= "baton" not in changes
                sound, self._rehearsal = self._rehearsal.sound, replace(self._rehearsal, **changes)
                if sound != self._rehearsal.sound:
                    self._use_sounds()
            case _:
                return
        self._adjust()

    def _tap(self, velocity: int | None) -> None:
        if self._rehearsal.baton == "off" and self._rehearsal.fermatas != "hold":
            self._change_settings(c.Rehearse({"baton": "follow"}))
            self._baton_by_tap = True
        meant = self._transport.tap(self.now_ms)
        tempo = self._transport.conductor.baton.tempo
        values = {"tempo": tempo / self._rehearsal.speed} if tempo else {}
        if meant and velocity and self._rehearsal.tap_level:
            values["level"] = (velocity - 64) * _TAP_DB_PER_STEP
        if values:
            untapped = {name: self._settings.values[name] for name in values} | self._untapped
            self._set_unnamed(values)
            self._untapped = untapped

    def _set_unnamed(self, values: Mapping[str, float]) -> None:
        """Move controls without calling the settings changed, since no slider was touched."""
        changed = self._settings.changed
        self._change_settings(c.Set(values))
        self._settings.changed = changed

    def _begin_pass(self) -> None:
        speed, step = self._rehearsal.speed, self._rehearsal.speed_step
        if step and speed < 1:
            self._change_settings(c.Rehearse({"speed": min(1.0, round(speed + step, 9))}))
        if self._rehearsal.count_each_pass:
            self._transport.count_in(self.now_ms)

    def _use_sounds(self) -> None:
        """A voice may have to change its channel, so the music breaks off and goes on from the same place."""
        transport, resume = self._transport, self.state in UNDER_WAY
        transport.pause(self.now_ms)
        piece = with_sounds(self._written.piece, self._rehearsal.sound)
        transport.use_timeline(Timeline(piece), Performer(piece, self._guard, self._styling))
        self._adjust()
        if resume:
            transport.play(self.now_ms, at_once=True)

    def _accompany(self, mode: c.Accompany) -> None:
        resume = self.state in UNDER_WAY
        self._transport.pause(self.now_ms)
        self._transport = transport_for(mode, self._transport, self._out, self.now_ms)
        self._adjust()
        if resume:
            self._transport.play(self.now_ms, at_once=True)

    def _use_instrument(self, instrument: Instrument) -> None:
        resume = self.state in UNDER_WAY
        self._transport.pause(self.now_ms)
        self._guard = self._transport.performer.guard = Guard(instrument)
        self._guard.take(self.now_ms)
        if resume:
            self._transport.play(self.now_ms, at_once=True)

    def _load(self, piece: Piece) -> None:
        timeline = self._written = Timeline(piece)  # with its own sounds
        self._began_ms = 0.0
        own = {name: getattr(_PLAIN, name) for name in (*OF_A_PIECE, *["baton"] * self._baton_by_tap)}
        self._rehearsal, self._baton_by_tap = replace(self._rehearsal, **own), False
        self._styling.use_map(None)
        self._settings.begin_piece(timeline.melody_balance_db)
        self._transport = Transport(
            self._weights(timeline), Performer(timeline.piece, self._guard, self._styling), self._out
        )
        self._replay(c.Replay(()))

    def _replay(self, replay: c.Replay) -> None:
        self._waiting_replay = replace(replay, waits=False) if replay.waits else None
        self._cues: Cues = Cues(c.Replay(()) if replay.waits else replay, self.timeline, self.now_ms)

    def _open(self) -> None:
        """Write the present state into the journal. The command that starts the music follows it there."""
        transport = self._transport
        position_ms = transport.start_ms if transport.state == "ended" else transport.playhead.at(self.now_ms)
        changes = {
            name: value for name, value in vars(self._rehearsal).items() if value != getattr(_PLAIN, name)
        }
        state = [
            c.UseInstrument(self._guard.instrument),
            c.Seek(position_ms),
            *self._styling.opening(position_ms),
            *self._settings.opening(self._now()),
        ]
        state += [
            c.Rehearse(changes),
            *([self._accompanist.mode] if self._accompanist else []),
            *[c.Play(transport.state != "waiting")] * (transport.state in UNDER_WAY),
        ]
        fresh = transport.state in AT_REST
        self.journal.append((self.now_ms, Opening(tuple(state), fresh)))

    def _now(self) -> Now:
        playhead, grid = self._transport.playhead, self.timeline.grid
        beats, unit = grid.measure_at(playhead.at(self.now_ms) + 1).meter
        return Now(self.now_ms, playhead.travel_q(self.now_ms), 4 * beats / unit)

    def _weights(self, timeline: Timeline) -> Weights:
        return Weights(timeline, dict(self._settings.values), self._settings.options, self._rehearsal)

    def _adjust(self) -> None:
        self._transport.adjust(self.now_ms, self._weights(self.timeline))
