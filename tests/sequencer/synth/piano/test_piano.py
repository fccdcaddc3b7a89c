import random

import numpy as np
import pytest

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ
from sequencer.synth.limiter import CEILING, LOOK_AHEAD_FRAMES, Limiter
from sequencer.synth.piano.piano import MAX_VOICES
from sequencer.synth.piano.strings import strings_of
from sequencer.synth.piano.voice import Voice
from sequencer.synth.synthesiser import Synthesiser
from tests.sequencer.synth.listening import (
    between,
    control,
    level_db,
    off,
    on,
    peak_hz,
    play,
    sharpest_corner,
    spectrum,
)

CLICK = 3e-5  # of full scale; a note of velocity 64 cut dead gives over a hundred times this


@pytest.mark.parametrize("key", [33, 45, 57, 69, 81, 93, 105])
def test_keys_are_in_tune_within_a_tuners_stretch(key):
    tempered_hz = 440 * 2 ** ((key - 69) / 12)
    heard_hz = peak_hz(play([on(0, key)], 800), tempered_hz * 0.8, tempered_hz * 1.2)
    assert abs(1200 * np.log2(heard_hz / tempered_hz)) < (1.5 if key == 69 else 18)


def test_partials_lie_sharp_of_the_harmonics():
    sound = play([on(0, 60, 100)], 600)
    first_hz = peak_hz(sound, 200, 300)
    assert 1.01 < peak_hz(sound, 9.6 * first_hz, 10.5 * first_hz) / (10 * first_hz) < 1.03


@pytest.mark.parametrize("key", [36, 60, 84])
def test_velocity_follows_the_40_log_law_and_brightens(key):
    reference_db = level_db(play([on(0, key)], 100), 0, 100)
    centroids_hz = []
    for velocity in (16, 40, 90, 127):
        sound = play([on(0, key, velocity)], 100)
        assert level_db(sound, 0, 100) - reference_db == pytest.approx(40 * np.log10(velocity / 64), abs=1)
        hz, strength = spectrum(sound)
        centroids_hz.append(hz @ strength / strength.sum())
    assert centroids_hz == sorted(centroids_hz)
    assert centroids_hz[-1] > 1.5 * centroids_hz[0]


def test_neighbouring_keys_are_equally_loud():
    levels_db = [level_db(play([on(0, key)], 100), 0, 100) for key in range(21, 109)]
    assert np.abs(np.diff(levels_db)).max() < 2.5


def test_the_bass_rings_longer():
    sounds = [play([on(0, key)], 1100) for key in (30, 54, 78, 102)]
    falls_db = [level_db(sound, 0, 100) - level_db(sound, 1000, 1100) for sound in sounds]
    assert falls_db == sorted(falls_db)


@pytest.mark.parametrize(
    ("key", "first_db", "later_db"),
    [(36, (9, 17), (17, 23)), (60, (21, 23), (28, 30)), (84, (24, 31), (39, 42))],
)
def test_the_fall_after_one_second_and_three_is_a_real_pianos(key, first_db, later_db):
    """The ranges are those of two recorded grands."""
    sound = play([on(0, key, 90)], 2900)
    for ms, (low_db, high_db) in ((1000, first_db), (2800, later_db)):
        assert low_db - 3 < level_db(sound, 0, 100) - level_db(sound, ms, ms + 100) < high_db + 3


def test_the_ears_differ_as_at_a_real_piano_and_one_loudspeaker_loses_no_key():
    sounds = [play([on(0, key, 90)], 300, room=False) for key in range(36, 100, 3)]
    assert abs(np.mean([np.corrcoef(sound)[0, 1] for sound in sounds])) < 0.3
    assert min(sound.mean(axis=0).std() / sound.std() for sound in sounds) > 0.6


