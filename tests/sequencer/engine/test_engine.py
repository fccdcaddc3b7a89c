"""The promises of docs/inside/engine.md, in its order."""

import math
import random

import pytest
from pytest import approx

from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS, Midi, Pedal, Track
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from tests.making import Run, dt, left_down, note, pedal_moves, piece, random_piece, scale


def test_deadpan_plays_what_is_written():
    run = Run(
        piece(note(0, 60, 400, dsl={"high_loud": 9}), note(700, 62, 100), tempo_deltas=(dt(0, inegales=1),))
    )
    assert [s[:4] for s in run.finish().sounds] == [(0, 400, 60, 64), (700, 800, 62, 64)]
    assert run.snapshot.state == "ended"


@pytest.mark.parametrize("rule", DT_COLUMNS)
@pytest.mark.parametrize(("k", "rate"), [(1, 1.3 * 2), (-2, 0.4 * 2), (-5, 0.1 * 2)])
def test_rate(rule, k, rate):
    run = Run(scale(2, tempo_deltas=(dt(0, **{rule: 0.3}),)), tempo=2, **{f"{rule}.tempo": k})
    assert run.finish().onsets[1] == approx(500 / rate)


def test_the_rules_can_at_most_quadruple_the_rate():
    assert Run(scale(2, tempo_deltas=(dt(0, inegales=2),)), **{"inegales.tempo": 5}).finish().onsets[1] == 125


@pytest.mark.parametrize("rule", DSL_COLUMNS)
def test_level(rule):
    notes = note(0, 72, level_db=1, dsl={rule: 0.5}), note(0, 48, level_db=1, dsl={rule: 0.5})
    run = Run(
        piece(*notes, tracks=(Track(volume_db=-3),)), level=2, melody=5, **{f"{rule}.level": -4}
    ).finish()
    assert [played.level_db for played in run.played] == [3, -2]
    assert [sound.velocity for sound in run.sounds] == [76, 57]


@pytest.mark.parametrize("rule", DART_COLUMNS)
def test_release(rule):
    run = Run(piece(note(0, 60, 400, dart={rule: -50})), tempo=0.5, **{f"{rule}.articulation": 2})
    assert run.finish().sounds[0].off_ms == 600


def test_a_move_is_heard_on_the_next_note():
    assert [s.velocity for s in Run(scale(3)).set(499.999, level=-12).finish().sounds] == [64, 32, 32]


def test_a_tempo_change_rescales_the_wait_and_the_held_note():
    run = Run(piece(note(0, 60, 2000), note(1000, 62))).set(400, tempo=2)
    assert run.snapshot.position_ms == 400
    assert [s[:2] for s in run.finish().sounds] == [(0, 1200), (700, 900)]


def test_times_do_not_depend_on_when_the_engine_is_run():
    music, rng = random_piece(random.Random(3)), random.Random(4)
    setup = *c.use_palette(load_palette("kv1")), c.MovePad(1, 1, glide_ms=3000)
    erratic = Run(music, *setup)
    for time_ms in sorted(rng.uniform(0, 9000) for _ in range(300)):
        erratic.at(time_ms)
    assert erratic.finish().messages == Run(music, *setup).finish().messages


def test_nothing_drifts_in_an_hour():
    run = Run(scale(4000, step_ms=1000), tempo=1.1).finish()
    assert run.onsets[-1] == approx(3_999_000 / 1.1, abs=0.001)


def test_a_note_sounds_for_20_ms_however_short_it_is_made():
    run = Run(piece(note(100, 60, 100, dart={"staccato": -90})), tempo=4, **{"staccato.articulation": 5})
    assert run.finish().sounds[0][:2] == (25, 45)


def test_an_overlap_does_not_cut_off_the_next_note_on_its_key():
    music = piece(note(0, 60, 500, dart={"legato": 100}), note(500, 60, 500))
    assert [s[:2] for s in Run(music, **{"legato.articulation": 2}).finish().sounds] == [
        (0, 500),
        (500, 1000),
    ]


def test_a_key_struck_inside_a_longer_note_is_held_to_the_later_release():
    run = Run(piece(note(0, 60, 2000), note(500, 60, 100))).finish()
    assert [s[:2] for s in run.sounds] == [(0, 500), (500, 2000)]


def test_a_unison_is_struck_once_at_the_louder_level():
    run = Run(piece(note(0, 60, 900, level_db=-12), note(0, 60, 300))).finish()
    assert [s[:4] for s in run.sounds] == [(0, 900, 60, 64)]
    assert len(run.played) == 2


def test_a_chords_melody_goes_first():
    assert Run(piece(note(0, 48), note(0, 55, melody=True), note(0, 72))).pitches == [55, 48, 72]


def test_the_header_is_sent_before_the_first_note():
    track = Track(channel=3, program=41, bank_msb=1, bank_lsb=2, pan=30, reverb=50, volume_db=-6)
    sent = [m.data.hex() for m in Run(piece(note(0, channel=3), tracks=(track,))).messages]
    assert sent == ["b20001", "b22002", "b20a1e", "b25b32", "c228", "923c2d"]


