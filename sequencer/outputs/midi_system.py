"""The machine's MIDI systems (ALSA, JACK, CoreMIDI, Windows), and finding a port among them by name."""

import re
import sys
import unicodedata
from contextlib import closing, suppress
from dataclasses import dataclass

from pdmfile.files import plain
from sequencer.errors import OutputError
from sequencer.outputs.binding import WINDOWS, Client, load_binding
from sequencer.outputs.midi_thread import on_midi_thread

OWN_PREFIX = "agogic-link-"  # our end of a connection, which is no port to choose
_NUMBERS = re.compile(r" \d+:\d+$")  # ALSA's, which change from run to run
_WINDOWS_INDEX = re.compile(r" \d+$")  # which changes when another device comes or goes
_DIRECTION = re.compile(r"\b(midi ?)?(in|out)(put)?\d*\b|[()]")  # as in "MIDIIN2 (Piano)" or "Piano Out"
_LOOPBACK = "midi through"


class NoSuchPortError(OutputError):
    """No port has the name, as opposed to one that is there and cannot be opened."""


@dataclass(frozen=True)
class PortName:
    api: str
    full: str

    @property
    def name(self) -> str:
        """The part of the name that lasts."""
        return plain((_WINDOWS_INDEX if self.api == WINDOWS else _NUMBERS).sub("", self.full))

    @property
    def is_loopback(self) -> bool:
        return _LOOPBACK in self.full.lower()


class MidiSystem:
    """Holds a client of each system that is running, since opening one is too slow to do while playing."""

    @on_midi_thread
    def __init__(self, *, inputs: bool = False) -> None:
        self.clients: dict[str, Client] = {}
        self.kind = "input" if inputs else "output"
        for api in load_binding().apis:
            with suppress(OutputError):
                self.clients[api] = Client(api, "agogic-watch", inputs=inputs)

    @on_midi_thread
    def ports(self) -> list[PortName]:
        return [
            PortName(api, full)
            for api, client in self.clients.items()
            for full in client.names()
            if full and not full.startswith(OWN_PREFIX)
        ]

    def find(self, wanted: str) -> PortName:
        ports, part = self.ports(), _folded(_NUMBERS.sub("", wanted).strip())
        matches = [port for port in ports if part and (part in _folded(port.name) or port.full == wanted)]
        matches = (
            [port for port in matches if port.full == wanted]
            or [port for port in matches if _folded(port.name) == part]
            or [port for port in matches if not port.is_loopback]
            or matches
        )
        if len({port.name for port in matches}) == 1:
            return matches[0]
        names = ", ".join(repr(port.name) for port in matches or ports)
        if matches:
            raise OutputError(f"{wanted!r} fits several MIDI {self.kind}s: {names}; give more of the name")
        others = f"there are {names}" if ports else "there are none" if self.clients else no_system()
        raise NoSuchPortError(f"no MIDI {self.kind} has {wanted!r} in its name; {others}")

    @on_midi_thread
    def close(self) -> None:
        while self.clients:
            self.clients.popitem()[1].close()


def list_ports(*, inputs: bool = False) -> list[PortName]:
    """Raises OutputError where there is no MIDI system."""
    with closing(MidiSystem(inputs=inputs)) as system:
        if not system.clients:
            raise OutputError(no_system())
        return system.ports()


def no_system() -> str:
    mend = "load the snd-seq module, or start JACK" if sys.platform == "linux" else "restart the computer"
    return f"no MIDI system is running ({mend})"


def same_device(one: str, other: str) -> bool:
    """Whether two ports' names are of one device. ALSA and JACK put the device before a colon."""
    first, second = (_DIRECTION.sub("", _folded(name.partition(":")[0])).split() for name in (one, other))
    return first == second


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
