"""Saving the loop or the whole piece as it now sounds."""

import csv

import pytest

from pdmfile.piece import Bar
from rules import SettingsError
from sequencer import Player, render
from tests.making import scale

REPEATED = scale(16, bars=tuple(Bar(2000.0 * at, number) for at, number in enumerate((1, 2, 1, 2))))


def column(path, name):
    with path.open() as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def test_the_loop_is_saved_once_and_the_piece_whole_with_the_present_settings(tmp_path):
    with Player(REPEATED, out="none", palette="deadpan") as player:
        with pytest.raises(SettingsError, match="no loop"):
            player.save(tmp_path / "loop.csv", "loop")
        player.seek("2 pass 2")
        player.rehearse(loop=(2, 2), speed=0.5, transpose=1, baton="strict")
        player.save(tmp_path / "loop.csv", "loop")
        player.save(tmp_path / "piece.csv", "piece")
    assert column(tmp_path / "loop.csv", "pitch") == [53, 54, 55, 56]
    assert column(tmp_path / "loop.csv", "onset_ms") == [0, 1000, 2000, 3000]
    assert column(tmp_path / "piece.csv", "pitch") == list(range(41, 57))


def test_a_script_renders_some_bars_in_an_emotion(tmp_path):
    render(scale(), tmp_path / "a.csv", palette="deadpan", emotion="happy", bars=(2, 2), speed=0.5)
    assert column(tmp_path / "a.csv", "onset_ms") == pytest.approx([0, 833.3, 1666.7, 2500], abs=0.1)
