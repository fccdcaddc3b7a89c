"""Sliders that pull the same way must not stall, clip or choke the notes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from pdmfile.piece import DT_COLUMNS, TempoDeltas
from rules.compiling.compiler import compile_score
from rules.palettes.palette_file import load_emotion, load_palette
from scores.analysis import analyse
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tests.making import Run, dt, scale
from tests.rules.written import in_bars, melody, under
from tests.sequencer.cues import piece_named

LINE = [72, 74, 76, 77, 79, 77, 76, 74] * 8
CHORDS = [(48, 55, 64), (47, 55, 62)] * 8


def played(piece, *moves, palette="default"):
    return perform(piece, load_instrument("generic"), [*c.use_palette(load_palette(palette)), *moves]).notes


def held(piece, *moves):
    """The share of the time to its voice's next note for which each note is held, at the tempo played."""
    notes = played(piece, *moves)
    clock = np.transpose(
        sorted({piece.notes[n.index].time_ms: n.onset_ms - n.delay_ms for n in notes}.items())
    )
    starts_ms, lengths_ms = np.transpose(
        [(piece.notes[n.index].time_ms, piece.notes[n.index].length_ms) for n in notes]
    )
    spans_ms = np.interp(starts_ms + lengths_ms, *clock) - np.interp(starts_ms, *clock)
    inside = starts_ms + lengths_ms <= clock[0][-1]
    return np.array([n.offset_ms - n.onset_ms for n in notes])[inside] / spans_ms[inside]


@pytest.mark.parametrize(
    ("further", "k", "rate"),
    [(-0.1, 1, 0.5), (-0.4, 1, 0.3 + 0.2 * math.exp(-1.5)), (-0.4, 0, 0.2), (-2, 3, 0.3)],
)
def test_a_slow_rate_bends_away_from_a_halt(further, k, rate):
    deltas = TempoDeltas(0, (*dt(0, punctuation=-0.4).dt, further))
    music = scale(2, tempo_deltas=(deltas,), dt_columns=(*DT_COLUMNS, "tempo-marks"))
    run = Run(music, **{"punctuation.tempo": 1, "tempo-marks.tempo": 1, "restraint.tempo": k})
    assert run.finish().onsets[1] == approx(500 / rate, rel=1e-4)


def test_a_director_musices_file_plays_by_the_plain_sums():
    piece = compile_score(analyse(in_bars(melody(LINE) + under(CHORDS))), dm=True)
    off = c.Set({f"restraint.{side}": 0 for side in ("tempo", "level", "articulation")})
    for corner in (c.MovePad(1, 1), c.MovePad(-1, 1), c.MovePad(-1, -1)):
        assert played(piece, corner) == played(piece, corner, off)


@pytest.mark.parametrize("name", ["minuet", "mozart-k331"])
def test_the_pad_starts_near_the_default_touch_and_its_happy_corner_is_light_but_no_click(name):
    piece = piece_named(name)
    usual, centre, happy = (held(piece, *moves) for moves in ((), [c.MovePad(0, 0)], [c.MovePad(1, 1)]))
    assert np.median(centre) > 0.85 * np.median(usual)
    assert 0.45 < np.median(happy) < 0.6 and happy.min() > 0.27


def test_quick_repeated_staccatos_keep_half_their_length():
    notes = melody([72, 74, 76, 76] * 16, 94, dict.fromkeys(range(64), "staccato"))
    piece = compile_score(analyse(in_bars(notes)))
    for moves in ((), [c.MovePad(1, 1)]):
        assert held(piece, *moves).min() == approx(0.5, abs=0.01)
    assert np.median(held(piece, c.Set({"staccato.articulation": 1.1}))) < 0.35


def test_a_slur_outlasts_the_centre_of_the_pad():
    piece = compile_score(analyse(in_bars(melody(LINE, marks=dict.fromkeys(range(63), "legato")))))
    assert np.median(held(piece, c.MovePad(0, 0))) > 1


@pytest.mark.parametrize("move", [c.MovePad(-1, 1), c.use_emotion(load_emotion("anger"))])
def test_anger_is_loud_and_still_shaped(move):
    piece = piece_named("minuet")
    tune = [n.velocity for n in played(piece, move) if piece.notes[n.index].melody]
    assert 105 < np.median(tune) < max(tune) < 127 and np.ptp(tune) > 15


def test_a_lone_tune_is_not_raised_and_an_accompanied_one_is():
    for accompaniment, velocity in (([], 64), (under(CHORDS), 85)):
        piece = compile_score(in_bars(melody(LINE) + accompaniment))
        tune = [
            n.velocity
            for n in played(piece, c.Set({"overall-level.level": 0, "learned.level": 0}))
            if piece.notes[n.index].melody
        ]
        assert np.median(tune) == approx(velocity, abs=4)


def test_a_loud_midi_file_gets_headroom_and_deadpan_keeps_its_velocities():
    notes = [replace(n, level_db=40 * math.log10(100 / 64)) for n in melody(LINE) + under(CHORDS)]
    piece = compile_score(in_bars(notes, source="midi"))
    tune = [n.velocity for n in played(piece) if piece.notes[n.index].melody]
    assert 88 < np.median(tune) < max(tune) < 115 and np.ptp(tune) > 8
    assert {n.velocity for n in played(piece, palette="deadpan")} == {100}


def test_a_recording_is_not_given_its_melody_lead_twice():
    piece = compile_score(analyse(in_bars(melody(LINE) + under(CHORDS), source="recording")))
    assert {n.delay_ms for n in played(piece)} == {0}
    assert min(n.delay_ms for n in played(piece, c.Set({"lead": 2}))) > 20
