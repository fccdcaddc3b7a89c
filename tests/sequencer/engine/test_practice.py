"""Practice speed, passages, stop, fermatas and what a change of piece forgets."""

from dataclasses import replace

import pytest
from pytest import approx

from pdmfile.piece import Bar, Fermata, Midi, Pedal, Track
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from tests.making import Run, left_down, note, piece, rehearse, scale

# A fermata on beats 2 and 3, and an upbeat after it that lies between two beats.
PAUSE = piece(
    *(note(0, 60, 500), note(500, 62, 750), note(1250, 64, 250), note(1500, 65, 500), note(2000, 67, 500)),
    fermatas=(Fermata(500, 750),),
)


def melodic(run):
    return [sound for sound in run.sounds if sound.channel != 10]


@pytest.mark.parametrize(
    "move", [c.Emotion(load_emotion("happiness")), c.MovePad(1, 1), *c.use_palette(load_palette("kv1"))[1:2]]
)
def test_no_emotion_pad_or_palette_touches_the_practice_speed(move):
    plain, slow = (
        Run(scale(), rehearse(speed=speed), move, c.Set({"lead": 0})).finish() for speed in (1, 0.4)
    )
    assert [0.4 * ms for ms in slow.onsets] == approx(plain.onsets)


def test_bpm_goes_by_the_opening_beat():
    assert Run(scale(3), rehearse(bpm=60)).finish().onsets == [0, 1000, 2000]
    compound = Run(scale(3, meter=(6, 8), unit_us=250_000), rehearse(bpm=40))
    assert (compound.snapshot.bpm, compound.snapshot.counts) == (approx(40), 2)
    assert compound.finish().onsets == approx([0, 1000, 2000])


def test_a_loop_counts_in_and_speeds_up_on_each_pass_as_far_as_the_full_speed():
    run = Run(scale(8), rehearse(loop=(1, 1), speed=0.5, speed_step=0.3, count_each_pass=True)).at(19_000)
    assert [s.on_ms for s in melodic(run) if s.pitch == 40] == approx([4000, 10_500, 15_000, 19_000])
    assert len(run.sounds) - len(melodic(run)) == 16 and run.snapshot.rehearsal.speed == 1


def test_a_passage_is_played_once_and_its_last_notes_end_with_it():
    run = Run(scale(16, length_ms=900, pedals=(Pedal(0, 127),)), rehearse(bars=(2, 3))).finish()
    assert run.pitches == list(range(44, 52)) and run.onsets[0] == 0
    assert (run.sounds[-1].off_ms, run.snapshot.state, left_down(run.messages)) == (4000, "ended", [])
    assert run.at(9000, c.Play()).finish().pitches == list(range(44, 52)) * 2


def test_a_passage_across_a_repeat_sign_reaches_its_last_bar():
    bars = tuple(Bar(2000.0 * at, number) for at, number in enumerate((1, 2, 1, 2, 3, 4)))
    assert Run(scale(24, bars=bars), rehearse(bars=(2, 3))).finish().pitches == list(range(52, 60))


def test_going_outside_a_passage_ends_it():
    assert Run(scale(16), rehearse(bars=(1, 1))).at(100, c.GoTo(3)).finish().pitches == [40, *range(48, 56)]


def test_stop_goes_back_to_where_playing_began_and_then_to_the_start():
    run = Run(scale(), c.GoTo(2)).at(1000, c.Pause()).at(2000, c.Play()).at(5000, c.Stop())
    assert (run.snapshot.state, run.snapshot.bar) == ("stopped", 2)
    assert run.at(6000, c.Stop()).snapshot.bar == 1


def test_after_the_end_it_plays_again_from_where_it_began():
    assert Run(scale(), c.GoTo(4)).finish().at(9000, c.Play()).finish().pitches == [52, 53, 54, 55] * 2


def test_under_the_strict_baton_a_fermata_sounds_until_the_next_tap():
    run = Run(PAUSE, rehearse(baton="strict"))
    for time_ms in (1000, 1500):
        run.at(time_ms, c.Tap())
    assert run.at(7000).snapshot.holding and [sound.pitch for sound in left_down(run.messages)] == [62]
    run.at(8000, c.Tap()).at(8500, c.Tap()).at(9000, c.Tap()).finish()
    assert run.onsets == approx([1000, 1500, 8000, 8500, 9000]) and run.sounds[1].off_ms == 8000
    assert run.snapshot.values["tempo"] == approx(1, abs=0.35)


@pytest.mark.parametrize("music", [PAUSE, "marked notes"])
def test_fermatas_can_be_held_without_beating_the_rest(music):
    if music == "marked notes":
        notes = (replace(n, marks=frozenset({"fermata"})) if n.pitch == 62 else n for n in PAUSE.notes)
        music = piece(*notes)
    run = Run(music, rehearse(fermatas="hold")).at(200, c.Tap()).at(6000, c.Tap()).finish()
    assert run.onsets == [0, 500, 6000, 6250, 6750] and run.sounds[1].off_ms == 6000
    assert (run.snapshot.rehearsal.baton, run.snapshot.state) == ("off", "ended")


def test_a_tap_ends_a_held_fermata_early_too():
    assert Run(PAUSE, rehearse(fermatas="hold")).at(900, c.Tap()).finish().onsets == [0, 500, 900, 1150, 1650]


def test_a_fermata_is_held_on_each_pass_of_a_loop():
    run = Run(PAUSE, rehearse(fermatas="hold", loop=(1, 1))).at(3000, c.Tap()).at(9000)
    assert run.pitches == [60, 62, 64, 65, 60, 62] and run.snapshot.holding


def test_a_new_piece_forgets_the_old_ones_bars_voices_and_tapped_tempo():
    aids = rehearse(
        mute=[1], solo=[1], balance_db={1: 3}, sound={1: "oboe"}, loop=(1, 2), bars=(1, 3), speed=0.5
    )
    run = Run(scale(), aids, tempo=0.9)
    for time_ms in (0, 600, 1200, 1800):
        run.at(time_ms, c.Tap())
    assert run.snapshot.tempo == approx(500 / 600)
    now = run.at(2000, c.Load(scale(4))).snapshot
    assert (now.values["tempo"], now.rehearsal) == (0.9, type(now.rehearsal)(speed=0.5))


def test_a_voice_with_another_sound_leaves_the_channel_that_it_shares():
    notes = [note(ms, pitch, voice=voice) for ms in (0, 500) for voice, pitch in enumerate((72, 48))]
    events = {"pedals": (Pedal(0, 127),), "midi": (Midi(250, b"\xb0\x07\x50"), Midi(260, b"\xc0\x05"))}
    run = (
        Run(piece(*notes, tracks=(Track(), Track()), **events)).at(100, rehearse(sound={2: "Cello"})).finish()
    )
    assert [(s.pitch, s.channel) for s in run.sounds] == [(72, 1), (48, 1), (72, 1), (48, 2)]
    on_second = [m.data for m in run.messages if m.data[0] in (0xB1, 0xC1)]
    assert b"\xc1\x2a" in on_second and b"\xb1\x07\x50" in on_second
    assert b"\xc1\x05" not in on_second and b"\xb1\x40\x7f" not in on_second
    assert not left_down(run.messages)


def test_a_take_can_wait_for_a_person_to_start_it():
    cues = c.Cue(c.Play(), 0.0), c.Cue(c.Stop(), 700.0)
    run = Run(scale(), c.Replay(cues, waits=True), play=False).at(5000)
    assert run.snapshot.replaying and not run.sounds
    assert run.at(5000, c.PlayOrPause()).finish().onsets == [5000, 5500]
