"""The set list's file."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from rules.errors import SettingsError
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from sequencer.set_list import Entry, SetList, changes_in, load_set_list, save_set_list
from tests.making import Run

SAMPLE = Path(__file__).parents[1] / "samples" / "set-list-v1.toml"


def test_the_sample_gives_each_piece_its_own_settings_and_none_of_the_last():
    set_list, run, states = load_set_list(SAMPLE), None, []
    for entry in set_list.entries:
        run = run or Run(entry.load())
        run.engine.step(0, [c.Load(piece := entry.load()), *entry.commands(piece, load_palette("default"))])
        states.append(run.engine.snapshot(0))
    minuet, chorale, last = states
    assert (set_list.at_end, set_list.entries[0].reading) == ("wait", {"repeats": False})
    assert (minuet.style, minuet.values["tempo"]) == ("baroque", load_emotion("happiness").values["tempo"])
    assert (chorale.setting, chorale.style, chorale.bar) == ("deadpan", None, 3)
    assert changes_in(chorale.rehearsal) == {
        "loop": (3, 4),
        "mute": {2},
        "balance_db": {4: 3},
        "transpose": -2,
    }
    assert (last.values["tempo"], changes_in(last.rehearsal)) == (0.9, {})


def test_a_saved_list_opens_the_same_after_its_folder_has_moved(tmp_path):
    def made(folder):
        entries = load_set_list(SAMPLE).entries
        aids = {"solo": frozenset({0, 2}), "sound": {1: 41}, "bars": (0, 4), "beat_q": 1.5, "metronome": True}
        own = Entry(score=str(folder / "é" / "a.pdm"), take=folder / "a.take", start="B", rehearsal=aids)
        return SetList((*entries[:2], replace(own, palette=entries[2].palette)), "stay")

    (tmp_path / "old").mkdir()
    save_set_list(made(tmp_path / "old"), tmp_path / "old" / "gig.toml")
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert load_set_list(tmp_path / "new" / "gig.toml") == made(tmp_path / "new")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tempo = 2", "is not a set list"),
        ('version = 2\n[[piece]]\nscore = "a"', "newer Agogic"),
        ('[[piece]]\ntake = "a.take"', "piece 1: names no score"),
        ('[[piece]]\nscore = "a"\n[[piece]]\nscore = "b"\npallete = "x"', "piece 2: unknown setting"),
        ('[[piece]]\nscore = "a"\nrehearsal.speed = 0', "the speed is 0"),
        ('at-end = "go"\n[[piece]]\nscore = "a"', "choose from play, wait, stay"),
        ("piece = [1]", "must be a table"),
    ],
)
def test_a_slip_is_named_with_its_place(tmp_path, text, cause):
    (tmp_path / "gig.toml").write_text(text)
    with pytest.raises(SettingsError, match=f"gig.toml: .*{cause}"):
        load_set_list(tmp_path / "gig.toml")