def test_a_fast_decay_gives_way_to_a_slow_one_that_beats():
    sound = play([on(0, 81, 100)], 5000)
    levels_db = np.array([level_db(sound, ms, ms + 100) for ms in range(0, 5000, 100)])
    assert levels_db[0] - levels_db[8] > 2 * (levels_db[20] - levels_db[48]) / 3.5
    assert np.diff(levels_db).max() > 0.3


def test_the_hammer_knocks_below_the_tone_and_only_at_first():
    sound = play([on(0, 96)], 1000)

    def noise(start_ms):
        hz, strength = spectrum(between(sound, start_ms, start_ms + 80))
        return np.linalg.norm(strength[hz < 1000]) / np.linalg.norm(strength)

    assert 0.05 < noise(0) < 0.5
    assert noise(900) < noise(0) / 3


def test_the_bass_is_on_the_left_and_the_room_differs_between_the_ears():
    bass, treble = play([on(0, 30)], 200), play([on(0, 100)], 200)
    assert bass[0].std() > 1.5 * bass[1].std() and treble[1].std() > 1.5 * treble[0].std()
    echo = between(play([on(0, 48), on(0, 63), control(100, 120, 0)], 600), 200, 600)
    assert echo.std() > 1e-4 and np.corrcoef(echo)[0, 1] < 0.8


@pytest.mark.parametrize(
    ("messages", "rings"),
    [
        ([off(100, 60)], False),
        ([on(100, 60, 0)], False),
        ([off(100, 61)], True),
        ([off(100, 60, channel=2)], True),
        ([control(50, 64, 80), off(100, 60)], True),
        ([control(50, 64, 31), off(100, 60)], False),
        ([control(50, 64, 127, channel=2), off(100, 60)], False),
        ([control(50, 64, 127), off(60, 60), control(100, 64, 0)], False),
        ([control(50, 64, 127), control(100, 64, 0)], True),
        ([control(50, 64, 127), off(60, 60), control(100, 64, 0), control(100, 64, 127)], False),
        ([control(50, 66, 127), off(100, 60)], True),
        ([off(40, 60), control(50, 66, 127)], False),
        ([control(50, 66, 127), off(60, 60), control(100, 66, 0)], False),
        ([control(100, 123, 0)], False),
        ([control(100, 123, 0, channel=2)], True),
        ([control(50, 64, 127), control(100, 123, 0)], True),
        ([control(50, 64, 127), off(60, 60), control(100, 121, 0)], False),
        ([control(50, 64, 127), control(100, 120, 0)], False),
    ],
)
def test_dampers_and_pedal(messages, rings):
    sound = play([on(0, 60), *messages], 900)
    fall_db = level_db(sound, 0, 100) - level_db(sound, 800, 900)
    assert fall_db < 25 if rings else fall_db > 35


@pytest.mark.parametrize(
    ("controls", "gain"),
    [([(7, 50)], 0.25), ([(11, 32)], (32 / 127) ** 2), ([(7, 50), (11, 9), (121, 0)], 0.25), ([(7, 0)], 0)],
)
def test_volume_and_expression(controls, gain):
    sound = play([*(control(0, *pair) for pair in controls), control(0, 7, 1, channel=2), on(0, 60)], 100)
    assert np.allclose(sound, gain * play([on(0, 60)], 100), atol=1e-6)


@pytest.mark.parametrize(("value", "empty_side"), [(0, 1), (127, 0)])
def test_pan(value, empty_side):
    sound = play([control(0, 10, value), on(0, 64)], 15)
    assert np.abs(sound[empty_side]).max() < 1e-6 < 0.05 < np.abs(sound[1 - empty_side]).max()


def test_other_messages_make_no_sound():
    others = [b"", b"\xfe", b"\xc0\x05", b"\xe0\x00\x40", b"\xf0\x7e\xf7", b"\x90\xff\x40", b"\x90\x40"]
    assert not play([(0, message) for message in others], 100).any()


