"""Pieces, palettes, outputs and instruments, and what goes wrong with them."""

import multiprocessing
import threading

from rules.palettes.palette_file import load_palette
from scores import bundled
from sequencer import commands as c
from tui.flags import inputs
from tui.screen.keys import ACTIONS


async def test_with_no_score_the_bundled_pieces_are_offered(show):
    async with show() as user:
        await user.sees(*(piece.title for piece in bundled.pieces()))
        await user.fill("traum")
        await user.sees("playing", "Träumerei")


async def test_every_key_is_safe_before_there_is_a_piece(show):
    async with show() as user:
        for key in [action.keys[0] for action in ACTIONS if action.title != "Quit"]:
            user.app.press(key)
            await user.until(lambda: not user.controller.jobs.busy)
            await user.pilot.pause(0)
            while user.app.screen is not user.main:
                await user.app.pop_screen()
        assert user.app.is_running and not user.session.death


async def test_a_file_is_found_through_folders_and_a_bad_one_leaves_the_music_playing(show, held, tmp_path):
    (folder := tmp_path / "[red]music").mkdir()
    (folder / "bad.pdm").write_text("0 NOTE sixty 1 0 100;")
    (folder / "good.pdm").write_text("0 SURPRISE 1; 0 NOTE 61 1 0 60000;")
    async with show(held) as user:
        await user.answer("o", str(folder / "bad.pdm"))
        await user.sees("sixty")
        assert (user.now.state, user.controller.source) == ("playing", str(held))
        await user.answer("o", "[red]")
        await user.sees("good.pdm")
        await user.fill("good")
        await user.sees("playing good.pdm 2 of 2", "SURPRISE")


async def test_a_slow_load_shows_progress_and_a_panic_keeps_it_from_starting(show, held):
    go, load = threading.Event(), inputs.piece_from

    def slowly(source, args, progress):
        progress("Counting rests")
        go.wait()
        return load(source, args, progress)

    async with show(held) as user:
        user.controller.live_run.read = slowly
        await user.answer("o", "as a .pdm")
        await user.sees("Opening example: Counting rests")
        await user.press("x")
        await user.until(lambda: user.now.state == "paused")
        go.set()
        await user.until(lambda: not user.controller.jobs.busy)
        assert (user.controller.source, user.session.sync().state) == ("example", "stopped")


async def test_a_set_list_goes_on_and_can_be_stepped_through(show, held, tmp_path):
    (tmp_path / "short.pdm").write_text("0 NOTE 60 1 0 50;")
    async with show("short.pdm", held, "example") as user:
        await user.sees("playing held.pdm 2 of 3")
        await user.press(">")
        await user.sees("playing Minuet", "3 of 3")
        await user.press(">")
        await user.sees("no later piece")
        await user.press("space", "<")
        await user.sees("stopped held.pdm")


async def test_settings_are_saved_as_a_palette_and_replaced_only_when_confirmed(show, held):
    async with show(held, "--k", "punctuation.tempo=2", "--pedal", "off") as user:
        await user.answer("ctrl+s", "default")
        await user.sees("is a bundled palette")
        await user.fill("My own")
        await user.press("tab", "right")
        await user.sees("1.05×", "My own, changed")
        await user.answer("ctrl+s", "my own")
        await user.sees("Press enter again")
        saved = load_palette("my own")
        assert (saved.values, saved.options) == ({"punctuation.tempo": 2}, {"pedal": "off"})
        await user.press("enter", "right")
        await user.sees("1.10×")
        await user.answer("p", "my")
        await user.until(lambda: user.now.values["tempo"] == 1.05)


async def test_choosing_an_output_and_an_instrument(show, held, fifo):
    async with show(held) as user:
        await user.answer("d", "raw")
        await user.sees("Raw MIDI")
        await user.fill(str(held))
        await user.sees("would be written over the input")
        await user.fill(str(fifo.path))
        await user.until(lambda: fifo.read().struck and not user.controller.jobs.busy)
        await user.answer("i", "pianoteq")
        await user.until(lambda: user.session.instrument.source == "pianoteq")
        await user.answer("d", "virtual")
        await user.sees("no MIDI system is running")
        await user.until(lambda: user.now.state == "playing")
        assert user.session.report.output == fifo.out


async def test_a_port_that_goes_is_told_of_until_it_is_back(show, held, fifo):
    async with show(held, out=fifo.out) as user:
        fifo.close()
        await user.sees("Paused until the output is back")
        fifo.open()
        await user.until(lambda: "Paused until" not in user.text and user.now.state == "playing")


async def test_a_dead_engine_is_silenced_told_of_and_revived(show, held, fifo):
    others = set(multiprocessing.active_children())
    async with show(held, "--level", 3, out=fifo.out, own_process=True) as user:
        await user.until(lambda: 30 in fifo.read().down)
        user.session.send(c.Store({"level": -7}))
        user.session.sync()
        (set(multiprocessing.active_children()) - others).pop().kill()
        await user.sees("the engine's process has died; the output was silenced")
        assert not fifo.read().down
        await user.press("space")
        await user.sees("A new engine is ready")
        await user.press("space")
        await user.until(lambda: "pedal" in fifo.read().down)
        assert user.now.values["level"] == 3
        user.session.send(c.Swap())
        assert user.session.sync().values["level"] == -7


async def test_a_panic_during_a_change_of_output_holds(show, held):
    async with show(held) as user:
        opening, go, use = threading.Event(), threading.Event(), user.session.use_output
        user.session.use_output = lambda name: (opening.set(), go.wait(), use(name))
        await user.answer("d", "none")
        await user.until(opening.is_set)
        await user.press("x")
        await user.until(lambda: user.controller.halted)
        go.set()
        await user.sees("now goes to none")
        assert user.session.sync().state == "paused"
