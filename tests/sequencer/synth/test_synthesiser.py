"""What holds for every sound: the built-in piano, the simple tones and a bank's."""

import numpy as np
import pytest

from sequencer.synth.banks import Bank
from tests.sequencer.synth.fonts import sine, write_font
from tests.sequencer.synth.listening import (
    bend,
    between,
    control,
    level_db,
    off,
    on,
    peak_hz,
    play,
    program,
    spectrum,
)

VIOLIN, GUITAR, CHOIR, FLUTE = 40, 24, 52, 73


@pytest.fixture(params=["piano", "tone", "bank"])
def hear(request, tmp_path):
    bank = write_font(tmp_path / "a.sf2") if request.param == "bank" else None
    setup = [program(0, FLUTE, channel) for channel in (1, 16)] * (request.param == "tone")
    return lambda messages, ms: play([*setup, *messages], ms, bank, room=False)


def parameter(number, *values, kind=101):
    return [
        control(0, *pair, 16) for pair in zip((kind, kind - 1, 6, 38), (0, number, *values), strict=False)
    ]


@pytest.mark.parametrize(
    ("messages", "cents"),
    [
        ([bend(0, 0.07, 16)], 14),
        ([bend(50, -1, 16)], -200),
        ([bend(0, 1, 1)], 0),
        ([*parameter(0, 12), bend(50, 0.5, 16)], 600),
        ([*parameter(0, 0, 50), bend(0, -1, 16)], -50),
        ([*parameter(0, 12, kind=99), bend(0, 0.5, 16)], 100),
        ([*parameter(1, 96, 0), *parameter(2, 62)], -150),
        ([bend(0, 1, 16), control(50, 121, 0, 16)], 0),
    ],
)
def test_bend_its_range_and_tuning(hear, messages, cents):
    sound = hear(sorted([*messages, on(10, 69, channel=16)], key=lambda message: message[0]), 600)
    assert 1200 * np.log2(peak_hz(between(sound, 100, 600), 300, 700) / 440) == pytest.approx(cents, abs=1.5)


def test_the_pedal_holds_on_any_channel(hear):
    held, free = (
        hear([control(0, 64, value, 16), on(0, 57, channel=16), off(50, 57, 16)], 500) for value in (127, 0)
    )
    assert level_db(held, 400, 500) > -55 > -80 > level_db(free, 400, 500)


def test_the_further_the_pedal_is_lifted_the_sooner_the_piano_dies_away():
    sounds = [
        play([control(0, 64, value), on(0, 60), off(50, 60)], 400, room=False)
        for value in (127, 64, 56, 48, 0)
    ]
    assert np.diff([level_db(sound, 300, 400) for sound in sounds]).max() < -3


def test_pressing_a_half_pedal_again_keeps_what_is_left():
    sound = play([control(0, 64, 48), on(0, 48), off(50, 48), control(150, 64, 127)], 700, room=False)
    assert level_db(sound, 300, 400) - level_db(sound, 600, 700) < 10


def test_the_soft_pedal_is_softer_and_duller():
    plain, soft = (play([control(0, 67, value), on(0, 60, 90)], 200, room=False) for value in (0, 127))
    assert level_db(plain, 0, 200) - level_db(soft, 0, 200) == pytest.approx(3, abs=0.5)
    assert brightness_hz(soft) < 0.95 * brightness_hz(plain)


def brightness_hz(sound):
    hz, strength = spectrum(sound)
    return hz @ strength / strength.sum()


@pytest.mark.parametrize(
    ("number", "sustains"), [(VIOLIN, True), (CHOIR, True), (FLUTE, True), (GUITAR, False)]
)
@pytest.mark.parametrize("key", [30, 60, 91])
def test_with_no_bank_a_tone_is_in_tune_and_sustains_or_dies(number, sustains, key):
    sound, hz = play([program(0, number), on(0, key)], 1000, room=False), 440 * 2 ** ((key - 69) / 12)
    assert peak_hz(between(sound, 0, 250), 0.7 * hz, 1.4 * hz) == pytest.approx(hz, rel=0.006)
    assert -42 < level_db(sound, 100, 200) < -28 or not sustains
    fall_db = level_db(sound, 100, 300) - level_db(sound, 800, 1000)
    assert abs(fall_db) < 1 if sustains else fall_db > 4


def test_with_no_bank_every_drum_sounds_and_the_kit_goes_from_low_to_high():
    sounds = {key: play([on(0, key, 90, 10), off(1, key, 10)], 80, room=False) for key in range(35, 82)}
    assert min(level_db(sound, 5, 40) for sound in sounds.values()) > -55
    brightness = [brightness_hz(sounds[key]) for key in (36, 50, 38, 42)]
    assert brightness == sorted(brightness)


def test_a_found_bank_leaves_the_piano_to_ours(tmp_path):
    path = write_font(tmp_path / "a.sf2", samples=[sine(500)], programs=[(0, 0), (0, VIOLIN)]).path
    found = Bank(path, plays_piano=False)
    assert np.array_equal(play([on(0, 69)], 50, found, room=False), play([on(0, 69)], 50, room=False))
    for bank, number in ((found, VIOLIN), (Bank(path), 0)):
        assert peak_hz(
            play([program(0, number), on(0, 69)], 200, bank, room=False), 100, 900
        ) == pytest.approx(500, abs=2)
