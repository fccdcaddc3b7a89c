"""What people stored with a release plays the notes that it played then.

The expected files in samples/released-1 and -2 were written by those releases. They are never regenerated.
"""

import hashlib
import json
import re
from pathlib import Path

import mido
import pytest

SAMPLES = Path(__file__).parent / "samples"
RELEASED = SAMPLES / "released-1"
REVERIE, DANCE = RELEASED / "reverie.pdm", RELEASED / "dance.pdm"
CASES = {
    "piece": (SAMPLES / "piece-v1.pdm", "--palette", SAMPLES / "palette-v1.toml"),
    "palette": (REVERIE, "--palette", SAMPLES / "palette-v1.toml"),
    "saved-palette": (DANCE, "--palette", RELEASED / "saved.toml"),
    "recorded-take": (DANCE, "--take", RELEASED / "recorded.take"),
    "conducted-take": (REVERIE, "--take", RELEASED / "conducted.take"),
    "written-take": (DANCE, "--take", RELEASED / "written.take"),
    "style": (DANCE, "--palette", RELEASED / "saved.toml", "--style", SAMPLES / "style-v1.toml"),
    "map": (DANCE, "--palette", RELEASED / "saved.toml", "--map", RELEASED / "map.toml"),
    "instrument": (
        *(REVERIE, "--palette", RELEASED / "saved.toml"),
        *("--instrument", SAMPLES / "instrument-v1.toml"),
    ),
}
PALETTES = (
    *("anger", "angry", "deadpan", "default", "dichter", "emigrantvisa", "etude", "fear", "gesture-energy"),
    *("happiness", "happy", "kv1", "motion-energy", "sad", "sadness", "solemnity", "tender", "tenderness"),
    "traumerei",
)
INSTRUMENTS = (
    *("built-in", "disklavier", "disklavier-e3", "disklavier-e3-realtime", "disklavier-realtime"),
    *("disklavier-upright", "disklavier-upright-realtime", "generic", "pianoteq", "yamaha-clp370"),
    "yamaha-p90",
)
# Files that name a preset, each with its flag.
NAMING = {
    **{f"palette on {name}": ("--palette", f'version = 1\nbase = "{name}"') for name in PALETTES},
    **{f"take to {name}": ("--take", f"at bar 2 glide to {name} over 2 bars") for name in PALETTES},
    **{f"take on {name}": ("--take", f"at 0s instrument {name}") for name in INSTRUMENTS},
    **{f"take in {name}": ("--take", f"at 0s style {name}") for name in ("baroque", "cantabile", "secco")},
}


def rendered(agogic, folder, *words):
    """The table's first twelve columns, and a digest of the MIDI, which also holds the pedal."""
    for name in ("out.csv", "out.mid"):
        status, _, errors = agogic("render", *words, "-o", folder / name)
        assert status == 0, errors
    rows = (folder / "out.csv").read_text(encoding="utf-8").splitlines()
    time_s, sent = 0.0, []
    for message in mido.MidiFile(folder / "out.mid"):
        time_s += message.time
        sent += [] if message.is_meta else [(round(time_s, 5), message.bytes())]
    return [",".join(row.split(",")[:12]) for row in rows], digest(sorted(sent))


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def expected(name):
    return json.loads((RELEASED / "digests.json").read_text())[name]


@pytest.mark.parametrize("name", CASES)
def test_a_stored_file_plays_the_same_notes(agogic, tmp_path, name):
    rows, midi = rendered(agogic, tmp_path, *CASES[name])
    assert rows == (RELEASED / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    assert midi == expected(name)


SECOND = {
    "default": (),
    "take": ("--take", SAMPLES / "take-v2.take"),
    **{name: ("--palette", name) for name in ("jazz", "sadness", "happiness")},
}


@pytest.mark.parametrize("name", SECOND)
def test_files_of_version_2_play_the_same_notes(agogic, tmp_path, name):
    stored = json.loads((SAMPLES / "released-2" / "digests.json").read_text())
    assert digest(rendered(agogic, tmp_path, SAMPLES / "piece-v2.pdm", *SECOND[name])) == stored[name]


def with_preset(agogic, folder, name):
    flag, text = NAMING[name]
    (folder / "stored.toml").write_text(text)
    return digest(rendered(agogic, folder, DANCE, flag, folder / "stored.toml"))


@pytest.mark.parametrize("name", NAMING)
def test_a_file_that_names_a_preset_plays_the_same_notes(agogic, tmp_path, name):
    assert with_preset(agogic, tmp_path, name) == expected(name)


def test_a_stored_model_still_shapes_a_score(agogic, tmp_path):
    own, _ = rendered(agogic, tmp_path, "greensleeves", "--model", SAMPLES / "model-v1.npz")
    plain, _ = rendered(agogic, tmp_path, "greensleeves", "--k", "learned=0")
    assert len(own) == len(plain) and own != plain


@pytest.mark.parametrize(("command", "flags"), json.loads((RELEASED / "flags.json").read_text()).items())
def test_every_flag_is_still_there(agogic, command, flags):
    status, text, _ = agogic(command, "--help")
    assert status == 0
    assert set(flags) <= set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text))
