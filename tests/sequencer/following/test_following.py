from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from pdmfile.piece import Fermata, Pedal
from sequencer import commands as c
from sequencer.following.flood import Flood
from sequencer.solo import Accompany, SoloNote
from tests.making import Run, left_down, note, piece, rehearse
from tests.sequencer.following.duets import (
    BASS,
    TRACKS,
    TUNE,
    beats_of,
    duet,
    follow,
    moves,
    played,
    times_of,
    tune,
)

ALL = range(40)


def test_it_waits_for_the_entry_plays_only_the_rest_and_is_with_each_note():
    run = follow(duet(), played(ALL, start_ms=30_000))
    assert beats_of(run) == list(ALL)
    assert run.onsets == approx([30_000 + 600 * n for n in ALL], abs=3)
    assert not left_down(run.messages) and run.snapshot.state == "ended"


def test_a_note_between_the_soloists_goes_at_their_pace():
    music = duet(more=[note(500 * n + 250, 20, 100, voice=1) for n in ALL])
    between = [sound.on_ms for sound in follow(music, played(ALL, beat_ms=800)).sounds if sound.pitch == 20]
    assert between[4:] == approx([1400 + 800 * n for n in ALL][4:], abs=15)


@pytest.mark.parametrize("latency_ms", [100, 250])
def test_a_late_output_is_sent_its_notes_ahead(latency_ms):
    run = follow(duet(), played(ALL), latency_ms=latency_ms)
    assert run.onsets[5:] == approx([1000 + 600 * n - latency_ms for n in ALL][5:], abs=15)


def test_wrong_dropped_and_extra_notes_do_not_throw_it():
    rows = played(ALL)
    rows[10], rows[20] = (7000, TUNE[10] + 1, 500, 64), (7100 + 600 * 15, 100, 50, 64)
    run = follow(duet(), rows)
    assert beats_of(run) == list(ALL)
    late_ms = [run.onsets[n] - 1000 - 600 * n for n in ALL]
    assert late_ms[:20] + late_ms[21:] == approx([0] * 39, abs=3) and 0 <= late_ms[20] < 600


def test_an_introduction_goes_at_the_pace_of_a_count_and_the_entry_is_awaited():
    count = [(800 * n, 100, 100, 64) for n in range(1, 5)]
    run = follow(duet(rests=range(8)), count + played(range(8, 40), 14_000, 800), play=False)
    assert run.onsets[:9] == approx([*range(4000, 10_400, 800), 14_000], abs=5)


def test_an_interlude_goes_at_the_soloists_pace():
    rows = played(range(16), beat_ms=750) + played(range(24, 40), 22_000, 750)
    times = times_of(follow(duet(rests=range(16, 24)), rows))
    assert [times[n] for n in range(16, 25)] == approx([*range(13_000, 19_000, 750), 22_000], abs=25)


def test_a_fermata_sounds_while_the_soloist_holds_it_and_is_no_tempo():
    music = duet(fermatas=(Fermata(5500.0, 450.0),), more=[note(6250, 20, 100, voice=1)])
    run = follow(music, [*played(range(11)), (7600, TUNE[11], 5000, 64), *played(range(12, 40), 12_700)])
    held, between = (next(s for s in run.sounds if s.pitch == pitch) for pitch in (BASS + 11, 20))
    assert held.off_ms > 12_500
    assert (times_of(run)[12], between.on_ms) == approx((12_700, 13_000), abs=15)


def test_it_stops_when_they_stop_and_leaves_nothing_down():
    run = follow(duet(pedals=(Pedal(0, 127),)), played(range(10)))
    assert max(beats_of(run)) <= 10 and not left_down(run.messages)
    assert max(sound.off_ms for sound in run.sounds) < 9000


@pytest.mark.parametrize("restart", [0, 4, 28])
def test_it_joins_them_at_whatever_bar_they_restart(restart):
    again = range(restart, restart + 12)
    times = times_of(follow(duet(), played(range(18)) + played(again, 15_000)))
    assert [times[n] for n in again[2:]] == approx([15_000 + 600 * n for n in range(2, 12)], abs=3)


def test_a_trill_of_any_length_is_one_note():
    rows = played(ALL)
    rows[12:13] = [(8200 + 66 * n, TUNE[12] + 2 * (n % 2), 60, 64) for n in range(9)]
    run = follow(duet(marks={12: ["trill"]}), rows)
    assert run.onsets == approx([1000 + 600 * n for n in ALL], abs=3)


def test_a_rolled_chord_is_one_chord():
    rolled = [note(6000, pitch, 500, voice=0, marks=frozenset({"arpeggio"})) for pitch in (97, 100, 104)]
    rows = played(ALL) + [(8300 + 100 * n, each.pitch, 200, 64) for n, each in enumerate(rolled)]
    run = follow(duet(marks={12: ["arpeggio"]}, more=rolled), rows)
    assert run.onsets == approx([1000 + 600 * n for n in ALL], abs=3)


@pytest.mark.parametrize("taken", [True, False])
def test_a_repeat_may_be_taken_or_not(taken):
    written = [*range(16), *range(16), *range(16, 32)]
    notes = [
        note(500 * at, pitch, 450, voice=voice, id=f"{voice}-{n}")
        for at, n in enumerate(written)
        for voice, pitch in enumerate((TUNE[n], BASS + n))
    ]
    beats = written if taken else range(32)
    run = follow(piece(*notes, tracks=TRACKS), played(beats))
    assert beats_of(run) == list(beats)
    assert run.onsets == approx([1000 + 600 * at for at in range(len(beats))], abs=3)


