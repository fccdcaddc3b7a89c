import math

import numpy as np
import pytest
from pytest import approx

from pdmfile.piece import Bar
from sequencer import commands as c
from tests.making import Run, dt, left_down, note, piece, rehearse, scale

EIGHTHS = scale(64, step_ms=250, length_ms=250)


def tapped(times_ms, mode="follow", music=EIGHTHS, *setup, **settings):
    run = Run(music, rehearse(baton=mode), *setup, play=False, **settings)
    for time_ms in times_ms:
        run.at(time_ms, c.Tap())
    return run


def steady(interval_ms, count, start_ms=1000):
    return [start_ms + n * interval_ms for n in range(count)]


@pytest.mark.parametrize("interval_ms", [300, 420, 640, 900])
def test_follow_locks_on_to_steady_taps_and_carries_on_after_them(interval_ms):
    taps_ms = steady(interval_ms, 12)
    run = tapped(taps_ms).finish()
    assert run.onsets[::2][5:12] == approx(taps_ms[5:], abs=1)
    assert np.diff(run.onsets[24:]) == approx(interval_ms / 2, abs=1)
    assert run.snapshot.values["tempo"] == approx(500 / interval_ms)
    assert len(run.onsets) == 64


def test_follow_bends_smoothly_when_the_taps_begin_out_of_phase():
    run = Run(EIGHTHS)
    for time_ms in (taps_ms := steady(500, 8, 2150)):
        run.at(time_ms, c.Tap())
    assert run.snapshot.rehearsal.baton == "follow"
    assert run.finish().onsets[::2][6:12] == approx(taps_ms[2:], abs=1)
    assert 249 < min(np.diff(run.onsets)) <= max(np.diff(run.onsets)) < 400


def test_follow_keeps_up_with_a_ritardando():
    taps_ms = np.cumsum([500 * 1.04**n for n in range(16)])
    assert np.abs(tapped(taps_ms).finish().onsets[::2][3:16] - taps_ms[3:]).max() < 80


def test_follow_aims_the_sound_and_not_the_midi_at_the_tap():
    taps_ms = steady(700, 14)
    run = tapped(taps_ms, instrument="disklavier").finish()
    assert [played.heard_ms for played in run.played[::2][8:14]] == approx(taps_ms[8:], abs=2)


def test_the_rules_still_shape_what_lies_between_beats():
    swing = tuple(dt(250 * n, inegales=0.5 if n % 2 else -0.25) for n in range(64))
    music, taps_ms = scale(64, 250, 250, tempo_deltas=swing), steady(600, 10)
    onsets = tapped(taps_ms, "follow", music, **{"inegales.tempo": 1}).finish().onsets
    assert onsets[12:15] == approx([taps_ms[6], taps_ms[6] + 400, taps_ms[7]], abs=1)


@pytest.mark.parametrize(
    "disturb",
    [
        pytest.param(lambda taps: [*taps, *(t + 15 for t in taps), *(t + 60 for t in taps)], id="bounces"),
        pytest.param(lambda taps: taps[:6] + taps[7:], id="a missed tap"),
        pytest.param(lambda taps: taps[:6] + taps[8:], id="two missed taps"),
        pytest.param(lambda taps: taps[:7] + steady(33, 40, taps[6] + 300) + taps[10:], id="a held key"),
    ],
)
def test_follow_is_not_thrown(disturb):
    taps_ms = steady(600, 16)
    run = tapped(sorted(disturb(taps_ms))).finish()
    assert run.onsets[::2][4:16] == approx(taps_ms[4:], abs=35)


@pytest.mark.parametrize("seed", range(10))
def test_follow_keeps_count_for_an_unsteady_hand_that_misses_taps(seed):
    taps_ms = steady(600, 30) + np.random.default_rng(seed).normal(0, 20, 30)
    onsets = tapped(np.delete(taps_ms, [9, 17])).finish().onsets
    assert onsets[::2][20:30] == approx(taps_ms[20:], abs=110)


def test_follow_takes_twice_slow_taps_for_a_new_tempo():
    run = tapped(steady(400, 6) + steady(800, 8, 3800))
    assert run.snapshot.values["tempo"] == approx(500 / 800, rel=0.02)


