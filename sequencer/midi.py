"""MIDI's constants, and how a General MIDI instrument is set before a piece has touched it."""

from collections.abc import Iterable

SUSTAIN, SOSTENUTO, SOFT = 64, 66, 67
PEDAL_DOWN = 64
ALL_CHANNELS = range(1, 17)

_CONTROLLERS = {0: 0, 32: 0, 1: 0, 5: 0, 7: 100, 10: 64, 11: 127, 65: 0, 66: 0, 67: 0, 91: 40, 93: 0}
_CONTROLLERS |= dict.fromkeys(range(71, 79), 64)
_DATA_ENTRY = 6
_TUNING = {0: 2, 1: 64, 2: 64}  # registered parameters: bend range, fine and coarse tuning


def resting(data: bytes) -> list[bytes]:
    """The messages that undo what a channel message sets, as far as there is a usual value."""
    status, kind = data[:1], data[0] >> 4
    if kind == 0xE:
        return [status + b"\x00\x40"]
    if kind in (0xC, 0xD):
        return [status + b"\x00"]
    if kind == 0xB and data[1] in _CONTROLLERS:
        return [data[:2] + bytes([_CONTROLLERS[data[1]]])]
    if kind == 0xB and data[1] == _DATA_ENTRY:
        steps = [
            step
            for number, value in _TUNING.items()
            for step in ((101, 0), (100, number), (6, value), (38, 0))
        ]
        return [status + bytes(step) for step in (*steps, (101, 127), (100, 127))]
    return []


def silence(channels: Iterable[int]) -> list[bytes]:
    """Pedals first, since "all notes off" leaves pedalled notes sounding."""
    return [
        bytes((0xAF + c, controller, 0))
        for c in channels
        for controller in (SUSTAIN, SOSTENUTO, SOFT, 123, 120)
    ]
