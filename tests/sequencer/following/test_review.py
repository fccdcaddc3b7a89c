from pathlib import Path

import pytest
from pytest import approx

from rules.errors import SettingsError
from sequencer.following.part import Part
from sequencer.following.review import review
from sequencer.following.timing import learnt, read_timing, write_timing
from sequencer.solo import Stretch, Timing
from sequencer.timeline import Timeline
from tests.sequencer.following.duets import TUNE, duet, follow, played, tune
from tui.reports.review_text import review_lines

SAMPLE = Path(__file__).parents[2] / "samples" / "timing-v1.toml"
PART = Part(Timeline(duet()), "Tune")
LINGERING = played(range(21)) + played(range(21, 40), 14_000)


def reviewed(rows):
    return review(PART, [row[:2] for row in rows])


def test_the_review_names_the_bars_with_wrong_missed_and_hurried_notes():
    rows = played(range(24)) + played(range(24, 28), 15_400, 400) + played(range(28, 40), 17_000)
    rows[9] = (rows[9][0], TUNE[9] + 1)
    del rows[17]
    assert review_lines(reviewed(rows)) == [
        "You played 39 notes, and 38 were right.",
        "Wrong notes in bar 3 (1).",
        "Missed notes in bar 5 (1).",
        "Hurried in bar 7 (+50%).",
    ]


def test_another_piece_is_not_reviewed_bar_by_bar():
    [line] = review_lines(reviewed(played(range(40), pitches=tune(40, seed=3))))
    assert "did not fit" in line


def test_a_players_habit_is_learnt_and_then_forecast(tmp_path):
    timing = Timing()
    for _ in range(3):
        timing = learnt(timing, PART, reviewed(LINGERING).steps)
    write_timing(tmp_path / "me.toml", timing, "Duet", "0a")
    assert read_timing(tmp_path / "me.toml", "0a") == timing and timing.pace == approx(1.2)
    before, after = (
        follow(duet(), LINGERING, latency_ms=250, timing=t).onsets[21] for t in (Timing(), timing)
    )
    assert 13_750 - before > 350 and abs(13_750 - after) < 120


def test_the_sample_of_a_timing_opens_but_only_for_its_piece():
    timing = read_timing(SAMPLE, "5e1f00aa")
    assert timing == Timing(1.2, 2, (Stretch(0, 1.0, 2), Stretch(1.5, 1.25, 1)))
    with pytest.raises(SettingsError, match="learnt from another piece, Duet"):
        read_timing(SAMPLE, "00000000")


@pytest.mark.parametrize(("name", "said"), [("Tune,Bass", "nothing to accompany"), ("Flute", "Flute")])
def test_a_part_must_exist_and_leave_something_to_play(name, said):
    with pytest.raises(SettingsError, match=said):
        Part(Timeline(duet()), name)
