"""Bars, loops, voices, options and takes."""

import mido
from textual import events

from rules.onset import bresin
from sequencer.rehearsal import MELODY


async def test_going_to_bars_and_looping_them(show):
    async with show("mozart-k331") as user:
        await user.press("s")
        await user.answer("g", "99")
        await user.sees("there is no bar 99")
        await user.fill("5")
        await user.sees("bar 5 beat 1")
        await user.press(".", ".", "comma", "[", ".", "]")
        await user.sees("loop 6–7")
        await user.press("l")
        await user.until(lambda: user.now.rehearsal.loop is None)
        await user.answer("l", "2-3")
        await user.sees("loop 2–3", "bar 2")
        await user.press("l")
        await user.pilot.click(offset=(73, 1))
        await user.sees("bar 18 beat 1")


async def test_the_rehearsal_form_reaches_the_engine(show, held):
    async with show(held) as user:
        await user.press("h")
        for label in ("Baton", "Beat", "Taps set the level", "MIDI clock", "Count-in", "Metronome"):
            await user.turn(label, "right")
        await user.turn("Transpose", "left", "left")
        await user.until(lambda: user.now.rehearsal.transpose == -2)
        aids = user.now.rehearsal
        assert (aids.baton, aids.beat_q, aids.count_in) == ("follow", 0.25, 1)
        assert aids.tap_level and aids.clock and aids.metronome
        await user.turn("Baton")
        await user.sees("follow")
        await user.pilot.click(offset=user.find("follow"))
        await user.until(lambda: user.now.rehearsal.baton == "strict")


async def test_voices_are_muted_soloed_balanced_and_given_sounds(show):
    async with show("chorale") as user:
        await user.press("v")
        await user.turn("The melody", "left")
        await user.turn("Alto", "right")
        user.app.screen.menu.cursor = [item.label for item in user.app.screen.menu.items].index("Balance")
        await user.press("down", "right", "right")
        await user.turn("Bass", "enter", last=True)
        await user.fill("bassoon")
        await user.sees("bassoon")
        aids = (await user.settle("escape")).rehearsal
        assert (aids.mute, aids.solo, aids.sound) == ({MELODY}, {2}, {4: 71})
        assert aids.balance_db[1] == 2
        await user.sees("solo alto", "mute melody")


async def test_the_spotlight(show):
    async with show("example") as user:
        await user.press("*")
        await user.sees("Go to a rule's slider first")
        await user.answer("ctrl+p", "punctuation")
        await user.press("*")
        await user.sees("only Punctuation")
        await user.press("*")
        await user.until(lambda: user.now.rehearsal.spotlight is None)


async def test_options_named_settings_and_styles(show):
    async with show("example") as user:
        await user.press("u")
        await user.until(lambda: user.now.options["articulation"] == "bresin")
        await user.press("u", "e")
        for label in ("Hammer model", "Melody anchor", "Pedal"):
            await user.turn(label, "right")
        await user.turn("Repeated notes", *["right"] * len(bresin.NAMED["repetition"]))
        await user.until(lambda: user.now.values["repetition.articulation"] == 5)
        await user.sees("dark")
        wanted = {"hammer": "goebl", "anchor": "on", "pedal": "off", "repetition-kind": "varying"}
        assert (wanted | {"articulation": "bresin"}).items() <= user.now.options.items()
        await user.press("escape")
        await user.answer("ctrl+p", "legato passionate")
        await user.until(lambda: user.now.values["legato.articulation"] == 5)
        await user.answer("y", "baroque")
        await user.sees("baroque style")
        await user.answer("y", "none")
        await user.until(lambda: user.now.style is None and user.now.state == "playing")


async def test_a_take_is_recorded_and_replayed_with_the_sliders_moving(show, held, tmp_path):
    (tmp_path / "held-1.take").write_text("mine")
    async with show(held) as user:
        await user.press("r", "tab", "right", "right")
        await user.sees("REC", "1.10×")
        await user.press("r", "left", "left", "left")
        await user.sees("0.95×")
        await user.answer("ctrl+r", "held-2")
        await user.sees("1.10×")
    assert (tmp_path / "held-1.take").read_text() == "mine"


async def test_what_was_played_is_saved_but_never_over_a_file_unasked(show, held, fifo, tmp_path):
    (kept := tmp_path / "kept.mid").write_text("mine")
    async with show(held, out=fifo.out) as user:
        await user.until(lambda: len(fifo.read().struck) > 3)
        await user.press("space")
        await user.answer("w", "last run")
        await user.sees("chooses the format")
        await user.fill("kept.txt")
        await user.sees("must end in")
        await user.fill("kept.mid")
        await user.sees("Press enter again to replace kept.mid")
        assert kept.read_text() == "mine"
        await user.press("enter")
        await user.sees("Saved as")
    saved = [(m.note, m.velocity) for m in mido.MidiFile(kept) if m.type == "note_on" and m.velocity]
    assert saved == [(m.note, m.velocity) for m in fifo.read().struck]


async def test_keys_that_are_typed_ahead_keep_their_order(show):
    async with show("mozart-k331") as user:
        for key in (
            "s",
            "g",
            "9",
            "2",
            "home",
            "delete",
            "1",
            "enter",
            "M",
            "h",
            "down",
            "down",
            "down",
            "left",
            "escape",
        ):
            user.app.post_message(events.Key(key, key if len(key) == 1 else None))
        await user.sees("stopped", "bar 12", "speed 95%", "click")
