import random
import shutil
import sys
from contextlib import closing

import pytest
from pytest import approx

from rules.catalogue import RULES
from rules.config.folders import config_folder
from rules.palettes.simple import SIMPLE
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.preferences import load_preferences, remember
from sequencer.live.session import Session
from sequencer.remote.encoders import encoding_of
from sequencer.remote.knobs import Knobs
from sequencer.remote.midi_control import MidiControl
from tests.live import ROOT, eventually
from tests.making import Run, scale

STEP_DB = 60 / 127
SPELLINGS = {
    "around 64": lambda steps: [64 + steps],
    "two's complement": lambda steps: [steps % 128],
    "sign bit": lambda steps: [abs(steps) + 64 * (steps < 0)],
    "with a 0 between": lambda steps: [0, 64 + steps],
}


def turned(run, knobs, *values):
    for value in values:
        time_ms = run.engine.now_ms + 1000
        run.at(time_ms, *knobs.turn((1, 7), value, run.snapshot, time_ms / 1000))
    return run.snapshot


def test_a_knob_takes_over_without_a_jump_and_reaches_both_ends():
    run, knobs = Run(scale(), play=False), Knobs({(1, 7): "level"})
    assert turned(run, knobs, 10).values["level"] == 0
    assert 0 < turned(run, knobs, 11).values["level"] < 0.5
    assert turned(run, knobs, 127).values["level"] == 30
    run.set(run.engine.now_ms, level=-6)
    assert -6.5 < turned(run, knobs, 126).values["level"] < -6
    assert turned(run, knobs, 0).values["level"] == -30


def test_a_knob_moves_tempo_by_ratios_and_one_axis_of_the_pad():
    assert turned(Run(scale(), play=False), Knobs({(1, 7): "tempo"}), 64, 32).values["tempo"] == approx(0.5)
    assert turned(Run(scale(), c.MovePad(0.5, 0), play=False), Knobs({(1, 7): "pad-y"}), 64, 127).pad == (
        0.5,
        1,
    )


def test_a_control_has_one_knob():
    knobs = Knobs({(1, 7): "tempo", (1, 8): "level"})
    knobs.bind((2, 9), "tempo")
    assert knobs.bindings == {(1, 8): "level", (2, 9): "tempo"}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("first", [1, -1])
def test_an_endless_knob_is_recognised_and_moves_by_its_steps(spelling, first):
    def turn(*steps):
        values = [value for count in steps for value in SPELLINGS[spelling](count)]
        return turned(run, knobs, *values).values["level"]

    run, knobs = Run(scale(), play=False), Knobs({})
    knobs.bind((1, 7), "level")
    turn(first, first, first, -first, -first)
    run.set(run.engine.now_ms, level=0)
    assert turn(1, 1, 3, 5) == approx(10 * STEP_DB, abs=0.01)
    assert turn(-2, -2) == approx(6 * STEP_DB, abs=0.01)
    assert turn(*[10] * 9) == 30
    assert turn(-1) == approx(30 - STEP_DB, abs=0.01)


def test_a_knob_that_sends_its_position_is_never_taken_for_an_endless_one():
    rng = random.Random(1)
    for start in range(128):
        values, way = [start], 1
        for _ in range(30):
            way *= rng.choice([1, 1, 1, -1])
            if (value := min(127, max(0, values[-1] + way * rng.randint(1, 6)))) != values[-1]:
                values.append(value)
            assert encoding_of(values) == "absolute", values


@pytest.mark.parametrize(
    "values", [[127, 0, 127, 0], [120, 124, *[127] * 9], [*[127] * 9, *range(126, 100, -1)]]
)
def test_nor_is_a_button_or_a_knob_that_repeats_at_its_end(values):
    assert encoding_of(values) == "absolute"


def test_knobs_for_the_speed_a_simple_slider_and_deadpan():
    run = Run(scale(), c.Set({"level": 3}), play=False)
    assert turned(run, Knobs({(1, 7): "speed"}), 64, 0).rehearsal.speed == 0.1
    rubato = next(slider for slider in SIMPLE if slider.name == "rubato")
    values = turned(run, Knobs({(1, 7): "slider-rubato"}), 0, 127).values
    assert rubato.position(values) == approx(rubato.high, abs=0.01)
    button = Knobs({(1, 7): "deadpan"})
    assert [turned(run, button, value).values["level"] for value in (127, 100, 0, 0, 127)] == [0, 0, 3, 3, 0]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_knob_moves_every_side_of_any_rule(rule):
    values = turned(Run(scale(), play=False), Knobs({(1, 7): rule.name}), 64, 127).values
    assert {values[f"{rule.name}.{side}"] for side in rule.sides} == {5}


def test_an_endless_knob_is_saved_as_such_and_works_from_its_first_step_next_time(midi):
    device, up = midi.plug("Knobs"), bytes((0xB0, 21, 65))
    with closing(Session(load_instrument("generic"))) as session:
        with closing(MidiControl(session, "knobs")) as control:
            control.learning = "level"
            device.play(up, up)
            eventually(lambda: session.snapshot.values["level"])
        assert "level, as an endless knob" in session.notices[-1]
        with closing(MidiControl(session, "knobs")):
            device.play(up)
            eventually(lambda: session.snapshot.values["level"] == approx(2 * STEP_DB, abs=0.01))


@pytest.mark.parametrize(("version", "encodings"), [(1, {}), (2, {(1, 22): "relative-64"})])
def test_each_version_of_the_settings_opens_and_survives_a_change(version, encodings):
    config_folder().mkdir(parents=True)
    shutil.copy(ROOT / f"tests/samples/settings-v{version}.toml", config_folder() / "settings.toml")
    before = load_preferences()
    remember(output="synth")
    assert before.knobs
    assert (load_preferences().knobs, load_preferences().encodings) == (before.knobs, encodings)


@pytest.mark.parametrize(
    ("platform", "stored"),
    [("win32", "FlÃ¼gel"), ("darwin", "Fl√ºgel"), ("win32", "Flügel"), ("linux", "Flügel")],
)
def test_a_ports_name_that_was_stored_misspelt_is_mended(monkeypatch, platform, stored):
    remember(output=stored, instruments={stored: "disklavier"})
    monkeypatch.setattr(sys, "platform", platform)
    assert (load_preferences().output, load_preferences().instruments) == ("Flügel", {"Flügel": "disklavier"})
