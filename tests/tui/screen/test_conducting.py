"""Keys and the mouse, as far as the engine and the MIDI that comes out."""

import mido
from textual import events

from rules.palettes.palette_file import EMOTIONS, load_emotion, load_palette
from sequencer import commands as c
from tui.screen.widgets.slider import simple_sliders, sliders


async def next_velocity(user, fifo):
    """Of a note that was shaped after all that the engine has been told."""
    count = len(fifo.read().struck) + 3
    await user.until(lambda: len(fifo.read().struck) >= count)
    return fifo.struck[-1].velocity


async def move(user, x, y, button=1):
    user.app.post_message(events.MouseMove(None, x, y, 0, 0, button, False, False, False, x, y))
    await user.pilot.pause()


async def test_dragging_the_pad_changes_the_midi(show, held, fifo):
    async with show(held, out=fifo.out) as user:
        plain = await next_velocity(user, fifo)
        await user.pilot.mouse_down(offset=(16, user.find("5 fear")[1]))
        await user.until(lambda: user.now.pad == (0, 0))
        await move(user, 0, 0)  # beyond its top left corner
        await user.until(lambda: user.now.pad == (-1, 1))
        angry = await next_velocity(user, fifo)
        await move(user, 0, 23)
        await user.until(lambda: user.now.pad == (-1, -1))
        assert await next_velocity(user, fifo) < plain < angry
        await move(user, 10, 12, button=0)  # it was let go outside the window
        await move(user, 10, 12)
        assert (user.app.mouse_captured, user.controller.point()) == (None, (-1, -1))


async def test_a_slider_changes_the_midi_by_keys_drag_and_wheel(show, held, fifo):
    async with show(held, out=fifo.out) as user:
        plain = await next_velocity(user, fifo)
        await user.press("tab", "down", "right", "right", "right", "shift+left")
        await user.until(lambda: user.now.values["level"] == 2.9)
        assert await next_velocity(user, fifo) == user.session.instrument.velocity(2.9) > plain
        await user.press("0")
        await user.sees("+0.0dB")
        y = user.find("Loudness")[1]
        x = user.lines[y].rindex("●")
        await user.pilot.mouse_down(offset=(x, y))
        await move(user, 0, y + 2)
        await user.pilot.mouse_up(offset=(0, y + 2))
        await user.until(lambda: user.now.values["level"] == -30)
        assert await next_velocity(user, fifo) < plain
        user.app.post_message(events.MouseScrollUp(None, x, y, 0, 0, 0, False, False, False, x, y))
        await user.until(lambda: user.now.values["level"] == -29)
        await user.pilot.click(offset=(x + 3, y), button=3)
        await user.until(lambda: user.now.values["level"] == 0)


async def test_keys_add_up_though_the_engine_has_not_answered(show, held):
    async with show(held) as user:
        for key in ("right", "right", "up", "shift+down", "+", "+", "-", "m", "m", "m"):
            user.app.press(key)
        await user.until(lambda: user.now.pad == (0.4, 0.16) and user.now.rehearsal.metronome)
        assert user.now.rehearsal.speed == 1.05


async def test_a_rule_splits_into_its_sides(show):
    async with show("example") as user:
        await user.answer("ctrl+p", "phrase arch")
        await user.press("right", "/", "down", "down", "right")
        await user.sees("mixed", "Phrase arch (level): Each phrase")
        assert [user.now.values[f"phrase-arch-5.{side}"] for side in ("tempo", "level")] == [0.1, 0.2]
        await user.press("/", "right")
        await user.sees("tempo 0.20, level 0.30")


async def test_each_emotion_has_a_key_and_a_mark(show, held):
    async with show(held, size=(160, 50)) as user:
        await user.sees("happiness 1", "2 sadness", *EMOTIONS)
        for key, emotion in enumerate(map(load_emotion, EMOTIONS), 1):
            await user.press(str(key))
            await user.until(lambda emotion=emotion: user.now.pad == emotion.place)
            assert user.now.values["tempo"] == emotion.values["tempo"]


async def test_the_screen_follows_moves_from_elsewhere(show, held):
    async with show(held) as user:
        user.session.send(c.MovePad(0.5, -0.25), c.Set({"tempo": 1.75}), c.Rehearse({"transpose": 3}))
        await user.sees("pad, tender, changed", "1.75×", "transpose +3")


async def test_the_tour_moves_the_pad_until_it_is_touched(show):
    async with show("mozart-k331", touring=True) as user:
        await user.until(lambda: user.now.replaying and user.now.pad not in (None, (0, 0)))
        await user.press("left")
        await user.until(lambda: not user.now.replaying)


async def test_a_palette_brings_its_own_pad(show, held):
    async with show(held) as user:
        await user.answer("p", "motion-energy")
        pad = load_palette("motion-energy").pad
        await user.sees(pad.corners[0].name.upper()[:10], pad.x_axis)
        assert "sadness" not in user.text
        await user.answer("p", "deadpan")
        await user.sees("HAPPY", "sadness")


async def test_play_pause_panic_and_stop(show, held, fifo):
    async with show(held, out=fifo.out) as user:
        await user.until(lambda: {30, "pedal"} <= fifo.read().down)
        await user.press("space")
        await user.until(lambda: user.now.state == "paused" and not fifo.read().down)
        await user.press("space")
        await user.until(lambda: "pedal" in fifo.read().down)
        await user.press("g", "ctrl+x")  # a dialog is open
        await user.until(lambda: user.now.state == "paused" and not fifo.read().down)
        await user.press("escape", "s")
        await user.sees("stopped", "0:00")


async def test_the_strict_baton_gives_each_beat(show, held):
    async with show(held) as user:
        await user.press("b", "b")
        await user.sees("baton strict", "your beat")
        waiting_ms = user.now.position_ms
        await user.press("t")
        await user.until(lambda: user.now.position_ms > waiting_ms + 400 and user.now.state == "waiting")


async def test_a_knob_is_learned_through_a_real_port(show, held, jack_midi):
    with jack_midi.open_output("knobs", virtual=True) as port:
        async with show(held) as user:
            await user.answer("n", "knobs")
            await user.sees("Listening to")
            await user.press("n", "n")
            await user.sees("learn pad-y")
            for value in (60, 127):
                port.send(mido.Message("control_change", control=21, value=value))
            await user.until(lambda: user.now.pad == (0, 1))
            await user.sees("Controller 21 on channel 1 now moves pad-y")


def test_every_track_gives_back_its_values():
    for slider in (*simple_sliders(), *sliders(set(), set())):
        assert [slider.value(share) for share in (-9, 0, 9)] == [slider.low, slider.neutral, slider.high]
        assert slider.value(slider.share(0.5)) == 0.5
