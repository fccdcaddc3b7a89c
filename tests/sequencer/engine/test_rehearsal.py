import numpy as np
import pytest
from pytest import approx

from pdmfile.piece import Bar, Pedal, Track
from rules.errors import SettingsError
from sequencer import commands as c
from tests.making import Run, dt, note, pedal_moves, piece, rehearse, scale

TRIO = piece(note(0, 72), note(0, 67), note(0, 48, channel=2), tracks=(Track(), Track(channel=2)))


def clicks(run):
    return [(sound.on_ms, sound.pitch) for sound in run.sounds if sound.channel == 10]


@pytest.mark.parametrize("settings", [{}, {"lead": 1}, {"instrument": "disklavier"}])
def test_a_loop_goes_round_without_a_hiccup(settings):
    music = piece(*(note(500 * n, 60, 500) for n in range(16)))
    run = Run(music, rehearse(loop=(2, 3)), tempo=1.3, **settings).at(20_000)
    assert [played.index for played in run.played[:20]] == [4 + n % 8 for n in range(20)]
    assert np.diff(run.onsets) == approx(500 / 1.3)
    assert not any(message.data[:2] == b"\xb0\x78" for message in run.messages)


def test_a_loop_ends_held_notes_and_takes_the_pedal_of_its_start():
    music = piece(note(0, 40, 8000), note(2000, 41, 6000), pedals=(Pedal(1000, 127),))
    run = Run(music, rehearse(loop=(2, 2))).at(2100)
    assert run.sounds[0][:3] == (0, 2000, 41)
    assert pedal_moves(run.messages) == [(0, 127), (2000, 0), (2050, 127)]


def test_a_loop_set_round_the_music_does_not_move_it_and_can_be_left():
    run = Run(scale(12)).at(2700, rehearse(loop=(2, 2))).at(4100, rehearse(loop=None)).finish()
    assert run.pitches == [*range(40, 48), *range(44, 52)]


def test_a_loop_stays_in_the_pass_of_a_repeat_that_is_playing():
    bars = tuple(Bar(2000.0 * n, number) for n, number in enumerate((1, 2, 1, 2, 3)))
    run = Run(scale(20, bars=bars), c.Seek(4000), rehearse(loop=(1, 2))).at(4100)
    assert run.pitches == [*range(48, 56), 48]


def test_the_last_bar_can_be_looped():
    assert Run(scale(8, length_ms=500), rehearse(loop=(2, 2))).at(2600).pitches == [44, 45, 46, 47, 44, 45]


def test_a_last_bar_that_ends_in_a_rest_loops_at_its_full_length():
    assert Run(scale(6), rehearse(loop=(2, 2))).at(2600).onsets == [0, 500, 2000, 2500]


@pytest.mark.parametrize(
    ("changes", "pitches"),
    [
        ({"mute": "melody"}, [67, 48]),
        ({"mute": [1]}, [48]),
        ({"solo": ["melody", 2]}, [72, 48]),
        ({"solo": 1, "mute": "melody"}, [67]),
        ({"transpose": -3}, [69, 64, 45]),
    ],
)
def test_mute_solo_and_transpose(changes, pitches):
    assert Run(TRIO, rehearse(**changes)).pitches == pitches


def test_balance():
    run = Run(TRIO, rehearse(balance_db={"melody": 2, 1: 3, 2: -6}))
    assert [played.level_db for played in run.played] == [5, 3, -6]


def test_transposing_spares_drums_and_notes_that_are_held():
    run = Run(piece(note(0, 60, 900), note(500, 126), note(500, 38, channel=10))).at(
        100, rehearse(transpose=5)
    )
    assert [sound[1:3] for sound in run.finish().sounds] == [(900, 60), (900, 119), (900, 38)]


def test_the_metronome_follows_the_rubato():
    music = scale(8, tempo_deltas=(dt(1000, punctuation=-0.5), dt(2000)))
    run = Run(music, rehearse(metronome=True), **{"punctuation.tempo": 1}).finish()
    assert [time_ms for time_ms, _ in clicks(run)] == [0, 500, 1000, 2000, 3000, 3500, 4000, 4500]
    assert [pitch for _, pitch in clicks(run)] == [76, 77, 77, 77] * 2


def test_a_piano_clicks_on_its_top_keys():
    assert Run(scale(2), rehearse(metronome=True), instrument="pianoteq").finish().pitches == [
        40,
        108,
        41,
        103,
    ]


def test_the_count_in_leads_to_an_upbeat_at_the_present_tempo():
    music = scale(4, meter=(3, 4), unit_us=500_000, bars=(Bar(500, 1),))
    run = Run(music, rehearse(count_in=1), tempo=2).finish()
    assert clicks(run) == [(0, 76), (250, 77), (500, 77), (750, 76), (1000, 77)]
    assert run.played[0].onset_ms == 1250


def test_a_spotlight_plays_one_rule_exaggerated_and_leaves_the_sliders():
    music = piece(*(note(500 * n, dsl={"high_loud": 1, "melodic_charge": 10}) for n in range(2)))
    run = Run(music, rehearse(spotlight="high-loud"), level=1, **{"melodic-charge.level": 1})
    assert [played.level_db for played in run.at(100, rehearse(spotlight=None)).finish().played] == [4, 11]


def sync(run):
    return [(m.time_ms, m.data.hex()) for m in run.messages if m.data[0] >= 0xF0]


def test_the_clock_starts_ticks_24_to_the_quarter_with_the_tempo_and_stops():
    run = Run(scale(4, length_ms=500), rehearse(clock=True)).set(1000, tempo=0.5).finish()
    ticks_ms = [time_ms for time_ms, data in sync(run) if data == "f8"]
    assert (sync(run)[0], sync(run)[-1]) == ((0, "fa"), (3000, "fc"))
    assert ticks_ms[::24][:4] == approx(run.onsets)


def test_the_clock_gives_the_song_position_after_a_seek_or_a_loop():
    run = Run(scale(), rehearse(clock=True)).at(100, rehearse(loop=(3, 3))).at(2200, c.Pause())
    assert [data for _, data in sync(run) if data != "f8"] == ["fa", *["fc", "f22000", "fb"] * 2, "fc"]


def test_there_is_no_clock_unless_asked_for():
    assert sync(Run(scale()).finish()) == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"loop": (5, 2)}, "ends at bar 2"),
        ({"transpose": 30}, "-24 to 24"),
        ({"lop": 1}, "unknown"),
        ({"loop": 5}, "loop"),
    ],
)
def test_wrong_settings_are_named(changes, cause):
    with pytest.raises(SettingsError, match=cause):
        rehearse(**changes)


def test_a_daw_gets_a_stop_that_was_still_queued():
    run = Run(scale(), rehearse(clock=True), lead=1).at(1000, rehearse(clock=False)).at(1030, c.Pause())
    assert sync(run)[-1] == (1030, "fc")
