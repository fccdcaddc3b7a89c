import random

import numpy as np
import pytest

from sequencer.synth.audio import RATE_HZ
from sequencer.synth.limiter import LOOK_AHEAD_FRAMES
from sequencer.synth.stream import Stream
from sequencer.synth.synthesiser import Synthesiser
from sequencer.synth.wire import DELAY_MS
from tests.sequencer.synth.listening import between, level_db, on, play, sharpest_corner

START_S = 5000.0


def run(messages, requests):
    """Serve (seconds, frames) requests, giving the stream each message only once it has been sent."""
    stream, waiting, sound = Stream(Synthesiser()), list(messages), []
    for now_s, frames in requests:
        while waiting and waiting[0][0] / 1000 <= now_s:
            ms, message = waiting.pop(0)
            stream.add(START_S + ms / 1000, message)
        resting = stream.rests(frames, START_S + now_s)
        sound.append(np.zeros((2, frames)) if resting else stream.read(frames, START_S + now_s))
    return np.concatenate(sound, axis=1)


@pytest.mark.parametrize("frames", [256, 480, 1024])
def test_a_melody_lead_survives_a_device_that_asks_unevenly(frames):
    chance = random.Random(0)
    requests = [(n * frames / RATE_HZ + chance.uniform(0, 0.005), frames) for n in range(RATE_HZ // frames)]
    sound = run([on(703, 72), on(713, 48)], requests)
    start = np.flatnonzero(np.abs(sound[0]) > 1e-7)[0]
    late_frames = start - LOOK_AHEAD_FRAMES - (703 + DELAY_MS) * RATE_HZ / 1000
    assert -48 < late_frames < frames
    alone = play([on(0, 72), on(10, 48)], 100)
    alone = alone[:, np.flatnonzero(np.abs(alone[0]) > 1e-7)[0] :]
    assert np.allclose(sound[:, start : start + alone.shape[1]], alone, atol=0.01)


@pytest.mark.parametrize("speed", [0.999, 1.001])
def test_the_delay_stays_fixed_when_the_devices_clock_drifts(speed):
    sound = run([on(29_800, 60)], [(n / 100 / speed, 480) for n in range(3000)])
    heard_ms = (np.flatnonzero(np.abs(sound[0]) > 1e-7)[0] - LOOK_AHEAD_FRAMES) / RATE_HZ * 1000 / speed
    assert heard_ms - 29_800 == pytest.approx(DELAY_MS, abs=1)


def test_notes_sent_during_a_stall_are_dropped_and_later_ones_are_on_time():
    requests = [(n / 100 + (5 if n >= 10 else 0), 480) for n in range(50)]
    sound = run([on(1000, 60), on(2000, 62), on(5300, 64)], requests)
    assert level_db(sound, 0, 315) < -120 < -40 < level_db(sound, 320, 330)


def test_fading_out_ends_in_silence_without_a_click():
    stream = Stream(Synthesiser())
    stream.add(0, on(0, 48)[1])
    sound = [stream.read(480, n / 100) for n in range(10)]
    stream.fade_out()
    sound = np.concatenate(sound + [stream.read(480, n / 100) for n in range(10, 25)], axis=1)
    assert level_db(sound, 100, 120) > -35
    assert not between(sound, 200, 250).any()
    assert sharpest_corner(sound) < 1e-4
