import pickle
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rules.catalogue import SIDES
from rules.compiling.compiler import compile_score
from rules.compiling.formulas import context_of
from rules.errors import SettingsError, SettingsWarning
from rules.learned import groups, hearing, model
from rules.learned.features import note_features, step_features
from rules.learned.model import load_model, save_model
from rules.loading import load_piece, load_score
from rules.training.descent import Lesson, Recipe, train
from rules.training.targets import Playing, of_notes, targets
from scores.model import Voice
from tests.rules.written import in_bars, melody, under

SAMPLE = Path(__file__).parents[2] / "samples" / "model-v1.npz"
TUNE = in_bars(melody([60, 72] * 8))
shipped = pytest.mark.skipif(not hearing.SHIPPED.exists(), reason="the shipped model has been removed")


def changed(tmp_path, **changes):
    arrays = dict(np.load(SAMPLE)) | changes
    np.savez(tmp_path / "m.npz", **{name: array for name, array in arrays.items() if array is not None})
    return tmp_path / "m.npz"


def test_the_sample_model_gives_its_three_columns():
    deltas = context_of(TUNE, SAMPLE).deltas("learned")
    assert deltas.level_db[4:6] == pytest.approx([-1, 1], abs=0.11)  # 2 dB to the octave
    assert deltas.tempo[4] < deltas.tempo[6] < deltas.tempo[5]
    assert deltas.length_ms[4] > 0 > deltas.length_ms[5]


def test_a_model_is_saved_exactly(tmp_path):
    save_model(load_model(SAMPLE, SIDES), tmp_path / "any name")
    again, sample = np.load(tmp_path / "any name"), np.load(SAMPLE)
    assert sorted(again) == sorted(sample)
    assert all(np.array_equal(again[name], sample[name]) for name in sample)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 3}, "version 3.*update Agogic"),
        ({"version": None}, "has no version"),
        ({"level.output": None}, "has no level.output"),
        ({"level.hidden": np.ones((2, 3))}, "level.hidden must be 1 × 1 numbers"),
        ({"tempo.bias": np.array([np.nan])}, "tempo.bias holds NaN"),
        ({"tempo.mean": np.array([1e300])}, "tempo.mean holds"),
        ({"tempo.deviation": np.zeros(1)}, "tempo.deviation must be above 0"),
        ({"tempo.names": np.array([1])}, "tempo.names must be a list"),
        ({"tempo.names": np.array(["colour"])}, "reads 'colour'"),
        ({"touch": np.array("soft")}, "touch must be one number"),
        ({"touch": np.array({}, object)}, "not the plain arrays"),
    ],
)
def test_a_bad_model_is_refused_by_name(tmp_path, changes, message):
    with pytest.raises(SettingsError, match=f"m.npz: .*{message}"):
        compile_score(TUNE, model=changed(tmp_path, **changes))


@pytest.mark.parametrize("data", [b"", pickle.dumps({"version": 1}), SAMPLE.read_bytes()[:900]], ids=len)
def test_what_is_no_archive_is_refused(tmp_path, data):
    (tmp_path / "m.npz").write_bytes(data)
    with pytest.raises(SettingsError, match="damaged, or is not the plain arrays"):
        load_model(tmp_path / "m.npz", SIDES)


def test_a_missing_model_and_one_that_unpacks_too_large_are_refused(tmp_path, monkeypatch):
    with pytest.raises(SettingsError, match="no such file"):
        compile_score(replace(TUNE, source="recording"), model=tmp_path / "m.npz")
    with zipfile.ZipFile(tmp_path / "m.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version.npy", bytes(2**21))
    monkeypatch.setattr(model, "MAX_BYTES", 2**20)
    with pytest.raises(SettingsError, match="limit of 1 MB"):
        load_model(tmp_path / "m.npz", SIDES)


def test_the_cache_notices_a_changed_or_removed_model(tmp_path):
    first = load_piece("minuet", model=changed(tmp_path))
    assert load_piece("minuet", model=changed(tmp_path, touch=-0.3)) != first
    (tmp_path / "m.npz").unlink()
    with pytest.raises(SettingsError, match="no such file"):
        load_piece("minuet", model=tmp_path / "m.npz")


