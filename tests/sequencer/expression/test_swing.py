"""Swing, against values worked by hand. At 120 the ratio is 2.9019 and the soloist is 75.888 ms behind."""

from dataclasses import replace
from itertools import accumulate

import pytest
from pytest import approx

from pdmfile.piece import Bar, Swing, Track
from pdmfile.reader import parse_pdm
from pdmfile.writer import format_pdm
from rules import load_piece
from rules.compiling.compiler import compile_score
from rules.palettes.palette_file import load_palette
from scores import model
from sequencer import commands as c
from tests.making import Run, note, piece, rehearse
from tests.rules.written import in_bars, tune

OFF_MS, LAG_MS = 250 * 1.9019 / 3.9019, 75.888


def line(lengths_ms, start_ms=0, pitch=60, **fields):
    times_ms = accumulate(lengths_ms, initial=start_ms)
    return [
        note(at, pitch + n % 12, ms, **fields)
        for n, (at, ms) in enumerate(zip(times_ms, lengths_ms, strict=False))
    ]


def eighths(count=4, **fields):
    return piece(*line([250] * count), **fields)


def swung(music, *setup, k=1, **values):
    return Run(music, *setup, **{"swing.tempo": k}, **values).finish()


def ratios(onsets_ms):
    return [
        (b - a) / (c - b) for a, b, c in zip(onsets_ms[::2], onsets_ms[1::2], onsets_ms[2::2], strict=False)
    ]


@pytest.mark.parametrize(("bpm", "ratio"), [(60, 3.1), (100, 3.1), (120, 2.9019), (240, 1.7019), (360, 1)])
def test_the_ratio_follows_the_performed_tempo(bpm, ratio):
    run = swung(eighths(5), tempo=bpm / 120)
    assert ratios(run.onsets) == approx([ratio] * 2)
    assert run.onsets[::2] == approx([0, 60_000 / bpm, 120_000 / bpm])


def test_the_ratio_changes_as_the_tempo_slider_moves():
    run = Run(eighths(9), **{"swing.tempo": 1}).set(1000, tempo=2).finish()
    assert ratios(run.onsets) == approx([2.9019, 2.9019, 1.7019, 1.7019])


@pytest.mark.parametrize(
    ("baton", "within"), [("follow", 0.06), ("strict", 0.25)]
)  # which runs a little ahead
def test_the_ratio_follows_the_baton(baton, within):
    run = Run(eighths(60), rehearse(baton=baton), **{"swing.tempo": 1})
    for beat in range(24):
        run.at(300 * beat, c.Tap())
    assert ratios(run.onsets)[-3:] == approx([2.1019] * 3, abs=within)


@pytest.mark.parametrize(("k", "off_ms"), [(0, 0), (0.5, OFF_MS / 2), (5, 200), (-1, -OFF_MS)])
def test_k_scales_the_delay_and_no_note_overtakes_the_next(k, off_ms):
    first, second, third, _ = swung(eighths(), k=k).onsets
    assert (second - first, third - first) == approx((250 + off_ms, 500))


def test_notes_end_where_the_next_begins_and_a_staccato_keeps_its_share():
    sounds = swung(eighths()).sounds
    assert [sound.off_ms for sound in sounds] == approx([250 + OFF_MS, 500, 750 + OFF_MS, 1000])
    short = swung(piece(*line([250] * 2, dart={"staccato": -125})), **{"staccato.articulation": 1}).sounds
    assert [s.off_ms - s.on_ms for s in short] == approx([(250 + OFF_MS) / 2, (250 - OFF_MS) / 2])


@pytest.mark.parametrize(
    ("lengths_ms", "moved"),
    [
        ([125] * 4, []),
        ([250, 125, 125], []),
        ([125, 125, 250], []),
        ([500 / 3] * 3, []),
        ([375, 125], []),
        ([750, 250], [1]),
        ([250, 500, 250], [1, 2]),
    ],
)
def test_only_off_beat_eighths_move(lengths_ms, moved):
    notes = line(lengths_ms)
    assert swung(piece(*notes)).onsets == approx(
        [n.time_ms + OFF_MS * (at in moved) for at, n in enumerate(notes)]
    )


