"""The machine's MIDI systems (ALSA, JACK, CoreMIDI, Windows), and finding a port among them by name."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from pdmfile.files import plain
from sequencer.errors import OutputError

_APIS = ("MACOSX_CORE", "WINDOWS_MM", "LINUX_ALSA", "UNIX_JACK")
_NUMBERS = re.compile(r" \d+:\d+$")  # ALSA's, which change from run to run
_WINDOWS_INDEX = re.compile(r" \d+$")  # which changes when another device comes or goes
_LOOPBACK = "midi through"
NO_SYSTEM = "no MIDI system is running (on Linux: load the snd-seq module, or start JACK)"


@dataclass(frozen=True)
class PortName:
    api: str
    full: str

    @property
    def name(self) -> str:
        """The part of the name that lasts."""
        return plain((_WINDOWS_INDEX if self.api == "WINDOWS_MM" else _NUMBERS).sub("", self.full))

    @property
    def is_loopback(self) -> bool:
        return _LOOPBACK in self.full.lower()


class MidiSystem:
    """Holds a client of each system that is running, since opening one is too slow to do while playing."""

    def __init__(self, *, inputs: bool = False) -> None:
        self.clients: dict[str, Any] = {}
        self._kind = "input" if inputs else "output"
        os.environ.setdefault("JACK_NO_START_SERVER", "1")
        try:
            import rtmidi
        except ImportError as fault:
            absent = fault.name == "rtmidi"
            mend = (
                "run `pip install python-rtmidi`, which needs a C++ compiler"
                if absent
                else "install libasound2"
            )
            raise OutputError(f"MIDI ports cannot be used ({fault}); {mend}") from None
        for api in _APIS:
            if (code := getattr(rtmidi, f"API_{api}")) in rtmidi.get_compiled_api():
                with quiet(), suppress(SystemError, rtmidi.RtMidiError):
                    self.clients[api] = (rtmidi.MidiIn if inputs else rtmidi.MidiOut)(code, "agogic-watch")

    def ports(self) -> list[PortName]:
        return [PortName(api, full) for api, client in self.clients.items() for full in client.get_ports()]

    def has(self, found: PortName) -> bool:
        """Whether an open port is still there. On ALSA, one with new numbers has been away."""
        same = (
            port.name == found.name if port.api == "WINDOWS_MM" else port == found for port in self.ports()
        )
        return any(same)

    def find(self, wanted: str) -> PortName:
        ports, part = self.ports(), _NUMBERS.sub("", wanted).strip().lower()
        matches = [port for port in ports if part and (part in port.name.lower() or port.full == wanted)]
        matches = (
            [port for port in matches if port.full == wanted]
            or [port for port in matches if port.name.lower() == part]
            or [port for port in matches if not port.is_loopback]
            or matches
        )
        if len({port.name for port in matches}) == 1:
            return matches[0]
        names = ", ".join(repr(port.name) for port in matches or ports)
        if matches:
            raise OutputError(f"{wanted!r} fits several MIDI {self._kind}s: {names}; give more of the name")
        others = f"there are {names}" if ports else "there are none" if self.clients else NO_SYSTEM
        raise OutputError(f"no MIDI {self._kind} has {wanted!r} in its name; {others}")

    def open(self, api: str, name: str, **options: object) -> Any:
        import mido

        backend = mido.Backend(f"mido.backends.rtmidi/{api}", use_environ=False)
        try:
            with quiet():
                return (backend.open_input if self._kind == "input" else backend.open_output)(name, **options)
        except Exception as fault:  # rtmidi's errors share no base with mido's
            raise OutputError(f"the MIDI {self._kind} {name!r} cannot be opened: {fault}") from None

    def close(self) -> None:
        with quiet():
            while self.clients:
                self.clients.popitem()[1].delete()


def list_ports(*, inputs: bool = False) -> list[PortName]:
    """Raises OutputError where there is no MIDI system."""
    system = MidiSystem(inputs=inputs)
    try:
        if not system.clients:
            raise OutputError(NO_SYSTEM)
        return system.ports()
    finally:
        system.close()


@contextmanager
def quiet() -> Iterator[None]:
    """ALSA and JACK print their troubles straight to standard error."""
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
