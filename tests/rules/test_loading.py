"""From a name or a file to a piece, and the cache."""

import shutil
import subprocess
import sys

import pytest

from pdmfile.writer import write_pdm
from rules.compiling import cache
from rules.config.folders import cache_folder
from rules.loading import load_piece, load_score
from scores import bundled
from scores.analysis.corrections import corrections_path
from scores.errors import ScoreError, ScoreWarning
from tests.scores.writing import musicxml, note, notes

REPEAT = '<barline><repeat direction="backward"/></barline>'


@pytest.fixture
def song(tmp_path):
    path = tmp_path / "song.musicxml"
    path.write_text(
        musicxml([notes("C4 D4 E4", 1 / 3) + note("F4", 3), note("G4", 4) + REPEAT], title="", qpm=70)
    )
    return path


def compiles(source, **options):
    stages = []
    load_piece(source, progress=stages.append, **options)
    return bool(stages)


def entries(suffix):
    return list(cache_folder().rglob(f"*{suffix}"))


def test_a_score_is_analysed_and_named_after_its_file(song):
    score = load_score(song)
    assert score.title == "song"
    assert score.phrases
    assert all(note.melody for note in score.notes)


def test_the_second_load_is_cached_and_the_same(song):
    first = load_piece(song)
    assert len(first.notes) == 10
    assert not compiles(song)
    assert load_piece(song) == first


def test_whatever_a_piece_depends_on_makes_it_stale(song, monkeypatch):
    assert compiles(song)
    assert compiles(song, repeats=False)
    assert compiles(song, dm=True)
    corrections_path(song).write_text("version = 1\n")
    assert compiles(song)
    song.write_text(song.read_text().replace(">G<", ">A<"))
    assert load_piece(song).notes[-1].pitch == 69
    own = list(cache._own_files())
    assert any(name.endswith("compiler.py") for name, _, _ in own)
    monkeypatch.setattr(cache, "_own_files", lambda: own[1:])
    assert compiles(song)


@pytest.mark.parametrize("suffix", [".pdm", ".json"])
@pytest.mark.parametrize(
    "damage", [lambda text: "", lambda text: "[]", lambda text: text[: text.rfind("\n0 ")]]
)
def test_a_broken_entry_is_made_again(song, suffix, damage):
    first = load_piece(song)
    (entry,) = entries(suffix)
    entry.write_text(damage(entry.read_text()))
    assert load_piece(song) == first
    assert not compiles(song)


def test_an_entry_of_a_newer_version_is_not_used(song):
    load_piece(song)
    (label,) = entries(".json")
    label.write_text(label.read_text().replace('"version": 1', '"version": 2'))
    assert compiles(song)


def test_an_unwritable_cache_is_harmless(song, monkeypatch):
    first = load_piece(song)
    monkeypatch.setenv("AGOGIC_CACHE_DIR", str(song / "under a file"))
    assert load_piece(song) == first


def test_the_oldest_entry_goes_when_the_cache_is_full(song, monkeypatch):
    load_piece(song)
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", entries(".pdm")[0].stat().st_size + 10)
    load_piece(song, repeats=False)
    assert len(entries(".pdm")) == len(entries(".json")) == 1
    assert not compiles(song, repeats=False)


def test_warnings_are_shown_again_with_the_path_as_given(song, monkeypatch):
    song.write_text(musicxml([note("B9", 4)]))
    with pytest.warns(ScoreWarning, match="range"):
        load_piece(song)
    monkeypatch.chdir(song.parent)
    with pytest.warns(ScoreWarning, match="^song.musicxml: bar 1.*range"):
        assert not compiles("song.musicxml")


def test_a_pdm_or_a_cached_score_imports_no_reader(song):
    write_pdm(load_piece(song), song.with_suffix(".PDM"))
    script = """if True:
        import sys
        from rules.loading import load_piece
        assert all(load_piece(path).notes for path in sys.argv[1:])
        assert not {"numpy", "lxml", "scores.reading", "rules.compiling.compiler"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", script, song.with_suffix(".PDM"), song], check=True)


def test_a_file_wins_over_a_bundled_name(song, monkeypatch):
    name = bundled.pieces()[0].name
    monkeypatch.chdir(song.parent)
    assert len(load_piece(name).notes) > 10
    shutil.copy(song, name)
    assert len(load_piece(name).notes) == 10


def test_a_wrong_name_gets_a_suggestion(song):
    name = bundled.pieces()[0].name
    with pytest.raises(ScoreError, match=f"did you mean {name}"):
        load_piece(name[:-1])
    with pytest.raises(ScoreError, match=r"did you mean .*song\.musicxml"):
        load_piece(song.with_name("sung.musicxml"))
    with pytest.raises(ScoreError, match="a folder"):
        load_piece(song.parent)


def test_director_musices_scores_are_not_analysed(tmp_path):
    path = tmp_path / "tune.mus"
    path.write_text('mono-track\n(bar 1 n ("C4" 1/2) meter (4 4) mm 120)\n(n ("D4" 1/2))\n')
    assert load_piece(path).chords
    assert not load_piece(path, dm=True).chords
