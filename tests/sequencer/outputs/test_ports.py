"""Port names as ALSA and Windows give them, with a stand-in for the MIDI system."""

from types import SimpleNamespace

import pytest

from sequencer import OutputError
from sequencer.outputs.midi_system import MidiSystem
from sequencer.outputs.port import Port


@pytest.fixture
def system(monkeypatch):
    """Set its `api` and `names`; `opened` lists the ports that were opened."""
    state = SimpleNamespace(api="LINUX_ALSA", names=[], opened=[])

    def start(self):
        self.clients, self._kind = {state.api: SimpleNamespace(get_ports=lambda: state.names)}, "output"

    def open_port(self, api, name):
        state.opened.append(name)
        return SimpleNamespace(close=lambda: None)

    monkeypatch.setattr(MidiSystem, "__init__", start)
    monkeypatch.setattr(MidiSystem, "open", open_port)
    return state


def test_an_alsa_port_is_found_again_under_new_numbers_and_a_loopback_is_passed_over(system):
    system.names = ["Midi Through:Midi Through Port-0 14:0", "Piano:Piano MIDI 1 24:0"]
    port = Port("midi")
    system.names = ["Piano:Piano MIDI 1 28:0"]
    with pytest.raises(OutputError, match="has gone"):
        port.check()
    port.check()
    assert (port.name, system.opened[1]) == ("Piano:Piano MIDI 1", "Piano:Piano MIDI 1 28:0")


def test_a_windows_port_stays_open_when_another_device_goes(system):
    system.api, system.names = "WINDOWS_MM", ["Knobs 0", "Disklavier 1"]
    port = Port("Disklavier 1")
    system.names = ["Disklavier 0"]
    port.check()
    assert (port.name, system.opened) == ("Disklavier", ["Disklavier 1"])
