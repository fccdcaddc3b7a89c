"""Reading in another process gives what reading here does."""

import mido
import pytest

from scores.errors import ScoreError, ScoreWarning
from tui import cli
from tui.flags import inputs
from tui.running.reader_process import piece_from_process

ARGS = cli.build_parser("play").parse_args(["play"])


def test_the_piece_its_progress_and_its_warnings_come_through(tmp_path):
    song = mido.MidiFile()
    song.add_track().extend(mido.Message("note_on", note=60, velocity=v, time=480) for v in (64, 0) * 4)
    song.save(path := tmp_path / "cut.mid")
    path.write_bytes(path.read_bytes()[:-5])
    steps = []
    with pytest.warns(ScoreWarning, match="cut.mid"):
        piece = piece_from_process(str(path), ARGS, steps.append)
    with pytest.warns(ScoreWarning):
        assert piece == inputs.piece_from(str(path), ARGS)
    assert piece.notes and steps


def test_a_mistake_comes_through(tmp_path):
    (tmp_path / "bad.mid").write_bytes(b"no music")
    with pytest.raises(ScoreError, match=r"bad\.mid"):
        piece_from_process(str(tmp_path / "bad.mid"), ARGS)
