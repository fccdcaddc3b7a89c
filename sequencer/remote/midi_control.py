"""A MIDI input as a controller: knobs move sliders, and keys and pedals beat time."""

from pdmfile.errors import PdmError
from rules.errors import SettingsError
from sequencer.commands import Command, Tap
from sequencer.live.preferences import Knob, load_preferences, remember
from sequencer.live.reports import Heard
from sequencer.live.session import Session
from sequencer.midi import SOFT, SOSTENUTO, SUSTAIN
from sequencer.outputs.midi_input import MidiInput
from sequencer.outputs.midi_system import same_device
from sequencer.remote.knobs import Knobs

_PEDAL_DOWN, _PEDAL_UP = 72, 48  # apart, so that a half-pedal's tremble is one tap
_UNLEARNED = {0, 32, 88, *range(120, 128)}  # bank select, fine velocity and modes are no knobs
_NOTE_ON, _CONTROLLER = 0x9, 0xB


class MidiControl:
    """Any thread may call. Raises OutputError if the port cannot be opened."""

    def __init__(self, session: Session, port: str) -> None:
        preferences = load_preferences()
        self.knobs = Knobs(preferences.knobs, preferences.encodings)
        self.learning: str | None = None  # set it to a target: the next knob is bound to that
        self.name = port
        self._session = session
        self._pedals_down: set[int] = set()
        self._input = MidiInput(port, self._receive, self._tell)
        self.name = self._input.name

    def close(self) -> None:
        self._input.close()

    def _tell(self, news: str) -> None:
        self._pedals_down.clear()
        self._session.notices.append(f"The controller {news}")

    def _receive(self, data: bytes, time_s: float) -> None:
        kind, commands = data[0] >> 4, []
        if kind == _CONTROLLER and data[1] in (SUSTAIN, SOSTENUTO, SOFT):
            commands = self._pedal(data[1], data[2])
        elif kind == _CONTROLLER and data[1] not in _UNLEARNED:
            commands = self._turn(((data[0] & 15) + 1, data[1]), data[2], time_s)
        elif kind == _NOTE_ON and data[2]:
            commands = self._tap(data[2])
        if commands:
            from_output = same_device(self.name, self._session.report.output)
            self._session.send(*(Heard(command, data, from_output) for command in commands))

    def _tap(self, velocity: int | None) -> list[Command]:
        """Keys beat time only when asked to, since a student may be playing on them."""
        return [Tap(velocity)] if self._session.snapshot.rehearsal.baton != "off" else []

    def _pedal(self, controller: int, value: int) -> list[Command]:
        if value >= _PEDAL_DOWN and controller not in self._pedals_down:
            self._pedals_down.add(controller)
            return [Tap()] if self._session.snapshot.holding else self._tap(None)
        if value <= _PEDAL_UP:
            self._pedals_down.discard(controller)
        return []

    def _turn(self, knob: Knob, value: int, time_s: float) -> list[Command]:
        learned, self.learning = self.learning, None
        if learned:
            self.knobs.bind(knob, learned)
        encoding = self.knobs.encodings.get(knob)
        commands = self.knobs.turn(knob, value, self._session.snapshot, time_s)
        if learned or encoding != self.knobs.encodings.get(knob):
            self._save(knob)
        return commands

    def _save(self, knob: Knob) -> None:
        endless = ", as an endless knob" * (knob in self.knobs.encodings)
        notice = f"Controller {knob[1]} on channel {knob[0]} now moves {self.knobs.bindings[knob]}{endless}"
        try:
            remember(knobs=self.knobs.bindings, encodings=self.knobs.encodings)
        except (SettingsError, PdmError) as fault:
            notice += f", but this was not saved: {fault}"
        self._session.notices.append(notice)
