from itertools import pairwise
from pathlib import Path

import pytest
from pytest import approx

from rules.config.folders import config_folder
from rules.errors import SettingsError, SettingsWarning
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument, suggest_instrument
from sequencer.live.preferences import Preferences, load_preferences, remember

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.mark.parametrize(
    ("name", "velocities"),
    [
        ("generic", (40, 64, 101)),
        ("disklavier", (44, 64, 89)),
        ("disklavier-realtime", (44, 64, 89)),
        ("disklavier-e3", (38, 64, 97)),
        ("disklavier-upright", (37, 64, 91)),
        ("yamaha-p90", (41, 64, 94)),
        ("yamaha-clp370", (40, 64, 95)),
        ("pianoteq", (32, 64, 109)),
    ],
)
def test_the_published_curves_at_minus_8_0_and_8_db(name, velocities):
    instrument = load_instrument(name)
    assert tuple(instrument.velocity(level_db) for level_db in (-8, 0, 8)) == velocities
    assert instrument.level_db(velocities[2]) == approx(8, abs=0.2)


@pytest.mark.parametrize("name", sorted(path.stem for path in INSTRUMENTS.bundled.glob("*.toml")))
def test_louder_is_never_softer_and_the_range_holds(name):
    instrument = load_instrument(name)
    velocities = [instrument.velocity(step / 2) for step in range(-600, 600)]
    assert all(a <= b for a, b in pairwise(velocities))
    assert 1 <= instrument.velocity_range[0] <= velocities[0] < velocities[-1] == instrument.velocity_range[1]


@pytest.mark.parametrize(
    ("port", "name"),
    [
        ("Disklavier:Disklavier MIDI 1", "disklavier"),
        ("DKV E3", "disklavier-e3"),
        ("Pianoteq", "pianoteq"),
        ("USB", None),
    ],
)
def test_a_ports_name_suggests_its_profile(port, name):
    assert suggest_instrument(port) == name


def test_the_first_version_opens_with_hammer_curves_of_its_own():
    instrument = load_instrument(SAMPLES / "instrument-v1.toml")
    assert (instrument.velocity_range, instrument.restrike_gap_ms, instrument.polyphony) == (
        (31, 110),
        65,
        16,
    )
    assert (instrument.velocity(2), instrument.half_pedal_channel, instrument.undo_travel) == (70, 3, True)
    assert instrument.hammer.velocity_m_s(40, 0) == approx(2)


def test_a_users_own_is_found_by_name_however_it_is_spelled():
    text = '\r\nBase = "Disklavier"\r\nRestrike_Gap_ms = "55"\r\nactive-sensing = FALSE'
    INSTRUMENTS.place_for("Hall Grand").write_text(text, encoding="utf-16", newline="")
    instrument = load_instrument("hall-grand")
    assert (instrument.restrike_gap_ms, instrument.active_sensing, instrument.channel) == (55, False, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("polyphony = 0", "polyphony is 0, but must be from 2"),
        ("latency-ms = nan", "not a finite number"),
        ("latency-ms = 1,5", "write decimals with a point"),
        ("velocity-range = [90, 20]", "must rise"),
        ("key-range = [60, 64]", "an octave"),
        ("velocity-curve = [64, -1]", "rise at 0 dB"),
        ("polyfony = 3", "did you mean polyphony"),
        ('base = "bad.toml"', "built on itself"),
        ("[hammer]\n60 = [[80, 2], [70, 1]]", "rising"),
        ("version = 2", "newer Agogic"),
    ],
)
def test_a_wrong_profile_is_named(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(SettingsError, match=r"bad\.toml") as caught:
        load_instrument(tmp_path / "bad.toml")
    assert cause in str(caught.value)


def settings_file(text):
    config_folder().mkdir(parents=True)
    (config_folder() / "settings.toml").write_text(text, encoding="utf-8")
    return config_folder() / "settings.toml"


def test_the_first_version_of_the_settings_opens_and_one_change_keeps_the_rest():
    settings_file((SAMPLES / "settings-v1.toml").read_text(encoding="utf-8"))
    kept = {"instruments": {"Flügel MIDI 1": "disklavier"}, "knobs": {(1, 21): "pad-x"}}
    assert load_preferences() == Preferences(output="Flügel MIDI 1", **kept)
    remember(output="synth")
    assert load_preferences() == Preferences(output="synth", **kept)


def test_broken_settings_only_warn_and_are_not_written_over():
    path = settings_file("output = ")
    with pytest.warns(SettingsWarning, match=r"settings\.toml"):
        assert load_preferences() == Preferences()
    with pytest.raises(SettingsError):
        remember(output="synth")
    assert path.read_text() == "output = "