@pytest.mark.parametrize(("delay_ms", "onsets"), [(30, [250, 280]), (-30, [280, 250])])
def test_a_track_delay_is_real_time(delay_ms, onsets):
    tracks = Track(), Track(channel=2, delay_ms=delay_ms)
    run = Run(piece(note(1000), note(1000, channel=2), tracks=tracks), tempo=4).finish()
    assert [played.onset_ms for played in run.played] == onsets
    assert {s.off_ms - s.on_ms for s in run.sounds} == {100}


@pytest.mark.parametrize("command", [c.Pause(), c.Stop(), c.Panic(), c.PlayOrPause(), c.Load(scale())])
def test_silence_comes_at_once_with_pedals_before_all_notes_off(command):
    run = Run(piece(note(0, 60, 5000), pedals=(Pedal(0, 127),))).at(1000, command)
    after = [m.data.hex() for m in run.messages if m.time_ms == 1000]
    assert after[:6] == ["803c40", "b04000", "b04200", "b04300", "b07b00", "b07800"]
    assert not left_down(run.messages)
    assert run.engine.next_ms == math.inf


def test_play_goes_on_from_a_pause_and_from_the_start_after_a_stop():
    run = Run(scale(3)).at(700, c.Pause()).at(5000, c.Play()).at(5400, c.Stop(), c.Play())
    assert list(zip(run.onsets, run.pitches, strict=True)) == [(0, 40), (500, 41), (5300, 42), (5400, 40)]


def test_a_note_still_in_the_delay_queue_is_played_after_a_pause():
    run = Run(scale(3), lead=1).at(510, c.Pause())
    assert run.pitches == [40]
    assert run.at(2000, c.Play()).finish().pitches == [40, 41, 42]


def test_seek_releases_what_is_held_and_plays_on():
    run = Run(scale(8)).at(100, c.GoTo(2, beat=3)).finish()
    assert [s[:3] for s in run.sounds] == [(0, 100, 40), (100, 500, 46), (600, 1000, 47)]


def test_starting_in_the_middle_restores_pedal_and_controllers():
    sent = ["b00720", "b06500", "b06400", "b0060c", "b06401", "b00640", "b00750", "c005"]
    later = Midi(7000, bytes.fromhex("e00070"))
    midi = (*(Midi(100 * n, bytes.fromhex(data)) for n, data in enumerate(sent)), later)
    run = Run(scale(midi=midi, pedals=(Pedal(1000, 127), Pedal(3000, 0))), c.GoTo(2))
    restored = [m.data.hex() for m in run.messages]
    assert restored[0] == "e00040"
    assert restored[-4:] == ["b00750", "c005", "b0407f", "902c40"]
    assert "b06500b06400b0060c" in "".join(restored)
    assert "b00720" not in restored


def test_the_end_lifts_a_pedal_that_the_piece_leaves_down():
    music = piece(note(0), pedals=(Pedal(0, 127),), midi=(Midi(0, bytes((0xB0, 67, 127))),))
    run = Run(music).finish()
    assert pedal_moves(run.messages) == pedal_moves(run.messages, 67) == [(0, 127), (400, 0)]


@pytest.mark.parametrize(("option", "values"), [("auto", [100, 127, 0]), ("score", [100, 0]), ("off", [])])
def test_the_pedal_option(option, values):
    run = Run(scale(3, pedals=(Pedal(0, 100), Pedal(500, 127, automatic=True))), options={"pedal": option})
    assert [value for _, value in pedal_moves(run.finish().messages)] == values


def test_switching_the_pedal_off_lifts_it_at_once():
    run = Run(scale(pedals=(Pedal(0, 127),))).at(900, c.Set(options={"pedal": "off"}))
    assert pedal_moves(run.messages) == [(0, 127), (900, 0)]


def test_a_detached_touch_is_not_hidden_by_our_own_pedalling():
    run = Run(scale(pedals=(Pedal(0, 127, automatic=True),))).set(
        900, **{"overall-articulation.articulation": 2}
    )
    assert pedal_moves(run.messages) == [(0, 127), (900, 0)]


def test_wild_values_are_clamped_or_ignored():
    values = Run(scale()).set(1, tempo=0, level=math.nan, lead=-math.inf, nonsense=3).snapshot.values
    assert (values["tempo"], values["level"], values["lead"], "nonsense" in values) == (0.25, 0, -2, False)


def test_the_place_shown_is_the_one_heard_on_a_late_instrument():
    run = Run(scale(), instrument="disklavier").at(3000)
    assert (run.snapshot.position_ms, run.played[1].heard_ms) == (3000 - 540, 500 + 540)


def test_an_empty_piece_ends():
    assert Run(piece()).finish().snapshot.state == "ended"


@pytest.mark.parametrize(("instrument", "depth", "soft"), [("generic", 127, []), ("pianoteq", 80, [127])])
def test_our_half_and_soft_pedal_go_only_to_an_instrument_that_has_them(instrument, depth, soft):
    pedals = Pedal(0.0, 80, 1, True), Pedal(0.0, 127, 1, True, soft=True)
    run = Run(scale(4, pedals=pedals), instrument=instrument, options={"pedal": "auto"}).finish()
    assert [[value for _, value in pedal_moves(run.messages, n) if value] for n in (64, 67)] == [
        [depth],
        soft,
    ]
