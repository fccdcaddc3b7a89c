"""A connection to another device's or program's port, which notices when it is lost and can be made again."""

import os
import time
from itertools import count

from sequencer.errors import OutputError
from sequencer.outputs.binding import WINDOWS, Client
from sequencer.outputs.midi_system import OWN_PREFIX, MidiSystem, PortName
from sequencer.outputs.midi_thread import on_midi_thread
from sequencer.outputs.subscriptions import Subscription, subscription

_ASLEEP_S = 5.0  # this long between two checks, and the computer has probably slept
_serials = count(1)


class Link:
    """Used by one thread at a time. Raises OutputError if the port cannot be found or opened."""

    def __init__(self, wanted: str, *, inputs: bool = False) -> None:
        self.client: Client | None = None  # None while the port is away
        self._inputs = inputs
        self._checked_s = time.time()
        self._subscription: Subscription | None = None
        self._system = MidiSystem(inputs=inputs)
        try:
            self._connect(self._system.find(wanted))
        except OutputError:
            self._system.close()
            raise

    @property
    def name(self) -> str:
        return self._port.name

    def is_called(self, wanted: str) -> bool:
        """Whether these words would choose this port."""
        try:
            found = self._system.find(wanted)
        except OutputError:
            return False
        return found == self._port or (found.name == self.name and self._port not in self._system.ports())

    def check(self) -> None:
        """Raises OutputError at least once for each break, since messages may have been lost in it."""
        if self.client is None:
            ports = [port for port in self._system.ports() if port.name == self.name]
            if not ports:
                raise OutputError(f"{self.name} has gone")
            self._connect(self._port if self._port in ports else ports[0])
        elif not self._holds():
            self.disconnect()
            raise OutputError(f"{self.name} has gone")

    @on_midi_thread
    def disconnect(self) -> None:
        """The next check connects again."""
        for held in (self._subscription, self.client):
            if held:
                held.close()
        self.client = self._subscription = None

    def close(self) -> None:
        self.disconnect()
        self._system.close()

    def _holds(self) -> bool:
        if self._subscription:
            return self._subscription.holds()
        # The wall clock, because the others may stand still while the computer sleeps.
        before_s, self._checked_s = self._checked_s, time.time()
        return self._checked_s - before_s < _ASLEEP_S and any(
            port.name == self.name if port.api == WINDOWS else port == self._port
            for port in self._system.ports()
        )

    @on_midi_thread
    def _connect(self, port: PortName) -> None:
        kind, client = self._system.kind, None
        own_name = f"{OWN_PREFIX}{os.getpid()}-{next(_serials)}-{kind}"
        try:
            client = Client(port.api, own_name, inputs=self._inputs)
            client.open(port.full, own_name)
        except OutputError as fault:
            if client:
                client.close()
            raise OutputError(
                f"the MIDI {kind} {port.name!r} cannot be opened ({fault}); "
                "close any other program that is using it, or plug it in again"
            ) from None
        self.client, self._port, self._checked_s = client, port, time.time()
        self._subscription = subscription(port.api, own_name, own_name, port.full, inputs=self._inputs)