def test_an_off_beat_after_a_rest_swings_but_a_trill_stays_even():
    assert swung(piece(note(250, 60, 250))).onsets == approx([250 + OFF_MS])
    trill = line([62.5] * 8, marks=frozenset({"trill", "ornament"}), voice=0)
    assert swung(piece(*trill, tracks=(Track(),))).onsets == approx([62.5 * n for n in range(8)])


def test_compound_time_stays_straight_and_an_upbeat_is_an_off_beat():
    assert swung(eighths(6, meter=(6, 8))).onsets == approx([250 * n for n in range(6)])
    upbeat = eighths(3, bars=(Bar(250.0, 1), Bar(2250.0, 2)))
    assert swung(upbeat).onsets == approx([OFF_MS, 250, 500 + OFF_MS])


def test_the_soloist_is_behind_the_beat_and_with_the_drummer_off_it():
    band = piece(*line([250] * 4, pitch=72), *line([250] * 4, pitch=42, channel=10))
    for tempo, lag_ms in ((1, LAG_MS), (1.5, 51.282), (3, 0)):
        sounds = swung(band, tempo=tempo).sounds
        solo, drums = ([s.on_ms for s in sounds if s.channel == channel] for channel in (1, 10))
        assert [a - b for a, b in zip(solo, drums, strict=True)] == approx([lag_ms, 0, lag_ms, 0])


def test_the_midi_clock_and_the_metronome_keep_the_beat():
    band = piece(*line([250] * 8, pitch=72), note(0, 40, 2000, channel=2))
    straight, swinging = (swung(band, rehearse(clock=True, metronome=True), k=k) for k in (0, 1))
    for status in (0xF8, 0x99):
        ticks = [[m.time_ms for m in run.messages if m.data[0] == status] for run in (straight, swinging)]
        assert ticks[0] and ticks[1] == approx(ticks[0])


@pytest.mark.parametrize(("k", "unmarked"), [(0, 1), (1, 2.9019)])
def test_a_written_ratio_wins_swing_alone_follows_the_tempo_and_straight_ends_it(k, unmarked):
    marks = Swing(500.0, 1.5), Swing(1000.0, None), Swing(1500.0, 1.0)
    assert ratios(swung(eighths(9, swings=marks), k=k).onsets) == approx([unmarked, 1.5, 2.9019, 1])


def test_a_negative_k_takes_back_a_swing_that_has_no_ratio():
    assert ratios(swung(eighths(swings=(Swing(0.0, None),)), k=-1).onsets) == approx([1])


def test_sixteenths_can_be_what_is_swung():
    music = piece(*line([125] * 5), swings=(Swing(0.0, 2.0, 0.25),))
    assert ratios(swung(music, k=0).onsets) == approx([2, 2])


def test_a_scores_swing_outlasts_its_pdm_file_and_the_deadpan_palette():
    score = replace(in_bars(tune([60, 62, 64, 65, 67], 250)), swings=(model.Swing(0, 2.0),))
    stored = parse_pdm(format_pdm(compile_score(score)))
    run = Run(stored, *c.use_palette(load_palette("deadpan"))).finish()
    assert ratios(run.onsets) == approx([2, 2])


def test_the_spotlight_plays_swing_alone():
    assert swung(eighths(), rehearse(spotlight="swing"), k=0).onsets == approx([0, 450, 500, 950])


def test_the_jazz_palette_swings_the_blues_over_a_steady_beat_with_no_pedal(shared):
    blues = load_piece(shared / "data" / "dm" / "Blues-for-Alice.mus")
    run = Run(blues, *c.use_palette(load_palette("jazz"))).finish()
    late_ms = {1: set(), 2: set(), 10: set()}
    for played in run.played:
        written = blues.notes[played.index]
        late_ms[written.channel].add(round(played.onset_ms - written.time_ms))
    assert late_ms == {1: {76, 122}, 2: {0}, 10: {0, 122}}
    assert not [m for m in run.messages if m.data[0] >> 4 == 0xB and m.data[1] == 64 and m.data[2]]
