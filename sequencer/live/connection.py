"""The connection to the output. It knows what is sounding, so that it can be silenced after any fault."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sequencer.errors import OutputError
from sequencer.instruments.instrument import Instrument
from sequencer.live.echoes import Echoes
from sequencer.live.reports import Heard
from sequencer.midi import ALL_CHANNELS, resting, silence
from sequencer.outputs.output import NONE, SYNTH, Output, open_output

ACTIVE_SENSING = b"\xfe"
SENSING_MS = 150.0  # an instrument lets go after about 300


class Connection:
    def __init__(self, output: Output) -> None:
        self.output = output
        self.fault: str | None = None
        self.sent_ms = -math.inf
        self._down: set[tuple[int, int]] = set()  # channel nibble and key
        self._channels: set[int] = set()  # used since they were last silenced
        self._set: dict[bytes, bytes] = {}  # each program, bend and controller as last sent
        # A port may take messages and lose them, until a check finds that it has gone.
        self._released_since_check: set[tuple[int, int]] = set()
        self._silenced_since_check: set[int] = set()
        self._bent: set[int] = set()  # channels whose bend has ever left the centre
        self._echoes = Echoes()

    def send(self, messages: Sequence[bytes], now_ms: float) -> None:
        if self.fault:
            return
        try:
            self.output.send(messages)
        except OutputError as fault:
            self.fault = str(fault)
        self.sent_ms = now_ms
        for data in messages:
            kind, channel = data[0] >> 4, data[0] & 15
            if kind == 0xB and data[1] == 120 and not self.fault:
                self._channels.discard(channel + 1)
                self._silenced_since_check.add(channel + 1)
            elif kind in (0x9, 0xB):
                self._channels.add(channel + 1)
                self._echoes.expect(data, now_ms)
            if kind in (0xB, 0xC, 0xD, 0xE):
                self._set[data[: 1 + (kind == 0xB)]] = data
            if kind == 0xE and resting(data) != [data]:
                self._bent.add(channel + 1)
            elif kind == 0x9:
                self._down.add((channel, data[1]))
            elif kind == 0x8 and not self.fault:
                self._down.discard((channel, data[1]))
                self._released_since_check.add((channel, data[1]))

    def check(self, now_ms: float) -> None:
        """Look for a fault, or for its end. What was left down meanwhile is then released."""
        try:
            self.output.check()
        except OutputError as fault:
            self.fault = self.fault or str(fault)
        else:
            if self.fault:
                self._down |= self._released_since_check
                self._channels |= self._silenced_since_check
                self.silence(now_ms)
            else:
                self._released_since_check.clear()
                self._silenced_since_check.clear()

    def silence(self, now_ms: float) -> None:
        """Release everything by our own account, which holds even if the engine has failed."""
        self.fault = None
        if messages := _releases(sorted(self._down)) + silence(sorted(self._channels)) + _centres(self._bent):
            self.send(messages, now_ms)

    def leave(self, now_ms: float) -> None:
        """Also undo the piece's settings, or a fade-out would leave the next piece silent."""
        self.silence(now_ms)
        changed = [data for _, data in sorted(self._set.items()) if resting(data) != [data]]
        if messages := [message for data in changed for message in resting(data)]:
            self.send(messages, now_ms)
        self._set.clear()
        self._bent.clear()

    def is_echo(self, heard: Heard, now_ms: float, instrument: Instrument) -> bool:
        return self.output.name not in (SYNTH, NONE) and self._echoes.claim(heard, now_ms, instrument)


def rescue(output_name: str, channels: Iterable[int]) -> None:
    """Silence an output whose owner has died, not knowing which keys were down."""
    keys = [(channel - 1, key) for channel in sorted(channels) for key in range(128)]
    messages = _releases(keys) + silence(ALL_CHANNELS) + _centres(ALL_CHANNELS)
    output = open_output(output_name, append=True)
    try:
        for start in range(0, len(messages), 128):
            with suppress(OutputError):
                output.send(messages[start : start + 128])
    finally:
        output.close()


def _releases(keys: Iterable[tuple[int, int]]) -> list[bytes]:
    return [bytes((0x80 | nibble, key, 64)) for nibble, key in keys]


def _centres(channels: Iterable[int]) -> list[bytes]:
    return [bytes((0xDF + channel, 0x00, 0x40)) for channel in sorted(channels)]
