"""Real and virtual MIDI ports, as outputs."""

import time
from collections.abc import Sequence
from contextlib import closing

from sequencer.errors import OutputError
from sequencer.outputs.binding import WINDOWS, Client
from sequencer.outputs.link import Link
from sequencer.outputs.midi_system import MidiSystem, no_system
from sequencer.outputs.midi_thread import on_midi_thread

_DRAIN_S = 0.06  # JACK sends a period late, and closing a port drops what is waiting


class Port:
    def __init__(self, wanted: str) -> None:
        self._link = Link(wanted)
        self.name = self._link.name

    def send(self, messages: Sequence[bytes]) -> None:
        if self._link.client is None:
            raise OutputError(f"{self.name} has gone")
        try:
            _send(self._link.client, messages, self.name)
        except OutputError:
            self._link.disconnect()  # Windows goes on listing a dead port, and only opening it again helps
            raise

    def check(self) -> None:
        self._link.check()

    def release_for(self, wanted: str) -> None:
        """Let go of the port if it is the one wanted, since Windows opens a port only once."""
        if self._link.is_called(wanted):
            time.sleep(_DRAIN_S)
            self._link.disconnect()

    def close(self) -> None:
        time.sleep(_DRAIN_S)
        self._link.close()


class Virtual:
    """A port of our own, named Agogic, for another program to connect to."""

    name = "virtual"

    @on_midi_thread
    def __init__(self) -> None:
        with closing(MidiSystem()) as system:
            api = next(iter(system.clients), None)
        if api == WINDOWS:
            raise OutputError("Windows has no virtual ports; make one with loopMIDI, and give its name")
        try:
            if api is None:
                raise OutputError(no_system())
            self._client = Client(api, "Agogic", inputs=False)
            self._client.open_virtual("out")
        except OutputError as fault:
            raise OutputError(f"a virtual port cannot be made: {fault}") from None

    def send(self, messages: Sequence[bytes]) -> None:
        _send(self._client, messages, self.name)

    def check(self) -> None:
        """It lasts as long as we do."""

    @on_midi_thread
    def close(self) -> None:
        time.sleep(_DRAIN_S)
        self._client.close()


def _send(client: Client, messages: Sequence[bytes], name: str) -> None:
    try:
        for data in messages:
            client.send(data)
    except OutputError as fault:
        raise OutputError(f"{name} takes no MIDI ({fault})") from None
