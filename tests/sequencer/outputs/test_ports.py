"""Ports under both bindings, on a stand-in for each MIDI system."""

import builtins
import sys
import threading
import time
from contextlib import closing
from random import Random

import pytest

from sequencer import OutputError
from sequencer.outputs import binding
from sequencer.outputs.link import Link
from sequencer.outputs.midi_input import MidiInput
from sequencer.outputs.midi_system import list_ports, same_device
from sequencer.outputs.port import Port, Virtual
from tests.live import eventually

NOTE = bytes.fromhex("903c40")


def goes_and_returns(port):
    with pytest.raises(OutputError, match="has gone"):
        port.check()
    port.check()


def test_an_alsa_port_is_found_again_under_new_numbers_and_a_loopback_is_passed_over(midi):
    midi.api = binding.ALSA
    midi.plug("Midi Through:Midi Through Port-0 14:0")
    piano = midi.plug("Piano:Piano MIDI 1 24:0")
    port = Port("midi")
    midi.unplug(piano)
    piano = midi.plug("Piano:Piano MIDI 1 28:0")
    goes_and_returns(port)
    port.send([NOTE])
    assert (port.name, piano.received) == ("Piano:Piano MIDI 1", [NOTE])


def test_a_windows_port_stays_open_when_another_device_goes(midi):
    knobs, piano = midi.plug("Knobs"), midi.plug("Disklavier")
    port = Port("Disklavier 1")
    midi.unplug(knobs)
    port.check()
    port.send([NOTE])
    assert (port.name, piano.received) == ("Disklavier", [NOTE])


def test_a_port_that_refuses_a_message_is_opened_again_though_it_was_listed_throughout(midi):
    piano = midi.plug("Piano")
    port = Port("piano")
    piano.clients.clear()
    with pytest.raises(OutputError, match=r"takes no MIDI \(error sending MIDI message\)"):
        port.send([NOTE])
    port.check()
    port.send([NOTE])
    assert piano.received == [NOTE]


def test_after_the_computer_has_slept_a_port_is_opened_again(midi, monkeypatch):
    midi.api = binding.CORE_MIDI
    piano = midi.plug("Piano")
    port = Port("piano")
    piano.clients.clear()
    monkeypatch.setattr(time, "time", lambda later=time.time() + 60: later)  # noqa: B008
    goes_and_returns(port)
    port.send([NOTE])
    assert piano.received == [NOTE]


@pytest.mark.parametrize("moment", ["name", "open"])
@pytest.mark.parametrize("last", [True, False])
def test_another_programs_port_may_go_at_any_moment(midi, moment, last):
    midi.api = binding.ALSA
    other, piano = midi.plug("Other:in 128:0"), midi.plug("Piano:in 129:0")
    organ = None if last else midi.plug("Organ:in 130:0")
    midi.meanwhile[moment] = lambda: midi.unplug(other)
    port = Port("piano")
    midi.devices.insert(0, other)
    midi.meanwhile["name"] = lambda: midi.unplug(other)
    port.check()
    port.send([NOTE])
    assert piano.received == [NOTE]
    assert not (organ and organ.clients)


def test_a_port_is_found_though_another_comes_and_goes_during_every_listing(midi, monkeypatch):
    midi.api = binding.ALSA
    piano, chance, listed = midi.plug("Piano:in 129:0"), Random(0), midi.listed
    other = midi.plug("Other:in 128:0")

    def restless():
        if chance.random() < 0.2:
            midi.devices[:] = [piano] if other in midi.devices else [other, piano]
        return listed()

    monkeypatch.setattr(midi, "listed", restless)
    for _ in range(300):
        assert "Piano:in" in [port.name for port in list_ports()]
        Link("piano").close()


def test_a_busy_port_is_called_busy_and_leaves_no_client_behind(midi):
    midi.plug("Piano").clients.append("another program")
    with pytest.raises(OutputError, match=r"'Piano' cannot be opened .* close any other program"):
        Port("piano")
    assert midi.clients == []


