"""A stand-in for a binding and the MIDI system under it, as RtMidi's and the systems' documentation tell.

Ports are opened by index. An error goes to the error callback, and the call then returns. Windows opens
a port once only and numbers its names. CoreMIDI shows changes only to the thread of its first client.
"""

import sys
import threading
from collections import deque
from dataclasses import dataclass, field
from types import SimpleNamespace

import pytest

from sequencer.outputs import binding

APIS = {binding.CORE_MIDI: 1, binding.ALSA: 2, binding.JACK: 3, binding.WINDOWS: 4}


@dataclass(eq=False)
class Device:
    name: bytes
    received: list = field(default_factory=list)
    clients: list = field(default_factory=list)

    def play(self, *messages):
        for client in self.clients:
            client.waiting += [list(message) for message in messages]


class System:
    def __init__(self):
        self.api, self.devices, self.clients = binding.WINDOWS, [], []
        self.first_thread = self.first_devices = None
        self.meanwhile = {}  # what happens just before a client's next "name" or "open"

    def plug(self, name):
        self.devices.append(Device(name.encode() if isinstance(name, str) else name))
        return self.devices[-1]

    def unplug(self, device):
        self.devices.remove(device)
        device.clients.clear()

    def listed(self):
        stale = self.api == binding.CORE_MIDI and threading.current_thread() is not self.first_thread
        return self.first_devices if stale else self.devices


class Client:
    def __init__(self, system):
        self.system, self.device, self.waiting = system, None, deque()
        system.clients.append(self)
        if system.first_thread is None:
            system.first_thread, system.first_devices = threading.current_thread(), list(system.devices)

    def set_error_callback(self, callback):
        self.fail = lambda text: callback(0, f"MidiApi::call: {text}.", None)

    def get_port_count(self):
        return len(self.system.listed())

    def name_bytes(self, index):
        self.system.meanwhile.pop("name", bool)()
        if index >= len(devices := self.system.listed()):
            self.fail("error looking for port name")
            return b""
        return devices[index].name + (b" %d" % index) * (self.system.api == binding.WINDOWS)

    def open_port(self, index, own_name):
        self.system.meanwhile.pop("open", bool)()
        if index >= len(devices := self.system.listed()):
            self.fail("the 'portNumber' argument is invalid")
        elif self.system.api == binding.WINDOWS and devices[index].clients:
            self.fail("error creating Windows MM MIDI output port")
        else:
            self.device = devices[index]
            self.device.clients.append(self)

    def send_message(self, data):
        if self in self.device.clients:
            self.device.received.append(bytes(data))
        elif self.system.api == binding.WINDOWS:
            self.fail("error sending MIDI message")

    def get_message(self):
        return (self.waiting.popleft(), 0.0) if self.waiting else None

    def close_port(self):
        if self.device and self in self.device.clients:
            self.device.clients.remove(self)
        self.device = None

    def delete(self):
        self.system.clients.remove(self)


def python_rtmidi(system):
    class Midi(Client):
        def get_port_name(self, index, encoding="auto"):
            name = self.name_bytes(index)
            return (name.decode("latin-1") if encoding else name) or None

    return SimpleNamespace(
        __version__="1.5.8",
        _rtmidi=SimpleNamespace(__file__="absent"),
        get_compiled_api=lambda: [APIS[system.api]],
        **dict.fromkeys(("MidiIn", "MidiOut"), lambda api, name: Midi(system)),
        **{f"API_{api}": code for api, code in APIS.items()},
    )


def supriya_midi(system):
    class Midi(Client):
        def get_port_name(self, index):
            return self.name_bytes(index).decode()

    return SimpleNamespace(
        __version__="26.10b4",
        rtmidi_ext=SimpleNamespace(__file__="absent"),
        get_compiled_apis=lambda: [APIS[system.api]],
        **dict.fromkeys(("MidiIn", "MidiOut"), lambda api, name: Midi(system)),
        RtMidiAPI=SimpleNamespace(**APIS),
    )


@pytest.fixture(params=["rtmidi", "supriya_midi"])
def midi(request, monkeypatch):
    """The System, under each binding in turn. It is Windows, unless `api` is set before its first use."""
    system = System()
    for name, make in (("rtmidi", python_rtmidi), ("supriya_midi", supriya_midi)):
        monkeypatch.setitem(sys.modules, name, make(system) if name == request.param else None)
    binding.load_binding.cache_clear()
    yield system
    binding.load_binding.cache_clear()