@pytest.mark.parametrize("frame", [0, 1, 359, 479, 480, 1000])
def test_an_onset_falls_on_its_frame_and_sounds_the_same_wherever_that_is(frame):
    sound = play([on(frame * 1000 / RATE_HZ, 60), off(100 + frame * 1000 / RATE_HZ, 60)], 300)
    assert np.abs(sound[:, :frame]).max(initial=0) < 1e-7
    assert np.allclose(sound[:, frame : frame + 9600], play([on(0, 60), off(100, 60)], 200), atol=1e-5)


def test_a_voice_is_the_sum_of_its_decaying_modes():
    strings, voice = strings_of(50), Voice(50, 80)
    modes = strings.struck(80) * voice.level
    sound = np.zeros((2, RATE_HZ // 2), np.float32)
    for piece in np.array_split(sound, 77, axis=1):
        voice.play(piece)
    frames = np.arange(RATE_HZ // 4, RATE_HZ // 2, 7)  # after the knock
    exponents = 2j * np.pi * strings.frequency_hz - strings.decay_per_s
    expected = (modes * strings.ears) @ np.exp(np.outer(exponents, frames / RATE_HZ))
    assert np.allclose(sound[:, frames], expected.real, atol=2e-4)


@pytest.mark.parametrize(
    "messages",
    [
        [off(103.3, 48)],
        [on(103.3, 48, 30), on(110, 48), on(110, 48), on(112, 48)],
        [control(103.3, 120, 0)],
        [control(103.3, 7, 0), control(105, 7, 127), control(150, 10, 0), control(170, 11, 5)],
        [off(50, 48), control(61, 64, 127), control(140, 64, 0)],
        [on(50 + n, 40 + n % 20, 20, channel=2 + n // 20) for n in range(120)],
    ],
    ids=["release", "re-strike", "sound off", "controllers", "pedal", "stealing"],
)
def test_nothing_clicks(messages):
    assert sharpest_corner(play([on(3.1, 48), *messages], 400)) < CLICK


def test_the_measure_of_clicks_finds_one():
    sound = play([on(0, 48)], 200)
    sound[:, 5000 + np.argmax(sound[0, 5000:6000]) :] = 0
    assert sharpest_corner(sound) > 100 * CLICK


def test_the_loudest_cluster_does_not_clip():
    sound = play([control(0, 7, 127), *(on(5, key, 127) for key in range(30, 90))], 400)
    assert 0.8 < np.abs(sound).max() <= CEILING + 1e-6


def test_the_limiter_turns_a_tone_down_without_bending_it_and_recovers():
    tone = np.sin(np.arange(2 * RATE_HZ) * 2 * np.pi * 440 / RATE_HZ) * np.ones((2, 1))
    tone[:, : RATE_HZ // 2] *= 2
    tone[:, RATE_HZ // 2 :] *= 0.5
    limiter = Limiter()
    blocks = np.split(tone.astype(np.float32), 2 * RATE_HZ // BLOCK_FRAMES, axis=1)
    sound = np.concatenate([limiter.limit(block) for block in blocks], axis=1)[:, LOOK_AHEAD_FRAMES:]
    assert np.allclose(between(sound, 10, 490), between(tone, 10, 490) * CEILING / 2, atol=1e-3)
    assert np.allclose(between(sound, 1500, 1900), between(tone, 1500, 1900), atol=1e-6)


def test_a_storm_stays_finite_and_then_falls_silent():
    chance, piano = random.Random(1), Synthesiser()
    for _ in range(60):
        messages = [
            (frame, bytes([chance.choice((0x90, 0x91, 0x92, 0x80, 0xB0)), *chance.choices(range(128), k=2)]))
            for frame in sorted(chance.choices(range(BLOCK_FRAMES), k=10))
        ]
        assert np.isfinite(piano.render(messages)).all()
        assert piano.voices <= MAX_VOICES + 30  # the stolen ones take a moment to fade
    piano.render([(0, bytes([0xB0 + channel, 120, 0])) for channel in range(3)])
    tail = [piano.render() for _ in range(140)]
    assert piano.silent and piano.voices == 0 and not tail[-1].any()
