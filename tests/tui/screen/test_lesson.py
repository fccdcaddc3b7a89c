"""A teacher's keys: what the screen says is what plays."""

import csv

import pytest

from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c


def whole(name):
    return next(command for command in c.use_palette(load_palette(name)) if isinstance(command, c.Set))


def is_deadpan(now):
    return (now.values, now.options) == (whole("deadpan").values, whole("deadpan").options)


def is_as(now, before):
    return now.options == before.options and now.values == before.values | {"melody": now.values["melody"]}


def is_emotion(now, name):
    """With the default palette's dynamics beneath it."""
    wanted = {**whole("default").values, **load_emotion(name).values}
    return all(now.values[key] == wanted[key] for key in wanted.keys() & now.values.keys() - {"melody"})


async def test_deadpan_is_always_one_key_away_and_the_centre_is_the_opening(show):
    async with show("mozart-k331", "--paused", palette="default") as user:
        opening = user.now
        assert is_deadpan(await user.settle("a"))
        await user.sees("deadpan (a goes back)")
        assert is_emotion(await user.settle("2"), "sadness")
        assert is_emotion(happy := await user.settle("1"), "happiness")
        assert is_deadpan(now := await user.settle("a")) and now.pad is None
        assert ((now := await user.settle("a")).values, now.pad) == (happy.values, happy.pad)
        await user.until(lambda: user.lines[-2].startswith(" happiness "))
        assert is_deadpan(await user.settle("a"))
        now = await user.settle("2", "0")
        assert is_as(now, opening) and now.pad == (0, 0)
        await user.until(lambda: user.lines[-2].startswith(" default "))
        assert is_emotion(await user.settle("z"), "sadness")


@pytest.mark.parametrize("opening", ["deadpan", "default"])
async def test_an_emotion_or_the_pad_after_the_deadpan_palette_has_dynamics(show, opening):
    async with show("mozart-k331", "--paused", palette=opening) as user:
        opened = user.now
        await user.answer("p", "deadpan")
        assert is_deadpan(await user.settle("a"))
        await user.sees("deadpan already")
        assert is_emotion(await user.settle("2"), "sadness")
        assert is_deadpan(await user.settle("z"))
        assert (await user.settle("right")).values["dynamics.level"] == whole("default").values[
            "dynamics.level"
        ]
        now = await user.settle("0")
        assert is_as(now, opened) and now.setting == opening


async def test_a_b_compares_with_what_was_kept_and_leaves_deadpan_its_key(show, held):
    async with show(held, "--level", 4, palette="default") as user:
        await user.press("k", "tab", "down", "right")
        assert (await user.settle("j")).values["level"] == 4
        await user.sees("the kept settings (j goes back)")
        assert is_deadpan(await user.settle("a"))
        assert (await user.settle("a")).values["level"] == 5
        await user.sees("default, changed")
        assert (await user.settle("0")).values["level"] == 4


async def test_the_first_screen_is_in_a_musicians_words_and_every_rule_is_one_key_away(show):
    async with show("mozart-k331", "--paused", palette="default") as user:
        await user.press("2", "tab", "down", "down")
        await user.sees("▸Rubato", "Tempo", "Loudness", "Phrasing", "Dynamics", "Legato", "Melody", "Pedal")
        assert not [word for word in ("valence", "Bresin", " ms") if word in user.text]
        before, after = user.now.values, (await user.settle("right")).values
        moved = {name for name in before if before[name] != after[name]}
        assert len(moved) > 1 and all(name.endswith(".tempo") for name in moved)
        await user.press("enter")
        await user.sees("Melody lead", " ms")
        await user.press("escape")
        await user.sees("▸Rubato")


async def test_the_palette_chooser_has_one_name_for_each_idea(show, held):
    async with show(held, palette="default") as user:
        await user.press("p")
        labels = [item.label for item in user.app.screen.menu.items]
        assert labels.count("sadness") == 1 and not {"sad", "happy"} & set(labels)
        await user.fill("sad")
        assert is_emotion(await user.settle(), "sadness")


async def test_the_practice_speed_outlasts_emotions_and_can_be_typed_as_a_tempo(show):
    async with show("bach-prelude", "--paused", "--speed", 0.42, palette="default") as user:
        now = await user.settle("-", "1", "right", "a", "a", "0")
        assert now.rehearsal.speed == 0.35
        await user.press("1", "h")
        await user.turn("Beats a minute", "enter")
        await user.fill("50")
        await user.turn("Speed up", "right")
        await user.turn("Count in each pass", "right")
        aids = (await user.settle("escape")).rehearsal
        assert (aids.speed_step, aids.count_each_pass, aids.count_in) == (0.01, True, 1)
        await user.sees("50 bpm")
        assert user.lines[0].endswith("beat 1 ●···")


async def test_a_hands_loop_and_the_whole_piece_are_saved(show, tmp_path):
    def rows(name):
        return list(csv.DictReader((tmp_path / name).read_text().splitlines()))

    async with show("mozart-k331", "--paused", "--loop", "1-2") as user:
        await user.press("v")
        await user.turn("Left hand", "right", "escape")
        await user.sees("solo left hand")
        for extent in ("loop", "whole"):
            await user.answer("w", extent)
            await user.sees("chooses the format")
            await user.fill(f"{extent}.csv")
            await user.sees(f"{extent}.csv")
            await user.settle()
        bar_3_ms = user.controller.forecast.timeline.place(3)
    opening = [row["id"] for row in rows("whole.csv") if float(row["score_ms"]) < bar_3_ms - 5]
    assert [row["id"] for row in rows("loop.csv")] == opening
    assert 0 < len(opening) < len(rows("whole.csv")) and max(int(r["pitch"]) for r in rows("loop.csv")) < 69


async def test_practice_tracks_are_saved_from_the_voices_dialog(show, tmp_path):
    async with show("chorale", "--paused", "--loop", "1-1") as user:
        await user.press("v", *["pagedown"] * 4, "enter")
        await user.fill("home.mid")
        await user.until(lambda: len(list(tmp_path.glob("home-*.mid"))) == 4)
