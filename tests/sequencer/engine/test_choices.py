"""What the settings are called is what plays: deadpan, emotions, the pad's centre and undo."""

import pytest

from rules.palettes.controls import NEUTRAL
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from sequencer.engine.engine import Engine
from tests.making import Run, note, piece, scale

DEADPAN, KEPT = c.Compare("deadpan"), c.Compare("kept")
HAPPY, SAD = (c.Emotion(load_emotion(name)) for name in ("happiness", "sadness"))


def after(*commands, apart_ms=2000):
    run = Run(scale(), *c.use_palette(load_palette("default")), play=False)
    for count, command in enumerate(commands, 1):
        run.at(count * apart_ms, command)
    return run


def heard(*commands, **more):
    now = after(*commands, **more).snapshot
    return (
        now.setting,
        now.changed,
        {name: round(k, 9) for name, k in now.values.items()},
        now.options,
        now.pad or (0, 0),
    )


def test_deadpan_is_always_one_command_away_and_loses_nothing():
    assert after(DEADPAN, SAD, HAPPY, DEADPAN).snapshot.values == NEUTRAL
    assert heard(DEADPAN, SAD, HAPPY, DEADPAN, DEADPAN) == heard(HAPPY)
    assert heard(c.Set({"level": 3}), c.Store(), KEPT, DEADPAN) == heard(DEADPAN)


def test_an_emotion_after_deadpan_has_its_dynamics():
    assert heard(DEADPAN, SAD) == heard(SAD)
    assert after(DEADPAN, SAD).snapshot.values["dynamics.level"] > 0


@pytest.mark.parametrize("moves", [(SAD,), (c.MovePad(1, -0.3),), (HAPPY, c.MovePad(-1, 1), SAD), (DEADPAN,)])
def test_the_centre_of_the_pad_is_the_opening_setting(moves):
    assert heard(*moves, c.MovePad(0, 0)) == heard()


def test_the_corners_of_the_pad_are_still_its_palettes():
    values = after(c.MovePad(-1, -1)).snapshot.values
    assert all(values[name] == k for name, k in load_palette("sad").values.items())


def test_an_emotion_takes_back_the_pad_but_not_a_slider():
    assert heard(c.MovePad(1, 1), SAD) == heard(SAD)
    assert after(c.Set({"voicing.level": 3}), SAD, c.MovePad(0, 0)).snapshot.values["voicing.level"] == 3


def test_the_name_follows_what_plays():
    moves = (
        (),
        (SAD,),
        (SAD, c.Set({"level": 1})),
        (c.MovePad(0.5, 0),),
        (c.Set({"level": 1}), c.Store(), KEPT),
    )
    assert [heard(*each)[:2] for each in moves] == [
        *(("default", False), ("sadness", False), ("sadness", True), ("pad", False), ("kept", False))
    ]


def test_a_slider_moved_while_comparing_lasts_as_long_as_the_comparison():
    assert after(DEADPAN, c.Set({"level": 4})).snapshot.values == NEUTRAL | {"level": 4}
    assert heard(DEADPAN, c.Set({"level": 4}), DEADPAN) == heard()


def test_undo_goes_back_a_gesture_at_a_time_and_no_further_than_the_opening():
    drag = [c.Set({"level": db}) for db in (1, 2, 3)]
    assert heard(SAD, *drag, c.Undo(), apart_ms=100) == heard(SAD)
    assert heard(SAD, *drag, c.Undo()) == heard(SAD, *drag[:2])
    assert heard(SAD, c.MovePad(1, 1), *[c.Undo()] * 5) == heard()


def test_undo_takes_back_a_whole_palette():
    run = after(SAD).at(9000, *c.use_palette(load_palette("kv1"))).at(9100, c.Undo())
    assert run.snapshot.values == after(SAD).snapshot.values
    assert run.at(12_000, c.MovePad(0, 0)).snapshot.setting == "default"


def test_a_new_engine_gets_the_kept_the_opening_and_the_compared_settings():
    old = after(c.Set({"level": -5}), c.Store(), SAD, DEADPAN)
    new = Engine(scale(), old.engine.instrument)
    new.step(0, old.snapshot.restoring())
    for count, command in enumerate((c.Compare(None), KEPT, c.MovePad(0, 0), c.Swap()), 10):
        new.step(count * 2000, [command])
        assert new.snapshot(new.now_ms).values == old.at(count * 2000, command).snapshot.values


def test_the_opening_balance_suits_the_piece_that_comes_after_it():
    louder = piece(note(0, 72, level_db=3.0), note(0, 48))
    run = after(c.Load(louder), c.Set({"melody": 9}))
    home = next(command for command in run.snapshot.choices if isinstance(command, c.Home))
    assert run.at(9000, c.Set(home.values)).snapshot.values["melody"] == 2
