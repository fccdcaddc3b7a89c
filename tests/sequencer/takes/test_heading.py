"""Which score a take is for."""

from dataclasses import replace

import pytest

from pdmfile.piece import Reading
from rules import SettingsError, SettingsWarning, load_piece
from sequencer.takes.heading import read_heading
from sequencer.takes.reader import read_take
from sequencer.takes.spelling import heading
from tests.making import scale

SCALE = replace(scale(name="Scale"), source="/music/my scale.krn")


def saved(tmp_path, text):
    (tmp_path / "a.take").write_text(text + "at 0s play\n", encoding="utf-8")
    return tmp_path / "a.take"


def test_a_take_names_its_score_and_how_it_was_read(tmp_path):
    reading = Reading(repeats=False, movement='the "slow" one', period="baroque")
    found = read_heading(saved(tmp_path, heading(replace(SCALE, reading=reading))))
    assert (found.source, found.reading) == ("/music/my scale.krn", reading)
    assert found.fits(SCALE) and not found.fits(scale(3, name="Scale"))
    assert read_heading(saved(tmp_path, heading(load_piece("minuet")))).source == "minuet"


def test_other_notes_are_refused_unless_an_older_reader_may_have_given_them(tmp_path):
    text = 'agogic-take {}\nscore "Scale" 00000000\n'
    with pytest.warns(SettingsWarning, match="played all the same"):
        assert read_take(saved(tmp_path, text.format(1)), SCALE).cues
    for version, music in ((2, SCALE), (1, replace(SCALE, source="scale.pdm"))):
        with pytest.raises(SettingsError, match="with other notes"):
            read_take(saved(tmp_path, text.format(version)), music)