def test_its_loudness_follows_theirs_and_the_level_slider_stays_live():
    rows = played(range(20), velocity=30) + played(range(20, 40), 13_000, velocity=100)
    velocities = [sound.velocity for sound in follow(duet(), rows).sounds]
    assert (velocities[19], velocities[39]) == approx((30, 100), abs=2)
    softer = follow(duet(), rows, c.Set({"level": -12})).sounds
    assert softer[39].velocity == approx(50, abs=2)


def test_practice_waits_for_the_right_note():
    slips = [(4000 + 500 * n, TUNE[5] + 1, 300, 64) for n in range(4)]
    run = follow(duet(), played(range(5)) + slips + played(range(5, 40), 7000), practice=True)
    assert beats_of(run) == list(ALL) and run.onsets[5] == approx(7000, abs=3)


def test_it_goes_round_a_loop_with_them():
    beats = [*range(8), *range(8), *range(8)]
    run = follow(duet(), played(beats), rehearse(loop=(1, 2)))
    assert beats_of(run)[:24] == beats
    assert run.onsets[:24] == approx([1000 + 600 * at for at in range(24)], abs=3)


def test_a_transposed_soloist_is_followed():
    run = follow(duet(), played(ALL, pitches=[pitch + 3 for pitch in TUNE]), rehearse(transpose=3))
    assert beats_of(run) == [n + 3 for n in ALL]


def test_it_never_strikes_or_lifts_a_key_that_the_person_holds():
    music = duet(more=[note(2250, TUNE[4], 100, voice=1), note(4250, TUNE[4], 100, voice=1)])
    run = follow(music, played(ALL))
    assert [round(s.on_ms / 300) for s in run.sounds if s.pitch == TUNE[4]] == [round(6100 / 300)]


def test_a_flood_or_another_piece_leaves_it_quiet():
    random = Random(1)
    flood = [(5000 + 2 * n, random.randrange(21, 109), 1, 64) for n in range(3000)]
    for rows in (flood, played(range(200), 5000, 300, pitches=tune(200, seed=5))):
        run = follow(duet(), played(range(6)) + rows)
        assert len([ms for ms in run.onsets if ms > 8000]) <= 2 and not left_down(run.messages)


@pytest.mark.parametrize("seed", range(8))
def test_nothing_depends_on_notes_still_to_come_and_no_key_stays_down(seed):
    random = Random(seed)
    rows = [
        (ms + random.uniform(-150, 150), pitch + (random.random() < 0.1), length_ms, random.randint(1, 127))
        for ms, pitch, length_ms, _ in played([*range(20), *range(random.randrange(30), 40)])
    ]
    cut_ms, mode = random.uniform(2000, 15_000), Accompany("Tune", latency_ms=random.choice((None, 100, 500)))
    whole, cut = (Run(duet(), mode) for _ in range(2))
    for time_ms, move in moves(rows):
        whole.at(time_ms, move)
        cut.at(time_ms, *[move] * (time_ms < cut_ms or not move.velocity))
    early = [[m for m in run.finish().messages if m[0] < cut_ms] for run in (whole, cut)]
    assert early[0] == early[1] != [] and not left_down(whole.messages) + left_down(cut.messages)


def test_afterwards_it_plays_every_part_again():
    run = Run(duet(), Accompany("Tune")).at(100, SoloNote(TUNE[0], 64)).at(200, SoloNote(TUNE[0], 0))
    run.at(300, c.Stop(), replace(Accompany("Tune"), part=None), c.Play()).finish()
    assert len(run.sounds) == 81


def test_a_flood_is_more_notes_than_hands_could_play():
    quick, flood = Flood(), Flood()
    assert not any(quick.is_on(10 * n) for n in range(200))
    assert [flood.is_on(2 * n) for n in range(200)].index(True) < 50 and not flood.is_on(2000)


def test_one_note_long_before_the_entry_does_not_cut_the_interlude_short():
    rows = played(range(8)) + played([24], 12_000) + played(range(24, 40), 15_400)
    assert beats_of(follow(duet(rests=range(8, 24)), rows)) == list(ALL)


def test_after_a_stop_it_goes_on_with_them_at_the_old_tempo():
    music = duet(more=[note(6250, 20, 100, voice=1)])
    run = follow(music, played(range(12)) + played(range(12, 40), 20_000))
    assert [s.on_ms for s in run.sounds if s.pitch == 20][-1] == approx(20_300, abs=10)


def test_a_habit_of_lingering_on_each_downbeat_is_forecast():
    onsets_ms = [1000 + 600 * n + 100 * ((n + 3) // 4) for n in ALL]
    run = follow(
        duet(), [(ms, pitch, 500, 64) for ms, pitch in zip(onsets_ms, TUNE, strict=True)], latency_ms=250
    )
    early_ms = [onsets_ms[n] - 250 - run.onsets[n] for n in (5, 37)]
    assert early_ms[0] > 70 > early_ms[1] > 0


def test_practice_goes_back_with_a_pupil_who_starts_again():
    run = follow(duet(), played(range(14)) + played(range(4, 12), 13_000), practice=True)
    assert beats_of(run)[-4:] == [8, 9, 10, 11]
