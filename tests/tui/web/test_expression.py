from dataclasses import replace

import pytest

from rules.loading import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tui.web.expression import Settings, forecast
from tui.web.versions import expression_of


def expressed(*commands):
    """The forecast for some settings, and what the engine then plays."""
    piece, instrument = load_piece("minuet"), load_instrument("generic")
    commands = [*c.use_palette(load_palette("default")), c.Set({"lead": 0.0}), *commands]
    engine = Engine(piece, instrument)
    engine.step(0.0, commands)
    now = engine.snapshot(0.0)
    settings = Settings(now.values, now.options, now.rehearsal, (), instrument)
    return engine.timeline, settings, expression_of(perform(piece, instrument, commands), engine.timeline)


def test_the_forecast_is_what_is_played():
    timeline, settings, played = expressed(c.Set({"tempo": 1.5}), c.Rehearse({"speed": 0.5, "mute": {2}}))
    foretold = forecast(timeline, settings)
    assert foretold["levels_db"] == played["levels_db"] and None in played["levels_db"]
    tempo, factors = dict(foretold["tempo"]), [factor for _, factor in played["tempo"]]
    misses = sorted(abs(tempo[ms] - factor) for ms, factor in played["tempo"])
    assert misses[len(misses) // 2] < 0.01 and max(factors) - min(factors) > 0.1
    assert sorted(factors)[len(factors) // 2] == pytest.approx(0.75, abs=0.08)


def test_a_spotlight_touches_the_notes_of_its_rule():
    timeline, settings, _ = expressed()
    assert forecast(timeline, settings)["touched"] is None

    def touched(rule):
        spotlit = replace(settings, rehearsal=replace(settings.rehearsal, spotlight=rule))
        return [timeline.piece.notes[index] for index in forecast(timeline, spotlit)["touched"]]

    assert touched("staccato") == [note for note in timeline.piece.notes if "staccato" in note.marks]
    assert min(note.time_ms for note in touched("final-ritardando")) > 0.8 * timeline.length_ms
