"""What one MIDI channel has been told: its program, keys, pedals, controllers and bend."""

from pdmfile.piece import DRUM_CHANNEL
from sequencer.midi import PEDAL_DOWN, SOFT, SOSTENUTO, SUSTAIN
from sequencer.synth.sf2.font import DRUM_BANK

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL_CHANGE, PROGRAM_CHANGE, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
BANK, MODULATION, DATA, VOLUME, PAN, EXPRESSION, FINE_DATA = 0, 1, 6, 7, 10, 11, 38
OTHER_PARAMETER, PARAMETER_LOW, PARAMETER_HIGH = (98, 99), 100, 101
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123
DEFAULT_VOLUME = 100

HALF_PEDAL = range(32, 80, 8)  # in these steps a piano's dampers leave its strings
SOFT_PEDAL_VELOCITY = 0.84  # 3 dB softer, and duller with it

_BEND_RANGE, _FINE_TUNING, _COARSE_TUNING = 0, 1, 2  # registered parameters
_DRUM_BANKS = (120, 127)  # General MIDI 2's and XG's
_RESET = {MODULATION: 0, EXPRESSION: 127, SUSTAIN: 0, SOSTENUTO: 0, SOFT: 0}  # General MIDI keeps the others
_RESET |= {PARAMETER_LOW: 127, PARAMETER_HIGH: 127}
_FIRST = _RESET | {VOLUME: DEFAULT_VOLUME, PAN: 64, 8: 64} | dict.fromkeys(range(70, 80), 64)


class Channel:
    def __init__(self, number: int) -> None:
        self.number = number  # from 1
        self.controllers = [_FIRST.get(controller, 0) for controller in range(128)]
        self.bank, self.program = DRUM_BANK if number == DRUM_CHANNEL else 0, 0
        self.bend = 0.0  # -1 to 1
        self.pressure = 0
        self.key_pressures: dict[int, int] = {}
        self.keys_down: set[int] = set()
        self._caught: set[int] = set()  # by the sostenuto pedal
        self._parameters = {_BEND_RANGE: [2, 0], _FINE_TUNING: [64, 0], _COARSE_TUNING: [64, 0]}

    @property
    def bend_range_cents(self) -> float:
        semitones, cents = self._parameters[_BEND_RANGE]
        return 100 * semitones + cents

    @property
    def tuning_cents(self) -> float:
        """Without the bend."""
        (high, low), (semitones, _) = self._parameters[_FINE_TUNING], self._parameters[_COARSE_TUNING]
        return 100 * (semitones - 64 + (high + low / 128 - 64) / 64)

    def softened(self, velocity: int) -> int:
        return round(velocity * SOFT_PEDAL_VELOCITY) if self.controllers[SOFT] >= PEDAL_DOWN else velocity

    def damping(self, key: int, *, half_pedal: bool) -> float:
        """From 0, for a note that a finger or a pedal holds, to 1 for one that is let go."""
        pedal = self.controllers[SUSTAIN]
        if key in self.keys_down or key in self._caught:
            return 0.0
        if not half_pedal:
            return float(pedal < PEDAL_DOWN)
        steps = len(HALF_PEDAL)
        lifted = min(steps, max(0, (pedal - HALF_PEDAL.start) // HALF_PEDAL.step))
        return float((1 - lifted / steps) ** 2.5)

    def obey(self, kind: int, first: int, second: int) -> None:
        if kind == NOTE_ON and second:
            self.keys_down.add(first)
        elif kind in (NOTE_ON, NOTE_OFF):
            self.keys_down.discard(first)
        elif kind == CONTROL_CHANGE:
            self._control(first, second)
        elif kind == PROGRAM_CHANGE:
            drums = self.number == DRUM_CHANNEL or self.controllers[BANK] in _DRUM_BANKS
            self.bank, self.program = DRUM_BANK if drums else self.controllers[BANK], first
        elif kind == BEND:
            self.bend = (second << 7 | first) / 0x2000 - 1
        elif kind == PRESSURE:
            self.pressure = first
        elif kind == KEY_PRESSURE:
            self.key_pressures[first] = second

    def _control(self, number: int, value: int) -> None:
        controllers = self.controllers
        if number == SOSTENUTO and (value >= PEDAL_DOWN) != (controllers[SOSTENUTO] >= PEDAL_DOWN):
            self._caught = set(self.keys_down) if value >= PEDAL_DOWN else set()
        controllers[number] = value
        if number in (DATA, FINE_DATA) and controllers[PARAMETER_HIGH] == 0:
            if parameter := self._parameters.get(controllers[PARAMETER_LOW]):
                parameter[:] = (value, 0) if number == DATA else (parameter[0], value)
        elif number in OTHER_PARAMETER:
            controllers[PARAMETER_LOW] = controllers[PARAMETER_HIGH] = 127
        elif number == RESET_CONTROLLERS:
            for controller, resting in _RESET.items():
                self._control(controller, resting)
            self.bend, self.pressure, self.key_pressures = 0.0, 0, {}
        elif number in (ALL_SOUND_OFF, ALL_NOTES_OFF):
            self.keys_down.clear()