def test_follow_learns_to_expect_the_rules_rubato_from_someone_who_beats_with_it():
    rates = [(1.25, 1, 0.7, 1.1)[n % 4] for n in range(32)]
    music = scale(
        64, 250, 250, tempo_deltas=tuple(dt(500 * n, punctuation=r - 1) for n, r in enumerate(rates))
    )
    taps_ms = np.cumsum([0, *(600 / rate for rate in rates[:24])])
    onsets = tapped(taps_ms, "follow", music, **{"punctuation.tempo": 1}).finish().onsets
    assert onsets[::2][6:25] == approx(taps_ms[6:], abs=2)


def test_taps_that_trail_after_the_end_do_not_start_it_again():
    run = tapped(steady(500, 12), music=scale(4))
    assert (len(run.sounds), len(run.at(20_000, c.Tap()).sounds)) == (4, 5)


def test_the_beat_unit_can_be_chosen():
    assert tapped(steady(800, 6), "follow", EIGHTHS, rehearse(beat_q=2)).snapshot.values["tempo"] == approx(
        1.25
    )


def test_follow_goes_round_a_loop():
    taps_ms = steady(620, 20)
    run = tapped(taps_ms, "follow", EIGHTHS, rehearse(loop=(2, 2))).at(taps_ms[-1] + 1)
    assert run.onsets[::2][4:20] == approx(taps_ms[4:], abs=1)


def test_a_taps_velocity_sets_the_level_when_asked():
    run = Run(EIGHTHS, rehearse(baton="strict"), play=False).at(0, c.Tap(114))
    run.at(400, rehearse(tap_level=True)).at(500, c.Tap(114)).at(520, c.Tap(10)).at(1000, c.Tap(24))
    assert [played.level_db for played in run.played] == [0, 0, 10, 10, -8]


@pytest.mark.parametrize("settings", [{}, {"lead": 2}, {"instrument": "disklavier-realtime", "lead": 1}])
def test_in_strict_mode_each_beat_leaves_with_its_tap_and_no_note_is_lost(settings):
    taps_ms = [1000, 1500, 2000, 2200, 2900, 8000, 8500, 8750, 9400]
    run = tapped(taps_ms, "strict", **settings).at(20_000)
    by_pitch = {sound.pitch: sound.on_ms for sound in run.sounds}
    assert sorted(by_pitch) == list(range(40, 58))
    assert [min(t for t in by_pitch.values() if t >= tap - 1e-6) for tap in taps_ms] == approx(taps_ms)
    assert [by_pitch[40 + 2 * n] for n in range(9)] == approx(taps_ms, abs=10)
    assert (run.snapshot.state, run.engine.next_ms) == ("waiting", math.inf)


def test_strict_mode_holds_a_fermata_and_keeps_the_tempo_after_it():
    music = piece(*(note(250 * n, 40 + n, 250, dart={"punctuation": -40}) for n in range(16)))
    run = tapped([0, 500, 1000, 5000], "strict", music, **{"punctuation.articulation": 1}).at(6000)
    assert run.sounds[5].off_ms == 5000
    assert run.onsets[7] == approx(5250, abs=10)


def test_strict_mode_waits_for_the_first_tap_and_can_be_left():
    run = Run(EIGHTHS, rehearse(baton="strict")).at(3000)
    assert (run.sounds, run.snapshot.state) == ([], "waiting")
    assert run.at(3000, rehearse(baton="off")).finish().onsets[:3] == [3000, 3250, 3500]


def test_a_held_key_does_not_run_through_the_piece_in_strict_mode():
    run = tapped([0, 500, *steady(33, 100, 1000)], "strict")
    assert len(run.sounds) == 6
    assert not left_down(run.at(9000, c.Pause()).messages)


def test_strict_mode_goes_round_a_loop():
    run = tapped(steady(450, 10), "strict", EIGHTHS, rehearse(loop=(2, 2)))
    assert run.pitches == [48 + n % 8 for n in range(19)]


@pytest.mark.parametrize("taps_ms", [[], [100]])
def test_a_wait_for_a_tap_outlasts_a_change_of_output(taps_ms):
    run = tapped(taps_ms, "strict", scale(8)).at(200, c.Play()).at(3000, c.Pause(), c.Play(at_once=True))
    assert (len(run.at(6000).sounds), run.snapshot.state) == (len(taps_ms), "waiting")


def test_an_early_tap_plays_nothing_from_beyond_a_loop_that_starts_on_an_upbeat():
    music = scale(25, 250, 200, bars=tuple(Bar(250 + 2000.0 * n, n + 1) for n in range(3)))
    run = tapped([100, 500, 1000, 1500, 2000, 2470], "strict", music, rehearse(loop=(0, 1)))
    assert (run.pitches.count(40), set(run.at(2800).pitches)) == (2, set(range(40, 49)))