def test_coremidi_shows_a_new_port_to_every_thread(midi, monkeypatch):
    midi.api = binding.CORE_MIDI
    monkeypatch.setattr(sys, "platform", "darwin")
    first = threading.Thread(target=list_ports)
    first.start()
    first.join()
    piano = midi.plug("Piano")
    assert [port.name for port in list_ports()] == ["Piano"]
    with closing(Port("piano")) as port:
        port.send([NOTE])
        midi.unplug(piano)
        with pytest.raises(OutputError, match="has gone"):
            port.check()


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_name_keeps_its_letters(midi, encoding):
    midi.plug("Flügel".encode(encoding))
    assert Port("FLU\u0308GEL").name == "Flügel"


def test_windows_has_no_virtual_port(midi):
    with pytest.raises(OutputError, match="loopMIDI"):
        Virtual()


@pytest.mark.parametrize(
    ("platform", "fault", "mend"),
    [
        ("win32", ImportError("DLL load failed while importing _rtmidi"), "Visual C\\+\\+ Redistributable"),
        ("linux", ImportError("libasound.so.2: cannot open shared object file"), "install libasound2"),
        ("darwin", None, "pip install"),
    ],
)
def test_a_binding_that_does_not_load_gets_its_platforms_mend(midi, monkeypatch, platform, fault, mend):
    def refuse(name, *arguments, real=builtins.__import__):
        if name in ("rtmidi", "supriya_midi"):
            raise fault or ModuleNotFoundError(name=name)
        return real(name, *arguments)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match=mend):
        patch.setattr(sys, "platform", platform)
        patch.setattr(builtins, "__import__", refuse)
        list_ports()


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("DKV:DKV MIDI 1", "DKV:DKV MIDI 2", True),
        ("MIDIIN2 (Enspire)", "MIDIOUT2 (Enspire)", True),
        ("UM-ONE MIDI In", "UM-ONE MIDI Out", True),
        ("Keystation In", "Disklavier Out", False),
    ],
)
def test_an_input_and_an_output_of_one_device(one, other, same):
    assert same_device(one, other) == same


def test_listeners_share_an_input_that_opens_only_once_and_get_only_whole_channel_messages(midi):
    keys, first, second = midi.plug("Keys"), [], []
    one = MidiInput("keys", lambda data, _: first.append(data), print)
    with closing(MidiInput("Keys 0", lambda data, _: second.append(data), print)):
        keys.play(b"\xfa", b"\x90\x3c", b"\x90\x3c\xf8", NOTE)
        eventually(lambda: second)
        one.close()
        one.close()
        keys.play(NOTE)
        eventually(lambda: len(second) == 2)
    assert (first, second, midi.clients) == ([NOTE], [NOTE, NOTE], [])


def test_programs_and_channel_pressure_are_whole_at_two_bytes(midi):
    keys, heard = midi.plug("Keys"), []
    with closing(MidiInput("keys", lambda data, _: heard.append(data), print)):
        keys.play(b"\xd0\x40", b"\xc0\x01", b"\xa0\x3c\x40", NOTE)
        eventually(lambda: NOTE in heard)
    assert [len(data) for data in heard] == [2, 2, 3, 3]


def test_an_input_tells_when_it_goes_and_is_heard_again_when_it_is_back(midi):
    keys, heard, news = midi.plug("Keys"), [], []
    with closing(MidiInput("keys", lambda data, _: heard.append(data), news.append)):
        midi.unplug(keys)
        eventually(lambda: news)
        keys = midi.plug("Keys")
        eventually(lambda: news == ["Keys has gone", "Keys is back"])
        keys.play(NOTE)
        assert eventually(lambda: heard) == [NOTE]


def test_the_plain_install_has_a_binding_for_this_system():
    system = {"linux": binding.ALSA, "darwin": binding.CORE_MIDI, "win32": binding.WINDOWS}[sys.platform]
    assert system in binding.load_binding().apis
