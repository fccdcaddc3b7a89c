"""Pace, level and the phrase network, by a tiny model whose answers are known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rules.compiling.compiler import compile_score
from rules.compiling.formulas import context_of
from rules.learned import hearing, phrase_network
from rules.learned.model import load_model, save_model
from scores.model import Tempo, Voice
from tests.rules.written import in_bars, melody, under

SAMPLE = Path(__file__).parents[3] / "tests" / "samples" / "model-v2.npz"  # 80 a minute, and 3 dB softer
LINE, CHORDS = [72, 74, 76, 77, 79, 77, 76, 74] * 20, [(48, 55), (47, 55)] * 20


def piano(origin="guess", **more):
    tempos = (Tempo(onset_ms=0, onset_q=0, quarter_ms=500, origin=origin),)
    return in_bars(melody(LINE) + under(CHORDS), tempos=tempos, **more)


def test_a_score_with_no_number_gets_the_models_pace_and_says_that_it_is_a_guess():
    piece = compile_score(piano(), model=SAMPLE)
    assert (piece.tempos[0].quarter_ms, piece.tempos[0].guessed) == (approx(750), True)
    assert (piece.bars[1].time_ms, piece.notes[0].length_ms, piece.length_ms) == approx((3000, 750, 120_000))


@pytest.mark.parametrize(
    "score",
    [piano("mark"), piano(voices=(Voice(sung=True), Voice())), replace(piano(), notes=tuple(melody(LINE)))],
    ids=["metronome mark", "song", "bare tune"],
)
def test_a_mark_a_song_and_a_bare_tune_keep_their_tempo(score):
    assert compile_score(score, model=SAMPLE).tempos[0].quarter_ms == 500


def test_the_level_is_the_models_unless_the_file_has_velocities():
    assert set(context_of(piano(), SAMPLE).deltas("overall-level").level_db) == {-3}
    assert not any(context_of(piano(source="midi"), SAMPLE).deltas("overall-level").level_db)


def test_the_sample_is_saved_exactly(tmp_path):
    save_model(load_model(SAMPLE, ()), tmp_path / "again.npz")
    again, sample = np.load(tmp_path / "again.npz"), np.load(SAMPLE)
    assert sorted(again) == sorted(sample) and all(np.array_equal(again[n], sample[n]) for n in sample)


def test_a_long_piece_is_heard_in_windows_as_if_whole(monkeypatch):
    score = in_bars(melody(LINE * 5) + under(CHORDS * 5))
    whole = hearing.heard(context_of(score, SAMPLE))
    monkeypatch.setattr(phrase_network, "WINDOW_STEPS", 250)
    for name, values in hearing.heard(context_of(score, SAMPLE)).items():
        assert values == approx(whole[name], abs=1e-4), name
    assert np.ptp(whole["level"]) > 0.01


def test_the_model_keeps_the_mean_of_a_metronome_mark():
    piece = compile_score(piano("mark"), model=SAMPLE)
    deltas = [row.dt[piece.dt_columns.index("learned")] for row in piece.tempo_deltas]
    assert any(deltas) and np.mean(deltas) == approx(0, abs=0.01)
