"""A teacher's and a singer's flags, through the whole command."""

import csv

import mido
import pytest


@pytest.fixture
def rows(agogic, tmp_path):
    def run(*words):
        status, _, errors = agogic("render", *words, "-o", tmp_path / "a.csv")
        assert status == 0, errors
        with (tmp_path / "a.csv").open() as file:
            return list(csv.DictReader(file))

    return run


def test_some_bars_of_the_left_hand_at_a_practice_tempo(rows):
    played = rows("minuet", "--palette", "deadpan", "--from", 5, "--to", 8, "--solo", "left", "--bpm", 60)
    assert {row["bar"] for row in played} == {"5", "6", "7", "8"} and {row["voice"] for row in played} == {
        "2"
    }
    assert float(next(row for row in played if row["bar"] == "8")["onset_ms"]) == pytest.approx(9000, abs=1)


def test_the_centre_of_the_pad_is_the_palette(rows):
    assert rows("minuet", "--pad", "0,0") == rows("minuet")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--from 8 --to 5", "ends at bar 5, before it starts at bar 8"),
        ("--to 99", "--to: there is no bar 99"),
        ("--from B", "--from: there is no place 'B'"),
        ("--bpm 60 --speed 1", "give one"),
        ("--bpm 999", "bpm is 999, but must be from"),
        ("--sound oboe", "write the voice first"),
        ("--sound left=obo", "did you mean oboe"),
    ],
)
def test_a_slip_is_named(agogic, tmp_path, flags, cause):
    status, _, error = agogic("render", "minuet", *flags.split(), "-o", tmp_path / "a.csv")
    assert status == 1 and cause in error


@pytest.mark.parametrize(("name", "semitones", "key"), [("minuet", 3, "Bb"), ("greensleeves", -2, "Gm")])
def test_a_transposed_file_has_the_new_key(agogic, tmp_path, name, semitones, key):
    agogic("render", name, "--transpose", semitones, "-o", tmp_path / "a.mid")
    assert [m.key for m in mido.MidiFile(tmp_path / "a.mid").tracks[0] if m.type == "key_signature"] == [key]


def test_each_practice_track_brings_its_own_part_forward(agogic, tmp_path):
    _, listed, _ = agogic("render", "chorale", "--practice-tracks", "-o", tmp_path / "hymn.mid")
    names = ["hymn-1-soprano.mid", "hymn-2-alto.mid", "hymn-3-tenor.mid", "hymn-4-bass.mid"]
    assert listed.splitlines() == [str(tmp_path / name) for name in names]
    for part, name in enumerate(names):
        voices = mido.MidiFile(tmp_path / name).tracks[1:]
        velocities = [[m.velocity for m in track if m.type == "note_on"] for track in voices]
        means = [sum(each) / len(each) for each in velocities]
        assert all(means[part] > 1.5 * mean for other, mean in enumerate(means) if other != part)


def test_a_render_ends_with_its_takes_stop(rows, tmp_path):
    (tmp_path / "a.take").write_text("at 0s set level=5 over 80000s\nat 1s stop\nat 50000s set tempo=2")
    assert 0 < len(rows("minuet", "--take", tmp_path / "a.take")) < 12


def test_muting_the_melody_of_a_song_leaves_the_piano_whole(rows, shared):
    song = shared / "data/lieder/lc4985940.mxl"
    assert [row["id"] for row in rows(song, "--mute", "melody")] == [
        row["id"] for row in rows(song) if row["voice"] != "1"
    ]
