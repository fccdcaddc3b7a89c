"""What has been sent to one part's channel, so that another channel can be made to sound the same."""

from rules.onset.intonation import FREE_PITCH_PROGRAMS
from sequencer.midi import PEDAL_DOWN, SOFT, SOSTENUTO, SUSTAIN, resting

CENTRE, _MAX_BEND = 0x2000, 0x3FFF
_BANK, _DRUM_BANKS = 0, (120, 126, 127)
_DATA_ENTRY, _FINE_DATA_ENTRY, _SELECTORS = 6, 38, (98, 99, 100, 101)
_BEND_RANGE = (b"\xb0\x65\x00", b"\xb0\x64\x00")  # what selects registered parameter 0


def on_channel(data: bytes, channel: int) -> bytes:
    return bytes((data[0] & 0xF0 | channel - 1,)) + data[1:]


def bend_message(channel: int, value: int) -> bytes:
    high, low = divmod(value, 128)
    return bytes((0xDF + channel, low, high))


class ChannelState:
    def __init__(self) -> None:
        self.bend = CENTRE  # the score's own
        self.has_free_pitch = False
        self._range = [2, 0]  # of a full bend: semitones and cents
        self._controllers: dict[int, int] = {}
        self._selection: dict[int, bytes] = {}  # of the parameter that data entry sets
        self._settings: dict[bytes, tuple[bytes, ...]] = {}  # as for channel 1, the latest last

    @property
    def is_untouched(self) -> bool:
        return not self._settings

    @property
    def is_pedalled(self) -> bool:
        return max(self._controllers.get(SUSTAIN, 0), self._controllers.get(SOSTENUTO, 0)) >= PEDAL_DOWN

    def notice(self, data: bytes) -> None:
        """Take note of a controller, program, channel pressure or bend."""
        data, kind = on_channel(data, 1), data[0] >> 4
        if kind == 0xE:
            self.bend = data[2] << 7 | data[1]
            return
        key, selection = data[:1], []
        if kind == 0xC:
            self.has_free_pitch = (
                data[1] in FREE_PITCH_PROGRAMS and self._controllers.get(_BANK) not in _DRUM_BANKS
            )
        elif kind == 0xB:
            key, controller = data[:2], data[1]
            self._controllers[controller] = data[2]
            if controller in _SELECTORS:
                kept = {c: sent for c, sent in self._selection.items() if c // 2 == controller // 2}
                self._selection = kept | {controller: data}
            elif controller in (_DATA_ENTRY, _FINE_DATA_ENTRY):
                selection = sorted(self._selection.values(), reverse=True)
                key += b"".join(selection)
                if tuple(selection) == _BEND_RANGE:
                    self._range[controller == _FINE_DATA_ENTRY] = data[2]
        self._settings.pop(key, None)
        self._settings[key] = (*selection, data)

    def bent(self, cents: float) -> int:
        """The score's own bend with a note's added."""
        range_cents = max(1, 100 * self._range[0] + self._range[1])
        return min(_MAX_BEND, max(0, self.bend + round(cents / range_cents * CENTRE)))

    def replacing(self, other: "ChannelState", channel: int) -> list[bytes]:
        """The messages, but for the bend, that bring a channel from another state to this one."""
        undoing = [
            data
            for key, sent in other._settings.items()
            if key not in self._settings
            for data in ([key + b"\x00"] if key == bytes((0xB0, SUSTAIN)) else resting(sent[-1]))
        ]
        doing = [data for sent in self._settings.values() for data in sent]
        return [on_channel(data, channel) for data in (*undoing, *doing)]

    def silence(self) -> None:
        self.bend = CENTRE
        for pedal in (SUSTAIN, SOSTENUTO, SOFT):
            self._controllers.pop(pedal, None)
            self._settings.pop(bytes((0xB0, pedal)), None)
