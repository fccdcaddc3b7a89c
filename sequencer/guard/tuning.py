"""Notes' bends as MIDI. A bend holds for a whole channel, so notes that differ are moved to spare ones.

This is the last stage before the port. What it is given is on the parts' own channels, and passes unchanged
while no note is tuned.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pdmfile.piece import DRUM_CHANNEL
from rules.onset.intonation import Bend
from sequencer.guard.channel_state import CENTRE, bend_message, on_channel
from sequencer.guard.channels import Channel, Channels, Sent, Tone
from sequencer.guard.delay_queue import DelayQueue
from sequencer.guard.key_guard import CONTROL, Key, Press
from sequencer.instruments.instrument import Instrument
from sequencer.midi import silence

_AUDIBLE_CENTS = 2.0


@dataclass(frozen=True)
class Retuning:
    """New bends for notes that sound. With `restrike`, one that must change channel is struck again."""

    bends: Sequence[tuple[Press, Bend | None]] = ()
    restrike: bool = False


class Tuning:
    def __init__(self, instrument: Instrument, queue: DelayQueue[Any]) -> None:
        self.channels = Channels(instrument)
        self.ran_out = False  # a note has had to take another's bend
        self._queue = queue
        self._down: dict[Key, Tone] = {}
        self._in_use = False  # a note has been tuned since the last silence
        self._due_ms = math.inf

    def retune(self, retuning: Retuning, time_ms: float) -> None:
        for press, bend in retuning.bends:
            press.bend = bend  # for those that are still in the queue
        self._queue.put(max(time_ms, self._queue.now_ms), retuning, CONTROL)

    def route(self, messages: Sequence[Sent], time_ms: float, struck: Press | None = None) -> list[Sent]:
        """With `struck`, the messages end in its note-on, and its key switches go where it goes."""
        routed: list[Sent] = []
        for data, voice in messages if struck is None else messages[:-1]:
            kind, key = data[0] >> 4, ((data[0] & 15) + 1, data[1] if len(data) > 1 else 0)
            if kind == 0x8 and key in self._down:
                routed += self._release(self._down.pop(key), data, time_ms)
            elif kind == 0xA and key in self._down and (channel := self._down[key].channel):
                routed.append((on_channel(data, channel.number), voice))
            elif 0xB <= kind <= 0xE:
                routed += self._control(self.channels[key[0]], data, voice, time_ms)
            elif struck is None:
                routed.append((data, voice))
        if struck:
            switches = [data for data, _ in messages if data[0] >> 4 == 0x9][:-1]
            routed += self._strike(struck, switches, time_ms)
        return routed + self._settle(time_ms)

    def due(self, retuning: Retuning, time_ms: float) -> list[Sent]:
        """The messages for one of our entries that has left the queue."""
        self._in_use, self._due_ms = True, self._due_ms if self._due_ms > time_ms else math.inf
        changed = []
        for press, bend in retuning.bends:
            tone = self._down.get(press.key)
            if tone and tone.channel and tone.press is press and tone.free:
                # Untuned notes share their part's channel, and only a new stroke can part them.
                parts = retuning.restrike and not tone.channel.part.is_pedalled
                if parts or tone.bend or len(tone.channel.tones) == 1:
                    tone.bend = bend
                    changed += [tone] * parts
        return [sent for tone in changed for sent in self._restrike(tone, time_ms)] + self._settle(time_ms)

    def silence(
        self, lifted: Sequence[Sent], used: Iterable[int], time_ms: float, *, every_bend: bool
    ) -> list[Sent]:
        """Send the last note-offs, end all sound, give back the lent channels and centre the bends."""
        self._in_use, self._due_ms = False, math.inf
        messages = self.route(lifted, time_ms)
        lent = (channel.number for channel in self.channels.values() if channel.is_lent)
        messages += ((data, None) for data in silence(sorted({*used, *lent})))
        for channel in self.channels.values():
            channel.own.silence()
            messages += channel.hand_to(channel.own)
            if channel.sent != CENTRE or every_bend:
                messages.append((bend_message(channel.number, CENTRE), channel.voice))
            channel.tones, channel.cents, channel.sent, channel.freed_ms = [], 0.0, CENTRE, -math.inf
        return messages

    def _strike(self, press: Press, switches: list[bytes], time_ms: float) -> list[Sent]:
        home, voice = self.channels[press.key[0]], press.stroke.voice
        free = home.own.has_free_pitch and home.number != DRUM_CHANNEL
        tone = self._down[press.key] = Tone(press, press.bend if free else None, free)
        self._in_use |= tone.bend is not None
        messages = self._reclaim(home, time_ms)
        channel = (
            (self.channels.place_for(tone, time_ms) or self._shared(tone, time_ms)) if self._in_use else home
        )
        messages += self._join(tone, channel, time_ms)
        for data in switches:
            messages += ((_note(on, channel, data[1], data[2] if on else 64), voice) for on in (True, False))
        return [*messages, (_note(True, channel, press.key[1], press.stroke.velocity), voice)]

    def _restrike(self, tone: Tone, time_ms: float) -> list[Sent]:
        old, pitch, stroke = tone.channel, tone.press.key[1], tone.press.stroke
        if old is None or tone.bend is None or all(tone.agrees(other, time_ms) for other in old.tones):
            return []
        new = self.channels.place_for(tone, time_ms)
        if new is None:
            self.ran_out = True
            return []
        old.drop(tone, time_ms)
        return [
            (_note(False, old, pitch, 64), stroke.voice),
            *self._join(tone, new, time_ms),
            (_note(True, new, pitch, stroke.velocity), stroke.voice),
        ]

    def _shared(self, tone: Tone, time_ms: float) -> Channel:
        """There is no channel left, so a note takes the nearest bend that its part has."""
        cents, own = tone.cents(time_ms), self.channels.of(self.channels[tone.press.key[0]])
        nearest = min(own, key=lambda channel: abs(channel.cents - cents))
        self.ran_out |= abs(nearest.cents - cents) > _AUDIBLE_CENTS
        return nearest

    def _join(self, tone: Tone, channel: Channel, time_ms: float) -> list[Sent]:
        tone.channel, channel.voice = channel, tone.press.stroke.voice
        channel.tones.append(tone)
        if not self._in_use:
            return []
        return channel.hand_to(self.channels[tone.press.key[0]].own) + channel.settle(time_ms)

    def _release(self, tone: Tone, data: bytes, time_ms: float) -> list[Sent]:
        channel, tone.down = tone.channel, False
        if channel is None:
            return []
        if not (self._in_use and channel.part.is_pedalled):
            channel.drop(tone, time_ms)
        return [(on_channel(data, channel.number), tone.press.stroke.voice)]

    def _control(self, home: Channel, data: bytes, voice: int | None, time_ms: float) -> list[Sent]:
        messages = self._reclaim(home, time_ms)
        home.own.notice(data)
        for channel in self.channels.of(home) if self._in_use else (home,):
            if data[0] >> 4 == 0xE:
                channel.sent = home.own.bent(channel.cents)
                data = bend_message(channel.number, channel.sent)
            messages.append((on_channel(data, channel.number), voice if channel is home else channel.voice))
            if self._in_use and not home.own.is_pedalled:
                for tone in [tone for tone in channel.tones if not tone.down]:
                    channel.drop(tone, time_ms)
        return messages

    def _reclaim(self, channel: Channel, time_ms: float) -> list[Sent]:
        """A part needs its own channel, which was thought to be spare."""
        if not channel.is_lent:
            return []
        ended = [(_note(False, channel, t.press.key[1], 64), channel.voice) for t in channel.tones if t.down]
        for tone in list(channel.tones):
            channel.drop(tone, -math.inf)
        return ended + channel.hand_to(channel.own) + channel.settle(time_ms)

    def _settle(self, time_ms: float) -> list[Sent]:
        if not self._in_use:
            return []
        active = [channel for channel in self.channels.values() if channel.tones or channel.cents]
        messages = [sent for channel in active for sent in channel.settle(time_ms)]
        due_ms = min((channel.next_ms(time_ms) for channel in active), default=math.inf)
        if due_ms < self._due_ms:
            self._due_ms = due_ms
            self._queue.put(due_ms, Retuning(), CONTROL)
        return messages


def _note(on: bool, channel: Channel, pitch: int, velocity: int) -> bytes:
    return bytes(((0x8F if on else 0x7F) + channel.number, pitch, velocity))
