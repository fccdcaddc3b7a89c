import pytest
from pytest import approx

from pdmfile.piece import Track
from rules.palettes.palette import Palette
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from tests.making import Run, note, piece, scale


@pytest.mark.parametrize(
    ("x", "y", "tempo", "level"),
    [
        (1, 1, 1.1, 3),
        (1, -1, 0.8, -4),
        (-1, 1, 1.2, 7),
        (-1, -1, 0.6, -7),
        (0, 0, 0.925, -0.25),
        (0.5, 1, 1.125, 4),
    ],
)
def test_the_pad_mixes_its_corners(x, y, tempo, level):
    snapshot = Run(scale(), c.MovePad(x, y)).snapshot
    assert (snapshot.values["tempo"], snapshot.values["level"], snapshot.pad) == (
        approx(tempo),
        approx(level),
        (x, y),
    )


def test_the_pad_leaves_alone_what_its_corners_do_not_name():
    run = Run(scale(), c.MovePad(-1, -1), melody=7, **{"legato.articulation": 2}).set(5, tempo=2)
    assert [run.snapshot.values[name] for name in ("melody", "legato.articulation", "tempo")] == [7, 2, 2]


def test_one_axis_of_the_pad_can_move_alone():
    assert Run(scale(), c.MovePad(0.5, -1), c.MovePad(None, 1)).snapshot.pad == (0.5, 1)


def test_a_glide_in_time():
    run = Run(scale(6), c.Set({"level": -12}, glide_ms=2000)).finish()
    assert [played.level_db for played in run.played] == approx([0, -3, -6, -9, -12, -12])


def test_a_glide_in_bars_keeps_to_the_music_whatever_the_tempo_and_pauses():
    run = (
        Run(scale(6), c.Set({"level": -12, "tempo": 0.3}, glide_bars=1)).at(700, c.Pause()).at(9000, c.Play())
    )
    assert [played.level_db for played in run.finish().played] == approx([0, -3, -6, -9, -12, -12])


def test_a_hand_on_a_slider_ends_only_its_own_glide():
    run = Run(scale(), c.Set({"level": -12, "lead": 1}, glide_ms=2000)).set(500, level=4).at(3000)
    assert (run.snapshot.values["level"], run.snapshot.values["lead"]) == (4, 1)


def test_a_stream_of_glides_still_moves():
    run = Run(scale())
    for step in range(200):
        run.at(5 * step, c.MovePad(1, 1, glide_ms=120))
    assert run.snapshot.pad == approx((1, 1), abs=0.01)


@pytest.mark.parametrize(("volume_db", "melody_db"), [(0, 5), (-3, 2), (-8, 0), (4, 5)])
def test_a_total_for_the_melody_does_not_add_to_a_files_own_balance(volume_db, melody_db):
    music = piece(note(0), note(0, channel=2), tracks=(Track(), Track(channel=2, volume_db=volume_db)))
    total = c.use_palette(Palette(values={"melody-total": 5}))
    assert Run(music, *total).snapshot.values["melody"] == melody_db
    assert Run(scale(), *total, c.Load(music)).snapshot.values["melody"] == melody_db
    assert Run(music, *c.use_palette(load_palette("kv1"))).snapshot.values["melody"] == 5


def test_swap_goes_between_the_present_settings_and_deadpan_or_a_stored_set():
    run = Run(scale(5), level=6).at(100, c.Swap()).at(600, c.Swap(), c.Store()).set(1100, level=-3)
    assert [played.level_db for played in run.at(1600, c.Swap()).finish().played] == [6, 0, 6, -3, 6]
