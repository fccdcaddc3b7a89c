"""The piano roll shows the lengths that the engine plays."""

from collections import deque
from types import SimpleNamespace

import pytest

from rules import load_piece
from rules.palettes.palette_file import load_emotion, load_palette
from rules.styles.style_file import load_style
from sequencer import commands as c
from tests.making import Run
from tui.screen.forecast import Forecast


@pytest.mark.parametrize("style", [None, "secco"])
def test_the_roll_draws_the_lengths_that_are_played(style):
    piece, styling = load_piece("minuet"), (c.UseStyle(style and load_style(style)),)
    steady = {name: 0.0 for name in load_palette("default").values if name.endswith(".tempo")}
    happy = c.use_emotion(load_emotion("happiness"))
    steady |= {name: 0.0 for name in happy.values if name.endswith(".tempo")}
    run = Run(piece, *c.use_palette(load_palette("default")), happy, c.Set(steady), *styling)
    forecast = Forecast(piece)
    forecast.follow(
        SimpleNamespace(
            snapshot=run.snapshot, heard=deque(), styling=styling, instrument=run.engine.instrument
        )
    )
    marks = list(forecast.marks(0, forecast.column(piece.length_ms)))
    played = sorted(run.finish().played, key=lambda note: note.index)
    assert len(marks) == len(played)
    for mark, note in zip(marks, played, strict=True):
        nominal_ms = (note.offset_ms - note.onset_ms) * happy.values["tempo"]
        assert mark.last + 1 - mark.first == pytest.approx(nominal_ms / forecast.column_ms, abs=1.01)
