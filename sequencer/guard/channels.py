"""The sixteen MIDI channels: which part each plays for, what sounds on it, and its bend."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from pdmfile.piece import DRUM_CHANNEL
from rules.onset.intonation import Bend
from sequencer.guard.channel_state import CENTRE, ChannelState, bend_message
from sequencer.guard.key_guard import Press
from sequencer.instruments.instrument import Instrument
from sequencer.midi import ALL_CHANNELS

SAME_CENTS = 0.5
TAIL_MS = 500.0  # a bend outlasts its note by this, so that the dying sound keeps its pitch
DRIFT_STEP_MS = 50.0

Sent = tuple[bytes, int | None]  # a message and its voice


@dataclass(eq=False, slots=True)
class Tone:
    """A press from its note-on until its sound is let go, by the key and by the pedal."""

    press: Press
    bend: Bend | None  # None is not tuned
    free: bool  # whether its sound may be bent at all
    channel: "Channel | None" = None
    down: bool = True

    def cents(self, time_ms: float) -> float:
        return self.bend.after(time_ms - self.press.on_ms) if self.bend else 0.0

    def agrees(self, other: "Tone", time_ms: float) -> bool:
        """Whether one bend will do for both, now and under the next chord."""
        if self.bend is None or other.bend is None:
            return self.bend is other.bend
        return (self.press.key[1] - other.press.key[1]) % 12 == 0 and all(
            abs(self.cents(at_ms) - other.cents(at_ms)) < SAME_CENTS for at_ms in (time_ms, math.inf)
        )


@dataclass(eq=False, slots=True)
class Channel:
    number: int
    own: ChannelState  # of the part that the score puts here
    part: ChannelState  # of the part that it plays for, which is another while it is lent
    tones: list[Tone] = field(default_factory=list)
    cents: float = 0.0
    sent: int = CENTRE
    freed_ms: float = -math.inf
    voice: int | None = None

    @property
    def is_lent(self) -> bool:
        return self.part is not self.own

    def settle(self, time_ms: float) -> list[Sent]:
        """Bring its bend up to date. Its oldest note sets it, and one that is not tuned holds it straight."""
        if self.tones:
            self.cents = self.tones[0].cents(time_ms) if all(tone.bend for tone in self.tones) else 0.0
        elif time_ms >= self.freed_ms + TAIL_MS:
            self.cents = 0.0
        before, self.sent = self.sent, self.part.bent(self.cents)
        return [] if self.sent == before else [(bend_message(self.number, self.sent), self.voice)]

    def next_ms(self, time_ms: float) -> float:
        """When its bend next changes by itself."""
        if not self.tones:
            return self.freed_ms + TAIL_MS if self.cents else math.inf
        first = self.tones[0]
        drifts = first.bend and time_ms < first.press.on_ms + first.bend.drift_ms
        return time_ms + DRIFT_STEP_MS if drifts else math.inf

    def drop(self, tone: Tone, time_ms: float) -> None:
        self.tones.remove(tone)
        tone.channel, self.freed_ms = None, time_ms

    def hand_to(self, part: ChannelState) -> list[Sent]:
        before, self.part = self.part, part
        return [] if part is before else [(data, self.voice) for data in part.replacing(before, self.number)]


class Channels(dict[int, Channel]):
    def __init__(self, instrument: Instrument) -> None:
        for number in ALL_CHANNELS:
            state = ChannelState()
            self[number] = Channel(number, state, state)
        self.reserved: Collection[int] = ()  # the piece's own
        # Without drums the metronome is on channel 1. An instrument with one channel has none to spare.
        kept = {DRUM_CHANNEL, instrument.half_pedal_channel, None if instrument.percussion else 1}
        self._lendable = [] if instrument.channel else [c for c in self.values() if c.number not in kept]

    def of(self, home: Channel) -> list[Channel]:
        """All that play for a part, its own first."""
        return [home, *(c for c in self._lendable if c.part is home.own and c is not home)]

    def place_for(self, tone: Tone, time_ms: float) -> Channel | None:
        """A channel on which a note can have its bend: its part's if one will do, or else a spare one."""
        own, cents = self.of(self[tone.press.key[0]]), tone.cents(time_ms)
        for channel in own:
            if channel.tones and all(tone.agrees(other, time_ms) for other in channel.tones):
                return channel
        if free := [channel for channel in own if not channel.tones]:
            return min(free, key=lambda channel: abs(channel.cents - cents)) if tone.bend else free[0]
        spare = [c for c in self._lendable if not c.tones and c.number not in self.reserved]
        return min(spare, key=lambda c: (not c.own.is_untouched, c.freed_ms), default=None)
