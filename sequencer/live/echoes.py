"""Telling our own notes from a person's, when the output sends them back to an input."""

from collections import defaultdict, deque
from dataclasses import dataclass, field

from sequencer.instruments.instrument import Instrument
from sequencer.live.reports import Heard

ECHO_MS = 250.0  # how long after it should have sounded a note can still come back
_EARLY_MS = 100.0  # and how long before
_REMEMBERED = 32  # for each key or controller
_NOTE_ON, _CONTROLLER = 0x9, 0xB


@dataclass(slots=True)
class _Sent:
    time_ms: float
    value: int
    # A knob's listener and a soloist's may share an input, and each then brings the same echo.
    echoed_as: set[type] = field(default_factory=set)


class Echoes:
    def __init__(self) -> None:
        self._sent: dict[tuple[int, int], deque[_Sent]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))

    def expect(self, data: bytes, now_ms: float) -> None:
        if data[0] >> 4 in (_NOTE_ON, _CONTROLLER):
            self._sent[data[0] >> 4, data[1]].append(_Sent(now_ms, data[2]))

    def claim(self, heard: Heard, now_ms: float, instrument: Instrument) -> bool:
        """Whether this is an echo. Each note that we sent accounts for one at most.

        A loopback returns the same value at any time. A piano's own sensors give another velocity, when
        the key moves, so there the key and the time decide.
        """
        kind, data = heard.data[0] >> 4, heard.data
        sensed = heard.same_device and kind == _NOTE_ON and data[2] > 0
        for sent in self._sent.get((kind, data[1]), ()):
            late_ms = now_ms - sent.time_ms - instrument.latency_ms
            if (
                late_ms < instrument.lookahead_ms + ECHO_MS
                and (sent.value == data[2] or (sensed and late_ms >= -_EARLY_MS))
                and type(heard.command) not in sent.echoed_as
            ):
                if kind == _NOTE_ON:
                    sent.echoed_as.add(type(heard.command))
                return True
        return False
