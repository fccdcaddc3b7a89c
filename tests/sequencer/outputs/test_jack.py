"""Real MIDI ports, on a JACK server of the test's own."""

import random
from contextlib import closing

import mido
import pytest

from pdmfile import write_pdm
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.preferences import load_preferences
from sequencer.live.session import Session
from sequencer.outputs.binding import JACK
from sequencer.remote.midi_control import MidiControl
from sequencer.rendering.performance import perform
from tests.live import Keyboard, eventually, family
from tests.making import random_piece, rehearse, scale
from tests.sequencer.outputs.real_ports import an_input_that_blinks, an_output_that_blinks, unplugging


def listen(backend, receive, name="Disklavier"):
    return backend.open_input("in", virtual=True, client_name=name, callback=receive)


def test_every_message_arrives_and_the_port_is_remembered(jack_midi, launch, tmp_path):
    music, received = random_piece(random.Random(1), 80), []
    write_pdm(music, tmp_path / "a.pdm")
    setup = *c.use_palette(load_palette("kv1")), c.Set({"tempo": 4})
    expected = [message.data for message in perform(music, load_instrument("generic"), setup).messages]
    with listen(jack_midi, lambda message: received.append(bytes(message.bytes()))):
        process = launch("play", tmp_path / "a.pdm", "--out", "disklav", "--palette", "kv1", "--tempo", 4)
        assert process.wait(60) == 0
        eventually(lambda: len(received) > len(expected))
    assert len(expected) > 100
    assert received[: len(expected)] == expected
    assert "try --instrument disklavier" in process.stderr.read()
    assert load_preferences().output == "Disklavier:in"


def test_a_port_is_used_unasked_only_once_it_was_chosen_and_then_with_its_instrument(
    jack_midi, launch, tmp_path
):
    (tmp_path / "a.pdm").write_text("0 NOTE 60 3 0 50;")
    keyboard = Keyboard()
    with listen(jack_midi, keyboard.take):
        for flags in ([], ["--out", "Disklavier", "--instrument", "disklavier"], []):
            assert launch("play", tmp_path / "a.pdm", *flags).wait(60) == 0
    assert [message.channel for message in keyboard.struck] == [0, 0]


def test_ports_are_listed_and_a_wrong_name_is_told(jack_midi, agogic):
    with listen(jack_midi, print, "Piano one"), listen(jack_midi, print, "Piano two"):
        assert "Piano two:in" in agogic("ports")[1]
        assert "fits several MIDI outputs" in agogic("play", "minuet", "--out", "piano")[2]
        assert "no MIDI output has 'organ'" in agogic("play", "minuet", "--out", "organ")[2]


def test_a_virtual_port_can_be_connected_to(jack_midi, launch, held):
    launch("play", held, "--out", "virtual")
    name = eventually(lambda: next((name for name in jack_midi.get_input_names() if "Agogic" in name), None))
    keyboard = Keyboard()
    with jack_midi.open_input(name, callback=keyboard.take):
        assert eventually(lambda: keyboard.struck)[0].note >= 50


def test_a_port_that_vanishes_is_told_of(jack_midi, launch, held):
    keyboard = Keyboard()
    with listen(jack_midi, keyboard.take, "Piano"):
        process = launch("play", held, "--out", "Piano")
        eventually(lambda: 30 in keyboard.down)
    assert "Piano:in has gone; paused" in process.stderr.readline()


@pytest.mark.parametrize("trial", [unplugging, an_output_that_blinks, an_input_that_blinks])
def test_a_port_is_used_again_when_it_is_back(jack_midi, trial):
    trial(JACK)


@pytest.mark.parametrize("victim", ["agogic", "spawn_main"])
def test_a_killed_process_leaves_the_port_silent(jack_midi, launch, held, victim):
    keyboard = Keyboard()
    with listen(jack_midi, keyboard.take):
        processes = family(process := launch("play", held, "--out", "Disklavier"))
        eventually(lambda: {30, "pedal"} <= keyboard.down)
        processes = [each for each in family(process) if victim in " ".join(each.cmdline()[2:])] or processes
        processes[0].kill()
        eventually(lambda: not keyboard.down)
        process.wait(30)


def test_a_knob_is_learned_and_saved_and_keys_and_pedals_beat_time(jack_midi, fifo):
    with (
        jack_midi.open_output("out", virtual=True, client_name="Knobs") as knobs,
        closing(Session(load_instrument("generic"))) as session,
        closing(MidiControl(session, "knobs")) as control,
    ):
        session.use_output(fifo.out)
        session.load(scale())
        session.send(rehearse(baton="strict"))
        session.sync()
        control.learning = "level"
        for value in (100, 50):
            knobs.send(mido.Message("control_change", channel=2, control=21, value=value))
        eventually(lambda: session.snapshot.values["level"] == -15)
        knobs.send(mido.Message("note_on", note=100))
        eventually(lambda: session.snapshot.state == "waiting")
        knobs.send(mido.Message("control_change", control=67, value=127))
        eventually(lambda: len(fifo.read().struck) == 2)
    assert [(message.note, message.velocity) for message in fifo.struck] == [(40, 27), (41, 27)]
    assert load_preferences().knobs == {(3, 21): "level"}
