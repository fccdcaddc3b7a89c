"""A MIDI input as a controller: knobs move sliders, and keys and pedals beat time."""

import threading
import time
from contextlib import suppress
from typing import Any

from pdmfile.errors import PdmError
from rules.errors import SettingsError
from sequencer.commands import Command, Tap
from sequencer.errors import OutputError
from sequencer.live.preferences import load_preferences, remember
from sequencer.live.reports import Heard
from sequencer.live.session import Session
from sequencer.midi import SOFT, SOSTENUTO, SUSTAIN
from sequencer.outputs.midi_system import MidiSystem, quiet
from sequencer.remote.knobs import Knobs

_PEDAL_DOWN, _PEDAL_UP = 72, 48  # apart, so that a half-pedal's tremble is one tap
_UNLEARNED = {0, 32, 88, *range(120, 128)}  # bank select, fine velocity and modes are no knobs
_WATCH_S = 0.5


class MidiControl:
    """Any thread may call. Raises OutputError if the port cannot be opened."""

    def __init__(self, session: Session, port: str) -> None:
        self.knobs = Knobs(dict(load_preferences().knobs))
        self.learning: str | None = (
            None  # set it to a control, rule or pad axis: the next knob is bound to that
        )
        self._session = session
        self._pedals_down: set[int] = set()
        self._system = MidiSystem(inputs=True)
        self._port: Any = None
        self._connect(port)
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="control", daemon=True)
        self._watcher.start()

    def close(self) -> None:
        self._closed.set()
        self._watcher.join()
        self._disconnect()
        self._system.close()

    def _connect(self, wanted: str) -> None:
        self._found = self._system.find(wanted)
        self.name = self._found.name
        self._port = self._system.open(self._found.api, self._found.full, callback=self._receive)

    def _disconnect(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with quiet():
                port.close()

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_S):
            ports = self._system.ports()
            if self._port is not None and not self._system.has(self._found):
                self._disconnect()
                self._session.notices.append(f"The controller {self.name} has gone")
            elif self._port is None and any(port.name == self.name for port in ports):
                with suppress(OutputError):
                    self._connect(self.name)
                    self._session.notices.append(f"The controller {self.name} is back")

    def _receive(self, message: Any) -> None:
        command: Command | None = None
        if message.type == "note_on" and message.velocity:
            command = self._tap(message.velocity)
        elif message.type == "control_change" and message.control in (SUSTAIN, SOSTENUTO, SOFT):
            command = self._pedal(message.control, message.value)
        elif message.type == "control_change" and message.control not in _UNLEARNED:
            knob = message.channel + 1, message.control
            self._learn(knob)
            command = self.knobs.turn(knob, message.value, self._session.snapshot, time.monotonic())
        if command:
            same_device = _device(self.name) == _device(self._session.report.output)
            self._session.send(Heard(command, bytes(message.bytes()), same_device))

    def _tap(self, velocity: int | None) -> Tap | None:
        """Keys beat time only when asked to, since a student may be playing on them."""
        return Tap(velocity) if self._session.snapshot.rehearsal.baton != "off" else None

    def _pedal(self, controller: int, value: int) -> Tap | None:
        if value >= _PEDAL_DOWN and controller not in self._pedals_down:
            self._pedals_down.add(controller)
            return self._tap(None)
        if value <= _PEDAL_UP:
            self._pedals_down.discard(controller)
        return None

    def _learn(self, knob: tuple[int, int]) -> None:
        target, self.learning = self.learning, None
        if target:
            self.knobs.bind(knob, target)
            notice = f"Controller {knob[1]} on channel {knob[0]} now moves {target}"
            try:
                remember(knobs=self.knobs.bindings)
            except (SettingsError, PdmError) as fault:
                notice += f", but this was not saved: {fault}"
            self._session.notices.append(notice)


def _device(port_name: str) -> str:
    """ALSA and JACK put the device before a colon."""
    return port_name.partition(":")[0].lower()
