"""Voices by hand, staff or part."""

import pytest

from pdmfile.completion import completed
from pdmfile.piece import Track
from rules import SettingsError, load_piece
from rules.voices import MELODY, voice_groups, voice_names, voices_named
from tests.making import note, piece


def scored(*tracks, tune=(0,)):
    notes = (note(0, 80 - 5 * at, voice=at, ioi_ms=400.0, melody=at in tune) for at in range(len(tracks)))
    return completed(piece(*notes, tracks=tracks))


def piano(part, *staves):
    return [Track(name="Piano", part_name="Piano", part=part, staff=staff, channel=part) for staff in staves]


SOLO = scored(*piano(1, 1, 1, 2, 2))
SONG = scored(Track(name="Voice", part_name="Voice", part=1, sung=True), *piano(2, 1, 2, 2), tune=(0, 1))


def test_no_two_voices_have_one_name():
    assert voice_names(SOLO) == ["Right hand 1", "Right hand 2", "Left hand 1", "Left hand 2"]
    assert voice_names(SONG) == ["Voice", "Piano, right hand", "Piano, left hand 1", "Piano, left hand 2"]
    assert voice_names(scored(Track(name="Piano"), Track(name="Piano"), Track())) == [
        "Piano 1",
        "Piano 2",
        "Voice 3",
    ]


def test_a_hand_is_one_group_and_two_violins_are_two():
    assert voice_groups(SOLO) == {"Right hand": [1, 2], "Left hand": [3, 4]}
    violins = scored(*(Track(name="Violin", part=part, program=41) for part in (1, 2)))
    assert voice_groups(violins) == {"Violin 1": [1], "Violin 2": [2]}


@pytest.mark.parametrize(
    ("music", "word", "voices"),
    [
        *((SOLO, word, [3, 4]) for word in ("left", "Left Hand", "LH", "staff:2", "staff 2", "3, 4")),
        (SOLO, "right", [1, 2]),
        (SOLO, "left hand 2", [4]),
        (SOLO, "melody", [MELODY]),
        (SONG, "melody", [1]),
        (SONG, "left", [3, 4]),
        (SONG, "staff:2", [2]),
        *((SONG, word, [2, 3, 4]) for word in ("piano", "part:2")),
        (SONG, "Piano, right hand", [2]),
    ],
)
def test_a_word_finds_its_voices(music, word, voices):
    assert voices_named(word, music) == voices


@pytest.mark.parametrize("word", ["staff:3", "staff:0", "alto", "", "5", "left,"])
def test_an_unknown_voice_lists_the_choices(word):
    with pytest.raises(
        SettingsError, match=r"choose from all, melody, left, right, staff:1 to staff:2, 1 \(Right"
    ):
        voices_named(word, SOLO)


@pytest.mark.parametrize(
    ("name", "left"), [("minuet", [2]), ("mozart-k331", [3, 4]), ("traumerei", [4, 5, 6])]
)
def test_the_bundled_pieces_have_a_left_hand(name, left):
    music = completed(load_piece(name))
    assert voices_named("left", music) == voices_named("staff:2", music) == left


def test_an_alto_who_shares_the_sopranos_staff_is_not_the_melody():
    hymn = scored(*(Track(name=name, part=1, sung=True) for name in ("Soprano", "Alto")), *piano(2, 1, 2))
    assert voices_named("melody", hymn) == [1]


def test_all_is_every_voice():
    assert voices_named("All", SONG) == [1, 2, 3, 4]
