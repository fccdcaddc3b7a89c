"""Real and virtual MIDI ports."""

import time
from collections.abc import Sequence
from typing import Any

import mido

from sequencer.errors import OutputError
from sequencer.outputs.midi_system import NO_SYSTEM, MidiSystem, quiet

_DRAIN_S = 0.06  # JACK sends a period late, and closing a port drops what is waiting


class _MidoOutput:
    name: str
    _port: Any = None

    def send(self, messages: Sequence[bytes]) -> None:
        if self._port is None:
            raise OutputError(f"{self.name} has gone")
        try:
            for data in messages:
                self._port.send(mido.Message.from_bytes(data))
        except Exception as fault:  # rtmidi's errors share no base with mido's
            raise OutputError(f"{self.name} takes no MIDI ({fault})") from None

    def close(self) -> None:
        time.sleep(_DRAIN_S)
        self._disconnect()

    def _disconnect(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with quiet():
                port.close()


class Port(_MidoOutput):
    def __init__(self, wanted: str) -> None:
        self._system = MidiSystem()
        self._connect(wanted)

    def check(self) -> None:
        if self._port is not None and not self._system.has(self._found):
            self._disconnect()
            raise OutputError(f"{self.name} has gone")
        if self._port is None:
            if all(port.name != self.name for port in self._system.ports()):
                raise OutputError(f"{self.name} has gone")
            self._connect(self.name)

    def close(self) -> None:
        super().close()
        self._system.close()

    def _connect(self, wanted: str) -> None:
        self._found = self._system.find(wanted)
        self.name = self._found.name
        self._port = self._system.open(self._found.api, self._found.full)


class Virtual(_MidoOutput):
    """A port of our own, named Agogic, for another program to connect to."""

    name = "virtual"

    def __init__(self) -> None:
        system = MidiSystem()
        api = next(iter(system.clients), None)
        system.close()
        if api is None:
            raise OutputError(f"a virtual port cannot be made: {NO_SYSTEM}")
        if api == "WINDOWS_MM":
            raise OutputError("Windows has no virtual ports; make one with loopMIDI, and give its name")
        self._port = system.open(api, "out", virtual=True, client_name="Agogic")

    def check(self) -> None:
        """It lasts as long as we do."""
