"""One interface to RtMidi over two bindings: python-rtmidi, or supriya-midi where that has no wheel."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

from sequencer.errors import OutputError

CORE_MIDI, WINDOWS, ALSA, JACK = "MACOSX_CORE", "WINDOWS_MM", "LINUX_ALSA", "UNIX_JACK"
SYSTEM_NAMES = {CORE_MIDI: "CoreMIDI", WINDOWS: "Windows MIDI", ALSA: "ALSA", JACK: "JACK"}
_LISTINGS = 12  # tries at a list of ports that holds still,
_ALIKE = 3  # which means this many in a row that agree
_OPENINGS = 40  # tries at opening a port while the list moves,
_BACK_OFF_S = 0.0005  # each after a longer wait, so as not to keep in step with what moves it
_quieting = threading.RLock()


@dataclass(frozen=True)
class Binding:
    name: str  # and version
    module: Any  # with MidiIn and MidiOut
    apis: dict[str, Any]  # the code of each MIDI system that it was built for
    library: str  # the compiled file, which is linked to those systems' libraries
    name_bytes: Callable[[Any, int], bytes]  # of a client's port


@cache
def load_binding() -> Binding:
    """Raises OutputError, with the mend for this platform."""
    os.environ.setdefault("JACK_NO_START_SERVER", "1")
    broken = None
    for load in (_python_rtmidi, _supriya_midi):
        try:
            return load()
        except ImportError as fault:
            if not (isinstance(fault, ModuleNotFoundError) and fault.name in ("rtmidi", "supriya_midi")):
                broken = broken or fault
    if broken is None:
        package = "python-rtmidi" if sys.version_info < (3, 13) else "--pre supriya-midi"
        raise OutputError(
            f"MIDI ports cannot be used, as no binding is installed; run `pip install {package}`"
        )
    mends = {"win32": "install Microsoft's Visual C++ Redistributable", "linux": "install libasound2"}
    raise OutputError(f"MIDI ports cannot be used ({broken}); {mends.get(sys.platform, 'reinstall Agogic')}")


def _python_rtmidi() -> Binding:
    import rtmidi

    codes = {api: getattr(rtmidi, f"API_{api}") for api in SYSTEM_NAMES}
    return Binding(
        f"python-rtmidi {rtmidi.__version__}",
        rtmidi,
        {api: code for api, code in codes.items() if code in rtmidi.get_compiled_api()},
        rtmidi._rtmidi.__file__,
        # Left to itself, it takes UTF-8 for Latin-1 on Windows and for Mac Roman on macOS.
        lambda client, index: client.get_port_name(index, encoding=None) or b"",
    )


def _supriya_midi() -> Binding:
    import supriya_midi

    def name_bytes(client: Any, index: int) -> bytes:
        try:
            return bytes(client.get_port_name(index), "utf-8")
        except UnicodeDecodeError as fault:
            return bytes(fault.object)

    codes = {api: getattr(supriya_midi.RtMidiAPI, api) for api in SYSTEM_NAMES}
    return Binding(
        f"supriya-midi {supriya_midi.__version__}",
        supriya_midi,
        {api: code for api, code in codes.items() if code in supriya_midi.get_compiled_apis()},
        supriya_midi.rtmidi_ext.__file__,
        name_bytes,
    )


class Client:
    """A client of one MIDI system, with at most one port open. Its faults are all OutputErrors.

    An input is polled, and never given a callback: both bindings hold the GIL while closing waits for
    the callback's thread, which may be waiting for the GIL.
    """

    def __init__(self, api: str, name: str, *, inputs: bool) -> None:
        self._binding = binding = load_binding()
        # Errors are collected, because an exception that passes through RtMidi mutes all its later ones.
        errors: list[str] = []
        self._errors = errors
        with quiet():
            kind = binding.module.MidiIn if inputs else binding.module.MidiOut
            self._raw = self._call(kind, binding.apis[api], name)
            self._raw.set_error_callback(lambda _kind, text, _data: errors.append(text))
            if api == JACK:  # with no server, one binding fails only at the first use
                try:
                    self._call(self._raw.get_port_count)
                except OutputError:
                    self._raw.delete()
                    raise

    def names(self) -> list[str]:
        """RtMidi lists by index, and the indices shift whenever any program's port comes or goes."""
        listings: list[list[str]] = []
        for _ in range(_LISTINGS):
            listings.append(names := self._listing())
            if listings[-_ALIKE:] == [names] * _ALIKE and all(names):
                return names
        return list(dict.fromkeys(chain(*reversed(listings))))  # any one of them may have skipped a port

    def open(self, full_name: str, own_name: str) -> None:
        """A fault is believed only while the list of ports holds still, since they are opened by index."""
        moved = False
        for attempt in range(1, _OPENINGS + 1):
            with quiet():
                names = self._listing()
                try:
                    if full_name not in names:
                        raise OutputError("it has gone")
                    self._call(self._raw.open_port, index := names.index(full_name), own_name)
                except OutputError:
                    moved = moved or not all(names) or self._listing() != names
                    if attempt == (_OPENINGS if moved else _ALIKE):
                        raise
                else:
                    if self._name(index) == full_name:
                        return
                    moved = True
                self._raw.close_port()
            time.sleep(attempt * _BACK_OFF_S)
        raise OutputError("the list of ports keeps changing")

    def open_virtual(self, own_name: str) -> None:
        with quiet():
            self._call(self._raw.open_virtual_port, own_name)

    def send(self, data: bytes) -> None:
        self._call(self._raw.send_message, data)

    def receive(self) -> bytes | None:
        """The next message that is waiting. RtMidi leaves out clock, active sensing and system exclusive."""
        message = self._raw.get_message()
        return bytes(message[0]) if message else None

    def close(self) -> None:
        with quiet():
            self._raw.close_port()
            self._raw.delete()

    def _listing(self) -> list[str]:
        names = [self._name(index) for index in range(self._raw.get_port_count())]
        return names + [""] * (self._raw.get_port_count() != len(names))  # a blank shows that it moved

    def _name(self, index: int) -> str:
        """Empty for a port that has just gone."""
        data = self._binding.name_bytes(self._raw, index)
        self._errors.clear()
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("latin-1")

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        self._errors.clear()
        try:
            result = function(*arguments)
        except Exception as fault:  # the bindings' errors have no common base
            self._errors.append(str(fault))
        else:
            if not self._errors:
                return result
        raise OutputError(self._errors[0].rpartition(": ")[2].rstrip(".!"))


@contextmanager
def quiet() -> Iterator[None]:
    """ALSA and JACK print their troubles straight to standard error."""
    with _quieting:
        saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
        try:
            os.dup2(nowhere, 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            os.close(nowhere)
