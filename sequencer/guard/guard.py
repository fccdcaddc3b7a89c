"""All that stands between the performance and the port: the delay queue, the keys, and the pedals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pdmfile.piece import DRUM_CHANNEL
from rules.styles.style import Sampling
from sequencer.events import Message
from sequencer.guard.channels import Sent
from sequencer.guard.delay_queue import DelayQueue
from sequencer.guard.key_guard import CONTROL, STRIKE, KeyGuard, Press
from sequencer.guard.key_switches import KeySwitches
from sequencer.guard.midi_clock import STOP
from sequencer.guard.tuning import Retuning, Tuning
from sequencer.instruments.instrument import Instrument
from sequencer.midi import ALL_CHANNELS, PEDAL_DOWN, SOFT, SOSTENUTO, SUSTAIN


@dataclass(eq=False, slots=True)
class _PedalMove:
    channel: int
    value: int
    time_ms: float
    cancelled: bool = False


class Guard:
    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.queue: DelayQueue[Press | _PedalMove | Retuning | bytes] = DelayQueue()
        self.keys = KeyGuard(instrument, self.queue)
        self.tuning = Tuning(instrument, self.queue)
        self._key_switches = KeySwitches()
        self.programs: dict[int, int] = {}  # by the score's channel, from 0, as last queued
        self.expression: dict[int, int] = {}  # likewise, but only where it is sure to have been sent
        self._channels: set[int] = set()  # those that have been sent anything
        self._pedal: dict[int, int] = {}  # as last planned
        self._raised_ms: dict[int, float] = {}
        self._held_back: dict[int, list[_PedalMove]] = {}
        self._other_pedals: set[tuple[int, int]] = set()
        self._lanes_ms: dict[object, float] = {}

    def control(self, data: bytes, time_ms: float) -> None:
        """Queue a channel message. Each channel's keep their order, whatever their delays."""
        channel = (data[0] & 15) + 1
        if data[0] >> 4 == 0xC:
            self.programs[channel] = data[1]
        elif data[0] >> 4 == 0xB and data[1] == 11:
            self.expression[channel] = data[2]
        is_pedal = data[0] >> 4 == 0xB and data[1] in (SOSTENUTO, SOFT)
        if (is_pedal or self.instrument.controllers) and (
            channel != DRUM_CHANNEL or self.instrument.percussion
        ):
            channel = channel if channel == DRUM_CHANNEL else self.instrument.channel or channel
            if is_pedal:
                self._other_pedals.add((channel, data[1]))
            self.queue.put(
                self._in_turn(channel, time_ms), bytes((data[0] & 0xF0 | channel - 1, *data[1:])), CONTROL
            )

    def prepare(self, chord: Sequence[tuple[Press, Sampling | None]]) -> None:
        """Have a sampler's key switches, controllers and bends precede their notes. A piano gets none."""
        if self.instrument.controllers:
            self._key_switches.expect(chord)

    def sync(self, data: bytes, time_ms: float) -> None:
        """Queue a clock or song position message."""
        self.queue.put(self._in_turn("sync", time_ms), data, CONTROL)

    def pedal(self, channel: int, value: int, time_ms: float) -> None:
        if channel == DRUM_CHANNEL:
            return
        channel = self.instrument.channel or channel
        before, self._pedal[channel] = self._pedal.get(channel, 0), value
        if value == before:
            return
        move = _PedalMove(channel, value, self._in_turn(("pedal", channel), time_ms))
        if value >= PEDAL_DOWN:
            ready_ms = self._raised_ms.get(channel, -math.inf) + self.instrument.pedal_gap_ms
            if ready_ms > move.time_ms:
                move.time_ms = ready_ms
                self._held_back.setdefault(channel, []).append(move)
        else:
            overtaken = [late for late in self._held_back.pop(channel, ()) if late.time_ms > move.time_ms]
            for late in overtaken:
                late.cancelled = True
            if before >= PEDAL_DOWN and not overtaken:
                self._raised_ms[channel] = move.time_ms
        self.queue.put(move.time_ms, move, CONTROL)

    def lift_pedals(self, time_ms: float) -> None:
        for channel in self._pedal:
            self.pedal(channel, 0, time_ms)
        for channel, controller in sorted(self._other_pedals):
            self.control(bytes((0xAF + channel, controller, 0)), time_ms)
        self._other_pedals.clear()

    def take(self, until_ms: float, *, inclusive: bool = True) -> list[Message]:
        """The messages that are due."""
        messages: list[Message] = []
        while self.queue.next_ms < until_ms or (inclusive and self.queue.next_ms == until_ms):
            time_ms, rank, item = self.queue.take()
            if isinstance(item, Press):
                self._channels.add(item.key[0])
                sent = self._key_messages(time_ms, rank, item)
            elif isinstance(item, Retuning):
                sent = self.tuning.due(item, time_ms)
            else:
                sent = self.tuning.route([(data, None) for data in self._bytes(item)], time_ms)
            messages += (Message(time_ms, *each) for each in sent)
        self.queue.now_ms = until_ms
        return messages

    def silence(self, time_ms: float, *, everywhere: bool = False) -> list[Message]:
        """Drop what is queued, and return what leaves no key or pedal down."""
        stops = [Message(time_ms, STOP)] * (STOP in self.queue.drain())  # a DAW must not miss it
        lifted = self.keys.lift_all(time_ms) + [(data, None) for data in self._key_switches.silence()]
        self._raised_ms = dict.fromkeys(self._pedal, time_ms)
        self._pedal = dict.fromkeys(self._pedal, 0)
        self._held_back.clear()
        self.expression.clear()
        self._lanes_ms.clear()
        self._other_pedals.clear()
        channels = ALL_CHANNELS if everywhere else self._channels
        sent = self.tuning.silence(
            lifted, channels, time_ms, every_bend=everywhere and self.instrument.controllers
        )
        self._channels.clear()
        return stops + [Message(time_ms, *each) for each in sent]

    def _key_messages(self, time_ms: float, rank: int, press: Press) -> list[Sent]:
        messages = self.keys.due(time_ms, rank, press)
        extra = (
            self._key_switches.before(press, self.keys.down)
            if rank == STRIKE
            else self._key_switches.after(press)
        )
        at = -1 if rank == STRIKE else len(messages)
        messages[at:at] = ((data, press.stroke.voice) for data in extra)
        return self.tuning.route(
            messages, time_ms, press if rank == STRIKE and press.state == "down" else None
        )

    def _in_turn(self, lane: object, time_ms: float) -> float:
        """Never in the past, though a tapped chord may have been pulled forward."""
        self._lanes_ms[lane] = max(time_ms, self.queue.now_ms, self._lanes_ms.get(lane, -math.inf))
        return self._lanes_ms[lane]

    def _bytes(self, item: _PedalMove | bytes) -> list[bytes]:
        if isinstance(item, bytes):
            self._key_switches.notice(item)
            messages = [item]
        elif item.cancelled:
            messages = []
        elif half := self.instrument.half_pedal_channel:
            switch = 127 * (item.value >= PEDAL_DOWN)
            messages = [
                bytes((0xAF + item.channel, SUSTAIN, switch)),
                bytes((0xAF + half, SUSTAIN, item.value)),
            ]
        else:
            messages = [bytes((0xAF + item.channel, SUSTAIN, item.value))]
        self._channels.update((data[0] & 15) + 1 for data in messages if data[0] < 0xF0)
        return messages
