"""What is on the screen."""

import os
import re
from pathlib import Path

import pytest
from rich.cells import cell_len

from pdmfile.piece import Track
from pdmfile.writer import format_pdm
from rules.catalogue import RULES
from rules.palettes.palette_file import emotion_pad
from sequencer import commands as c
from tests.live import ROOT
from tests.making import dt, note, piece
from tui.screen.colours import SHADES, shade_of
from tui.screen.keys import BY_KEY
from tui.screen.widgets.slider import IDLE_GROUP, Slider, in_columns, sliders

PICTURES = Path(__file__).with_name("pictures")


@pytest.fixture
def study(tmp_path):
    """A scale that swells and hurries, over a held bass."""
    tune = [note(500 * n, 60 + n, 400, level_db=n - 8.0, dsl={"high_loud": 1}) for n in range(16)]
    music = piece(note(0, 48, 4000), *tune, name="Study", tempo_deltas=(dt(2000, phrase_arch_5=0.2),))
    (tmp_path / "study.pdm").write_text(format_pdm(music))
    return "study.pdm"


def styles(user):
    return {segment.style for strip in user.app.screen._compositor.render_strips() for segment in strip}


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
async def test_the_screen_is_as_drawn(show, study, size):
    """AGOGIC_REDRAW=1 renews it."""
    async with show(study, "--k", "phrase-arch-5=1", "--baton", "strict", size=size) as user:
        user.session.send(c.GoTo(2))
        await user.sees("your beat", "bar 2 beat 1", "level -4")
        # Each share counts from the default palette, which may be retuned.
        lines = [re.sub(r"(Phrasing ).*", r"\1", line).rstrip() for line in user.lines]
        picture = PICTURES / "{}x{}.txt".format(*size)
        if os.environ.get("AGOGIC_REDRAW"):
            picture.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        assert lines == picture.read_text(encoding="utf-8").splitlines()


async def test_every_rule_has_a_slider_and_those_that_do_nothing_come_last_and_dimmed(show, study):
    async with show(study) as user:
        await user.press("space", "enter")
        for rule in RULES:
            user.main.sliders.select(next(s for s in user.main.sliders.rules if s.rule is rule))
            await user.sees(f"▸{rule.label} ", rule.sentence)
            line = user.lines[user.find("▸")[1]].partition("▸")[2]
            idle = "nothing in this piece" in " ".join(user.text.split())
            assert ("○" in line) == idle
            assert idle == (user.main.sliders.current.group == IDLE_GROUP)
            assert idle == {"high-loud": False, "staccato": True}.get(rule.name, idle)


@pytest.mark.parametrize("height", [2, 3, 8, 24, 100])
@pytest.mark.parametrize("spaced", [False, True])
def test_columns_hold_each_slider_once_under_a_heading(height, spaced):
    every = sliders({rule.name for rule in RULES}, {"punctuation.tempo"})
    columns = in_columns(every, height, spaced=spaced)
    assert [line for column in columns for line in column if isinstance(line, Slider)] == every
    assert all(len(column) <= height and column[0] == column[1].group for column in columns)


async def test_a_note_keeps_the_colour_that_it_was_heard_with(show, study):
    async with show(study, "--level", 6, size=(160, 50)) as user:
        await user.until(lambda: user.now.position_ms > 700)
        user.session.send(c.Pause(), c.Set({"level": -6}))
        await user.sees("paused", "-6.0dB")
        await user.until(
            lambda: max(mark.level_db for mark in user.controller.forecast.marks(0, 1000)) < 7 + 6
        )
        levels = {mark.pitch: mark.level_db for mark in user.controller.forecast.marks(0, 1000)}
        assert (levels[60], levels[75]) == (-8 + 6, 7 - 6)
        assert SHADES[shade_of(-2)] in {
            style.color.triplet for style in styles(user) if style and style.color
        }


async def test_without_colour_none_is_used_and_the_focus_still_shows(show, study, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with show(study, "--pad", "0,0") as user:
        await user.sees("━ Emotion ━", *(corner.name.upper() for corner in emotion_pad().corners))
        await user.press("tab")
        await user.sees("─ Emotion ─", "▸Tempo")
        await user.press("p")
        await user.sees("✓ deadpan")
        colours = {colour for style in styles(user) if style for colour in (style.color, style.bgcolor)}
        assert all(colour is None or colour.is_default for colour in colours)
        assert any(style and style.reverse for style in styles(user))


async def test_names_from_files_stay_plain_text(show, tmp_path):
    name = "[bold]x[/] \x1b[31m\x07\u202e 楽譜"
    (tmp_path / "odd.pdm").write_text(
        format_pdm(piece(note(0, length_ms=60_000), name=name, tracks=(Track(name=name),))), encoding="utf-8"
    )
    (tmp_path / "[i]\x1b[2J.pdm").write_text("")
    async with show("odd.pdm") as user:
        for keys, words in (
            ((), "[bold]x[/]"),
            (("v",), "[bold]x[/]"),
            (("escape", "o", "pagedown"), "[i] [2J"),
        ):
            await user.press(*keys)
            await user.sees(words)
            assert not set("\x1b\x07\u202e") & set(user.text)
            assert max(map(cell_len, user.lines)) <= 80


async def test_any_size_of_window_is_survived(show, study):
    async with show(study) as user:
        for size in ((1, 1), (12, 9), (40, 12), (300, 8), (30, 80)):
            await user.pilot.resize_terminal(*size)
            await user.press("tab", "down", "?", "escape", "o", "escape")
        await user.pilot.resize_terminal(80, 24)
        await user.sees("HAPPY", "q quit")


async def test_help_and_the_footer(show, study):
    async with show(study, size=(160, 50)) as user:
        await user.press("f1")
        await user.sees("Tap a beat", "Quit", "shift+arrows")
        await user.press("escape")
        await user.sees("x panic")
        await user.pilot.click(offset=user.find("panic"))
        await user.sees("Every key and pedal is released")


def test_the_manual_lists_exactly_the_keys_that_are_bound():
    manual = (ROOT / "docs" / "reference" / "interface.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?) \|", manual.partition("\n## Keys")[2], re.MULTILINE)
    assert sorted(key for cell in cells for key in re.findall(r"`(.+?)`", cell)) == sorted(BY_KEY)
