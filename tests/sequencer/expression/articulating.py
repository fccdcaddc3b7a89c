"""Marked tunes, and their notes as the engine plays them."""

from rules.compiling.compiler import compile_score
from rules.palettes.controls import setting
from rules.styles.style_file import load_style
from scores.model import Tempo
from sequencer import commands as c
from tests.making import Run
from tests.rules.written import score_of, tune


def marked(pitches, lengths_ms=500, marks=None, words="", dm=False):
    tempos = (Tempo(onset_ms=0, onset_q=0, quarter_ms=500, words=words),)
    return compile_score(score_of(tune(pitches, lengths_ms, marks), tempos=tempos), dm=dm)


def settings(**given):
    return [c.Set(*setting(name, value)) for name, value in given.items()]


def heard(music, *setup, instrument="generic", **given):
    """Deadpan but for what is given, to the end."""
    return Run(music, *setup, *settings(**given), instrument=instrument).finish()


def lengths(run):
    return [sound.off_ms - sound.on_ms for sound in run.sounds]


def levels(run):
    return [played.level_db for played in run.played]


def written_style(folder, name="mine", **articulations):
    lines = [f"{key} = {steps!r}" for key, steps in articulations.items()]
    (folder / f"{name}.toml").write_text("\n".join(["[articulations]", *lines]), encoding="utf-8")
    return c.UseStyle(load_style(folder / f"{name}.toml"))
