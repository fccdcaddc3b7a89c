"""A sampler's key switches, controllers and bends, which go out together with their note."""

from collections.abc import Container, Sequence
from dataclasses import replace

from rules.styles.style import MAX_BEND_CENTS, Sampling
from sequencer.guard.key_guard import Key, Press

_CENTRE, _MAX_BEND = 0x2000, 0x3FFF
_SWITCH_VELOCITY = 1  # so that an instrument with no switch there barely sounds it


class KeySwitches:
    """A bend holds for its whole channel, so it ends with its note or at the channel's next stroke."""

    def __init__(self) -> None:
        self._waiting: dict[Press, Sampling] = {}
        self._bent: dict[int, Press] = {}  # by channel
        self._resting: dict[int, int] = {}  # the score's own bend

    def expect(self, chord: Sequence[tuple[Press, Sampling | None]]) -> None:
        """Notes that start together on one channel share a bend."""
        bends = {press.key[0]: own.bend_cents for press, own in chord if own and own.bend_cents}
        for press, sampling in chord:
            if press.key[0] in bends:
                sampling = replace(sampling or Sampling(), bend_cents=bends[press.key[0]])
            if sampling and press.state == "queued":
                self._waiting[press] = sampling

    def notice(self, data: bytes) -> None:
        """Take note of a message of the score's."""
        if data[0] >> 4 == 0xE:
            self._resting[(data[0] & 15) + 1] = data[2] << 7 | data[1]

    def before(self, press: Press, down: Container[Key]) -> list[bytes]:
        """What precedes a stroke that has just left the queue, if it was struck."""
        channel, sampling = press.key[0], self._waiting.pop(press, None)
        if press.state != "down":
            return []
        messages = []
        if sampling and sampling.bend_cents:
            self._bent[channel] = press
            messages.append(self._bend(channel, sampling.bend_cents))
        elif self._bent.pop(channel, None):
            messages.append(self._bend(channel, 0.0))
        if sampling:
            messages += (bytes((0xAF + channel, *controller)) for controller in sampling.controllers)
            for key in sampling.key_switches:
                if (channel, key) not in down:  # or it would end a note of the music
                    messages += (
                        bytes((0x8F + channel, key, _SWITCH_VELOCITY)),
                        bytes((0x7F + channel, key, 64)),
                    )
        return messages

    def after(self, press: Press) -> list[bytes]:
        """What follows a release."""
        if press.state != "up" or self._bent.get(press.key[0]) is not press:
            return []
        del self._bent[press.key[0]]
        return [self._bend(press.key[0], 0.0)]

    def silence(self) -> list[bytes]:
        messages = [self._bend(channel, 0.0) for channel in self._bent]
        self._waiting.clear()
        self._bent.clear()
        return messages

    def _bend(self, channel: int, cents: float) -> bytes:
        value = self._resting.get(channel, _CENTRE) + round(cents / MAX_BEND_CENTS * _CENTRE)
        high, low = divmod(min(_MAX_BEND, max(0, value)), 128)
        return bytes((0xDF + channel, low, high))
