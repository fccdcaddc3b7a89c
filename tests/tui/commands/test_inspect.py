import shutil

import pytest
from rich.cells import cell_len

from scores import bundled
from scores.analysis import analyse
from scores.model import Voice
from tests.scores.sketches import ODE, ODE_BASS, score_of, sketch
from tui.cli import main
from tui.reports.analysis_text import describe


@pytest.fixture
def song(tmp_path):
    return shutil.copy(bundled.find("greensleeves"), tmp_path / "song.mus")


def test_the_analysis_is_shown_bar_by_bar():
    lines = [" ".join(line.split()) for line in describe(analyse(sketch(ODE, ODE_BASS, title="Ode")))]
    assert lines[:2] == ["Ode", "C major, 4/4, 16 bars, 81 notes, 4 phrases"]
    assert "1 1 1 G4–G5 62 100%" in lines
    assert "1 4 at 1:1 1 E5 E5 F5 G5 [C major] C" in lines


def test_wide_and_unsafe_names_keep_to_80_columns():
    name = "\x1b[31m夢" * 60
    score = sketch("C4:0.0625 D4 F#4 Bb4 " * 64, title=name, composer=name, voices=(Voice(name=name),))
    lines = list(describe(analyse(score)))
    assert max(map(cell_len, lines)) <= 80
    assert "\x1b" not in "".join(lines)
    assert "".join(lines).count("D4") == 64


def test_a_score_without_notes():
    assert "4/4, 1 bar" in list(describe(analyse(score_of([]))))


def test_a_written_file_is_obeyed_and_never_written_over(song, capsys):
    corrections = song.with_name("song.agogic.toml")
    assert main(["inspect", str(song), "--write"]) == 0
    edited = corrections.read_text() + '[[phrases]]\nlevel = 4\nstarts = ["3:2"]\n'
    corrections.write_text(edited)
    assert main(["inspect", str(song)]) == 0
    assert "4 at 3:" in capsys.readouterr().out
    assert main(["inspect", str(song), "--write"]) == 1
    assert "exists already" in capsys.readouterr().err
    assert corrections.read_text() == edited


def test_a_bundled_piece_is_shown_but_not_corrected(capsys):
    assert main(["inspect", "greensleeves"]) == 0
    assert main(["inspect", "greensleeves", "--write"]) == 1
    assert "copy" in capsys.readouterr().err
