"""Takes that find their scores, sets of takes, and waiting with no interface."""

import subprocess
from pathlib import Path

import pytest

from rules import load_piece
from rules.errors import SettingsError
from rules.palettes.palette import Palette
from sequencer.takes.spelling import heading
from sequencer.takes.take import fingerprint
from tui.running.programme import read_slots, use_takes
from tui.running.take_files import later_takes, set_aside


@pytest.fixture(autouse=True)
def gig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for pitch, (score, take) in enumerate((("a.pdm", "gig.take"), ("b.pdm", "gig-2.take")), 60):
        Path(score).write_text(f"0 NOTE {pitch} 1 0 50;")
        Path(take).write_text(heading(load_piece(score)) + "at 0s play\n")


def slots(source):
    return read_slots(str(source), lambda entry: entry.load(), Palette())[0]


def test_a_sets_takes_find_their_scores_after_the_folder_has_moved():
    Path("moved").mkdir()
    for path in list(Path().glob("*.*")):
        path.rename("moved" / path)
    assert [Path(slot.entry.score).as_posix() for slot in slots("moved/gig.take")] == [
        "moved/a.pdm",
        "moved/b.pdm",
    ]
    Path("moved/b.pdm").write_text("0 NOTE 99 1 0 50;")
    with pytest.raises(SettingsError, match=r"gig-2\.take: its score, .*has moved or changed"):
        slots("moved/gig.take")


@pytest.mark.parametrize(("score", "repeats"), [("b.pdm", True), ("minuet", False)])
def test_a_version_1_take_finds_its_score_by_its_notes(score, repeats):
    piece = load_piece(score, repeats=repeats)
    Path("old.take").write_text(f'agogic-take 1\nscore "{piece.name}" {fingerprint(piece)}\nat 0s play\n')
    assert [(slot.entry.score, slot.piece) for slot in slots("old.take")] == [(score, piece)]


def test_a_first_take_brings_the_others_to_the_pieces_that_they_fit():
    for second, wanted in (("b.pdm", Path("gig-2.take")), ("a.pdm", None)):
        use_takes(found := slots("a.pdm") + slots(second), Path("gig.take"))
        assert found[1].entry.take == wanted


def test_other_takes_of_one_piece_are_no_set_and_an_old_set_is_kept_together():
    Path("gig-3.take").write_text(Path("gig.take").read_text())
    set_aside(Path("gig.take"))
    assert later_takes(Path("gig.1.take")) == {2: Path("gig.1-2.take")}
    assert sorted(map(str, Path().glob("gig[-]*"))) == ["gig-3.take"]


@pytest.mark.parametrize("words", [["gig.take", "--paused"], ["a.pdm", "b.pdm", "--baton", "follow"]])
def test_with_no_interface_each_piece_waits_for_enter(launch, fifo, tmp_path, words):
    paths = [tmp_path / word if "." in word else word for word in words]
    process = launch("play", *paths, "--out", fifo.out, stdin=subprocess.PIPE)
    assert "enter starts it" in process.stderr.readline() and not fifo.read().struck
    process.stdin.write("\n")
    process.stdin.flush()
    assert "enter starts it" in process.stderr.readline()
    assert "could move it on" in process.communicate(timeout=30)[1]  # its input has ended
    assert (process.returncode, [message.note for message in fifo.read().struck]) == (1, [60])
    process.stdin = None
