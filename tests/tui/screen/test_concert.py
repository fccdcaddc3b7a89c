"""A performer's set: nothing starts by surprise, and each piece keeps its own settings and take."""

import asyncio

import pytest

from sequencer.set_list import load_set_list


@pytest.fixture
def pieces(tmp_path):
    for pitch, name in enumerate("abc", 60):
        (tmp_path / f"{name}.pdm").write_text(f"0 NOTE {pitch} 1 0 100;")
    return "a.pdm", "b.pdm", "c.pdm"


def struck(fifo):
    return [message.note for message in fifo.read().struck]


@pytest.mark.parametrize(
    ("flags", "key"), [(["--paused"], "space"), (["--baton", "follow"], "t"), (["--baton", "strict"], "t")]
)
async def test_each_piece_waits_for_a_person(show, pieces, fifo, flags, key):
    async with show(*pieces, *flags, out=fifo.out) as user:
        assert (await user.settle()).state == "stopped"
        await user.press(key)
        await user.until(lambda: user.controller.source == "b.pdm")
        assert ((await user.settle()).state, struck(fifo)) == ("stopped", [60])
        await user.answer("o", "c.pdm")
        assert ((await user.settle()).state, user.controller.source) == ("stopped", "c.pdm")


async def test_a_set_is_built_reordered_saved_and_played_with_each_pieces_settings(show, pieces, fifo):
    async with show("a.pdm", "--paused") as user:
        await user.press("tab", "down", "right", "ctrl+o", "down")
        for name in pieces[1:]:
            await user.answer("enter", name)
            await user.sees(f". {name}")
        await user.settle("up", "left", "left", "enter")  # c goes first, and is loaded
        await user.press("left", "left", "left", "-", "ctrl+o")
        await user.turn("3. b.pdm", "delete")
        await user.turn("When a piece ends", "left", "down", "enter")
        await user.fill("gig")
        await user.sees("agogic play gig.toml")
    saved = load_set_list("gig.toml")
    assert [(e.score, e.palette.values["level"], e.rehearsal) for e in saved.entries] == [
        ("c.pdm", -2, {"speed": 0.95}),
        ("a.pdm", 1, {}),
    ]
    async with show("gig.toml", out=fifo.out) as user:
        await user.until(lambda: struck(fifo) == [62, 60])
        assert [m.velocity for m in fifo.struck] == [user.session.instrument.velocity(db) for db in (-2, 1)]
        assert user.now.rehearsal.speed == 1
        assert (await user.settle("<")).values["level"] == -2


async def test_a_tapped_tempo_stays_with_neither_piece(show, held):
    async with show(held, "example") as user:
        for _ in range(3):
            await user.press("t")
            await asyncio.sleep(0.2)
        assert (await user.settle()).values["tempo"] != 1
        for key in "><":
            now = await user.settle(key)
            assert (now.values["tempo"], now.rehearsal.baton) == (1, "off")


async def test_only_fitting_takes_are_offered_and_a_set_of_them_replays(show, held, pieces, fifo):
    async with show(held, *pieces[:2], "--record", "gig.take") as user:
        await user.press("tab", "right", ">")  # the first piece is cut short
        await user.until(lambda: user.controller.source == "b.pdm" and user.now.state == "ended")
    async with show("a.pdm", "--paused") as user:
        await user.press("ctrl+r")
        await user.sees("gig-2.take")
        assert "gig.take" not in user.text and "gig-3.take" not in user.text
    async with show("gig.take", out=fifo.out) as user:
        await user.sees("b.pdm 3 of 3", "the end", "126 bpm")
        assert struck(fifo)[0] == 30 and struck(fifo)[-2:] == [60, 61]