def test_without_the_shipped_files_the_rules_play_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(hearing, "SHIPPED", tmp_path / "gone.npz")
    monkeypatch.setattr(groups, "SHIPPED", tmp_path / "gone.npz")
    assert not [name for name in compile_score(TUNE).dt_columns if name.startswith("learned")]
    (tmp_path / "gone.npz").write_text("half a download")
    with pytest.warns(SettingsWarning, match="playing without it"):
        assert "learned" not in compile_score(TUNE).dsl_columns


@shipped
def test_the_shipped_model_is_small_and_reads_every_input():
    context, phrase = context_of(TUNE), load_model(hearing.SHIPPED, SIDES).phrase
    assert hearing.SHIPPED.stat().st_size < 5e6
    assert set(phrase.note_scaling.names) == dict(note_features(context)).keys()
    assert set(phrase.step_scaling.names) == dict(step_features(context)).keys()


@shipped
def test_the_shipped_model_holds_back_on_music_unlike_its_own():
    pianists = load_model(hearing.SHIPPED, SIDES)
    piano = in_bars(melody([72, 74, 76, 77] * 40) + under([(48, 55, 64)] * 40))
    song = replace(piano, voices=(Voice(sung=True), Voice(channel=2)))
    others = piano, song, replace(piano, source="mus"), TUNE
    full, sung, mus, bare = (hearing.trust(context_of(score), pianists) for score in others)
    assert full == 1 > max(sung, mus) > 0.1 > bare


def test_no_model_shortens_a_slur_or_joins_a_staccato(tmp_path):
    score = in_bars(melody([60, 62] * 4, marks={1: "legato", 4: "staccato"}))
    short, long = (context_of(score, changed(tmp_path, touch=t)).deltas("learned").length_ms for t in (-1, 1))
    assert short[1] == 0 > short[3]
    assert long[4] < 30 < 50 < long[2] < 150


def test_a_network_learns_what_no_straight_line_can_whatever_each_pieces_offset():
    chance = np.random.default_rng(0)
    pieces = [
        {"a": chance.normal(size=300), "b": chance.normal(size=300), "c": np.ones(300)} for _ in range(3)
    ]
    lessons = [Lesson(x, of_notes(np.abs(x["a"]) + 10 * i), 1.0) for i, x in enumerate(pieces)]
    network = train(lessons[:2], Recipe(units=16, rounds=400, decay=0.1, dropout=0.0), members=2)
    assert lessons[2].target.correlation(network(pieces[2])) > 0.95
    assert network(pieces[2] | {"c": np.zeros(300)}) == pytest.approx(network(pieces[2]), abs=1e-5)


def test_targets_measure_what_was_played_and_pass_over_a_cut():
    context = context_of(in_bars(melody([60, 62] * 10)))
    onsets_ms = np.cumsum([0, 1000, 2000, *[1000] * 17], dtype=float)
    onsets_ms[8:14], onsets_ms[14:] = np.nan, onsets_ms[14:] - 6000
    found = targets(context, [Playing(onsets_ms, onsets_ms + 500, onsets_ms * 0 + 32)])
    assert np.exp(found["tempo"].values[:3]) == pytest.approx([1, 2, 1])
    assert 7 not in found["tempo"].first
    assert found["level"].values == pytest.approx([-12.04] * 14, abs=0.01)
    assert np.exp(found["articulation"].values[:2]) == pytest.approx([0.5, 0.25])


@pytest.mark.skipif(not groups.SHIPPED.exists(), reason="the shipped network has been removed")
def test_learned_commas_lie_in_the_melody_and_do_not_depend_on_slurs():
    score = load_score("mozart-k331")
    bare = replace(score, notes=tuple(replace(note, marks=frozenset()) for note in score.notes))
    commas = context_of(score).deltas("learned-punctuation")
    marked = [note for note, gap_ms in zip(score.notes, commas.length_ms, strict=True) if gap_ms]
    assert len(marked) > 5 and all(note.melody for note in marked)
    assert min(commas.length_ms) >= -60 and min(commas.tempo) < 0
    assert context_of(bare).deltas("learned-punctuation").length_ms == commas.length_ms
