"""The engine's state, and what each plain command does to it. The journal holds exactly these commands."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from pdmfile.piece import Piece
from sequencer import commands as c
from sequencer.commands import Command
from sequencer.engine.accompanist import Accompanist, transport_for
from sequencer.engine.performer import Performer
from sequencer.engine.settings import Now, Settings
from sequencer.engine.transport import Transport
from sequencer.events import AT_REST, UNDER_WAY, Message, Opening
from sequencer.expression.styling import Styling
from sequencer.expression.weights import Weights
from sequencer.guard.guard import Guard
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.programs import with_sounds
from sequencer.rehearsal import OF_A_PIECE, Rehearsal
from sequencer.timeline import Timeline

_TAP_DB_PER_STEP = 0.2  # of a tap's velocity, from 64
_PLAIN = Rehearsal()


class Core:
    transport: Transport

    def __init__(self, piece: Piece, instrument: Instrument) -> None:
        self.now_ms = 0.0
        self.journal: deque[tuple[float, Command | Opening]] = deque()
        self.settings = Settings()
        self.rehearsal = Rehearsal()
        self.styling = Styling()
        self.guard = Guard(instrument)
        self.out: list[Message] = []
        self.loads = 0
        self._untapped: dict[str, float] = {}  # each control that taps have moved, as it was before
        self._baton_by_tap = False
        self._load(piece)

    def run(self, *, music: bool) -> None:
        """Move the glides on, and with `music` play what is due."""
        if self.settings.is_gliding:
            self.settings.update(self._now())
            self._adjust()
        if music and self.transport.next_ms <= self.now_ms + 1e-6:
            turns = self.transport.turns
            self.transport.run(self.now_ms)
            if self.transport.turns > turns:
                self._begin_pass()

    @property
    def accompanist(self) -> Accompanist | None:
        return self.transport if isinstance(self.transport, Accompanist) else None

    def starts(self, command: Command) -> bool:
        if isinstance(command, c.Tap):
            return self.transport.tap_starts(self.now_ms)
        if isinstance(command, c.SoloNote) and self.accompanist:
            return self.accompanist.note_starts(self.now_ms, command)
        return isinstance(command, c.Play) and self.transport.state not in UNDER_WAY

    def obey(self, command: Command) -> None:
        transport, now_ms = self.transport, self.now_ms
        if self.starts(command):
            self._open()
        if isinstance(command, c.Record) and transport.state == "counting":  # the take gets a whole count-in
            self.obey(c.Pause())
            self.obey(c.Play())
            return
        if not isinstance(command, c.Load):
            self.journal.append((now_ms, command))
        match command:
            case c.Play(at_once) if transport.state not in UNDER_WAY:
                transport.play(now_ms, at_once=at_once)
            case c.Pause() | c.Panic():
                transport.pause(now_ms, everywhere=isinstance(command, c.Panic))
            case c.Stop():
                transport.stop(now_ms)
            case c.Seek() | c.GoTo():
                transport.seek(now_ms, self.position_ms(command))
            case c.SoloNote() if self.accompanist:
                self.accompanist.hear(now_ms, command)
            case c.Accompany():
                self._accompany(command)
            case c.Tap() if self.accompanist:
                transport.tap(now_ms)
            case c.Tap(velocity):
                self._tap(velocity)
            case c.UseInstrument(instrument) if instrument != self.guard.instrument:
                self._use_instrument(instrument)
            case c.UseStyle(style):
                self.styling.use_style(
                    style, 0.0 if transport.state == "ended" else transport.playhead.at(now_ms)
                )
            case c.UseMap(style_map):
                self.styling.use_map(style_map)
            case c.Load(piece):
                transport.stop(now_ms)
                self.loads += 1
                self.guard.tuning.ran_out = False
                self._set_unnamed(self._untapped)
                self._load(piece)
            case c.Record() if transport.state in UNDER_WAY:
                transport.begin(now_ms, upbeat=transport.state == "waiting")
                self._open()
                self._adjust()
            case _:
                self._change_settings(command)

    def position_ms(self, command: c.Seek | c.GoTo) -> float:
        if isinstance(command, c.GoTo):
            return self.transport.timeline.place(command.bar, command.beat) or 0.0
        return min(self.transport.timeline.length_ms, max(0.0, command.position_ms))

    def _change_settings(self, command: Command) -> None:
        match command:
            case c.Set():
                self._untapped = {name: v for name, v in self._untapped.items() if name not in command.values}
                self.settings.set(command, self._now())
            case c.MovePad():
                self._untapped.clear()
                self.settings.move_pad(command, self._now())
            case c.Home():
                self.settings.use_home(command)
            case c.UsePad(pad):
                self.settings.use_pad(pad)
            case c.Swap():
                self.settings.swap()
            case c.Store():
                self.settings.store(command)
            case c.Rehearse(changes):
                self._baton_by_tap &= "baton" not in changes
                sound, self.rehearsal = self.rehearsal.sound, replace(self.rehearsal, **changes)
                if sound != self.rehearsal.sound:
                    self._use_sounds()
            case _:
                return
        self._adjust()

    def _tap(self, velocity: int | None) -> None:
        if self.rehearsal.baton == "off" and self.rehearsal.fermatas != "hold":
            self._change_settings(c.Rehearse({"baton": "follow"}))
            self._baton_by_tap = True
        meant = self.transport.tap(self.now_ms)
        tempo = self.transport.conductor.baton.tempo
        values = {"tempo": tempo / self.rehearsal.speed} if tempo else {}
        if meant and velocity and self.rehearsal.tap_level:
            values["level"] = (velocity - 64) * _TAP_DB_PER_STEP
        if values:
            untapped = {name: self.settings.values[name] for name in values} | self._untapped
            self._set_unnamed(values)
            self._untapped = untapped

    def _set_unnamed(self, values: Mapping[str, float]) -> None:
        """Move controls without calling the settings changed, since no slider was touched."""
        changed = self.settings.changed
        self._change_settings(c.Set(values))
        self.settings.changed = changed

    def _begin_pass(self) -> None:
        speed, step = self.rehearsal.speed, self.rehearsal.speed_step
        if step and speed < 1:
            self._change_settings(c.Rehearse({"speed": min(1.0, round(speed + step, 9))}))
        if self.rehearsal.count_each_pass:
            self.transport.count_in(self.now_ms)

    def _use_sounds(self) -> None:
        """A voice may have to change its channel, so the music breaks off and goes on from the same place."""
        transport, resume = self.transport, self.transport.state in UNDER_WAY
        transport.pause(self.now_ms)
        piece = with_sounds(self.written.piece, self.rehearsal.sound)
        transport.use_timeline(Timeline(piece), Performer(piece, self.guard, self.styling))
        self._adjust()
        if resume:
            transport.play(self.now_ms, at_once=True)

    def _accompany(self, mode: c.Accompany) -> None:
        resume = self.transport.state in UNDER_WAY
        self.transport.pause(self.now_ms)
        self.transport = transport_for(mode, self.transport, self.out, self.now_ms)
        self._adjust()
        if resume:
            self.transport.play(self.now_ms, at_once=True)

    def _use_instrument(self, instrument: Instrument) -> None:
        resume = self.transport.state in UNDER_WAY
        self.transport.pause(self.now_ms)
        self.guard = self.transport.performer.guard = Guard(instrument)
        self.guard.take(self.now_ms)
        if resume:
            self.transport.play(self.now_ms, at_once=True)

    def _load(self, piece: Piece) -> None:
        timeline = self.written = Timeline(piece)  # with its own sounds
        own = {name: getattr(_PLAIN, name) for name in (*OF_A_PIECE, *["baton"] * self._baton_by_tap)}
        self.rehearsal, self._baton_by_tap = replace(self.rehearsal, **own), False
        self.styling.use_map(None)
        self.settings.begin_piece(timeline.melody_balance_db)
        self.transport = Transport(
            self._weights(timeline), Performer(timeline.piece, self.guard, self.styling), self.out
        )

    def _open(self) -> None:
        """Write the present state into the journal. The command that starts the music follows it there."""
        transport = self.transport
        position_ms = transport.start_ms if transport.state == "ended" else transport.playhead.at(self.now_ms)
        changes = {
            name: value for name, value in vars(self.rehearsal).items() if value != getattr(_PLAIN, name)
        }
        state = [
            c.UseInstrument(self.guard.instrument),
            c.Seek(position_ms),
            *self.styling.opening(position_ms),
            *self.settings.opening(self._now()),
        ]
        state += [
            c.Rehearse(changes),
            *([self.accompanist.mode] if self.accompanist else []),
            *[c.Play(transport.state != "waiting")] * (transport.state in UNDER_WAY),
        ]
        fresh = transport.state in AT_REST
        self.journal.append((self.now_ms, Opening(tuple(state), fresh)))

    def _now(self) -> Now:
        playhead, grid = self.transport.playhead, self.transport.timeline.grid
        beats, unit = grid.measure_at(playhead.at(self.now_ms) + 1).meter
        return Now(self.now_ms, playhead.travel_q(self.now_ms), 4 * beats / unit)

    def _weights(self, timeline: Timeline) -> Weights:
        return Weights(timeline, dict(self.settings.values), self.settings.options, self.rehearsal)

    def _adjust(self) -> None:
        self.transport.adjust(self.now_ms, self._weights(self.transport.timeline))
