"""Each part of the SoundFont specification, on a bank that holds a sine wave."""

import numpy as np
import pytest

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ
from sequencer.synth.banks import Bank
from sequencer.synth.sampler.low_pass import low_pass
from sequencer.synth.sampler.sampler import MAX_VOICES
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2 import modulators as m
from sequencer.synth.synthesiser import Synthesiser
from tests.sequencer.synth.fonts import LOOPED, Sample, cents, font_bytes, sine, span, timecents, write_font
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
    sharpest_corner,
)

VOLUME, MOD = g.VOLUME_ENVELOPE, g.MOD_ENVELOPE
FULL_DB = 20 * np.log10(0.5 / 2 * (100 / 127) ** 2)  # the sine's RMS in one ear, at the usual channel volume
A = on(0, 69, 127)


@pytest.fixture
def hear(tmp_path):
    def hear(messages, *zones, ms=300, **options):
        return play(messages, ms, write_font(tmp_path / "a.sf2", *zones, **options), room=False)

    return hear


def db(sound, ms, width_ms=25):
    return level_db(sound, ms - width_ms / 2, ms + width_ms / 2) - FULL_DB


def pitch(sound, start_ms=0, end_ms=300):
    """In cents from A4."""
    wave = between(sound[0], start_ms, end_ms)
    ups = np.flatnonzero((wave[:-1] < 0) & (wave[1:] >= 0))
    ups = ups + wave[ups] / (wave[ups] - wave[ups + 1])
    return 1200 * np.log2(RATE_HZ / np.diff(ups).mean() / 440)


@pytest.mark.parametrize("options", [{}, {"compressed": True}, {"compressed": True, "pad": False}])
@pytest.mark.parametrize("frame", [0, 7, 479, 1000])
def test_a_note_is_its_sample_from_its_own_frame_on_and_round_its_loop(hear, frame, options):
    sound = hear([on(frame / 48, 76, 127)], ms=500, **options)
    time_s = (np.arange(sound.shape[1]) - frame) / RATE_HZ
    ideal = 10 ** (FULL_DB / 20) * 2**0.5 * np.sin(2 * np.pi * 440 * 2 ** (7 / 12) * (time_s - 2.5e-6))
    assert np.abs(sound[:, :frame]).max(initial=0) < 1e-5
    assert np.abs(sound - ideal)[:, frame + 200 :].max() < (0.03 if options else 0.002)


@pytest.mark.parametrize(
    ("zone", "preset", "sample", "key", "expected"),
    [
        ({}, {}, {}, 33, -3600),
        ({g.COARSE_TUNE: 2, g.FINE_TUNE: -30}, {g.COARSE_TUNE: 1}, {"cents": 5}, 69, 275),
        ({g.ROOT_KEY: 57}, {g.ROOT_KEY: 20}, {}, 69, 1200),
        ({g.SCALE_TUNING: 50}, {}, {}, 81, 600),
        ({g.FIXED_KEY: 71}, {}, {}, 30, 200),
        ({}, {}, {"rate_hz": 22_000}, 69, -1200),
        ({}, {}, {"key": 255}, 60, 0),
    ],
)
def test_pitch(hear, zone, preset, sample, key, expected):
    sound = hear([on(0, key)], LOOPED | zone, preset=preset, samples=[sine(**sample)])
    assert pitch(sound, 20) == pytest.approx(expected, abs=0.5)


def test_zones_split_by_key_and_velocity_and_a_global_one_fills_in(hear):
    zones = (
        {g.SAMPLE: None, **LOOPED, g.SCALE_TUNING: 0, g.COARSE_TUNE: 1},
        {g.KEY_RANGE: span(0, 59)},
        {g.KEY_RANGE: span(60, 90), g.VELOCITY_RANGE: span(0, 63), g.COARSE_TUNE: 2},
        {g.KEY_RANGE: span(60, 90), g.VELOCITY_RANGE: span(64, 127), g.COARSE_TUNE: 3},
    )
    heard = [round(pitch(hear([on(0, *note)], *zones), 20)) for note in ((59, 64), (60, 63), (90, 64))]
    assert heard == [100, 200, 300]
    assert not hear([on(0, 91)], *zones).any()
    assert not hear([on(0, 59)], *zones, preset={g.KEY_RANGE: span(60, 127)}).any()


@pytest.mark.parametrize(("mode", "lasts_ms"), [(0, 200), (2, 200), (1, 900), (3, 600)])
def test_loop_modes(hear, mode, lasts_ms):
    sound = hear([A, off(550, 69)], {g.LOOP_MODE: mode, VOLUME + g.RELEASE: timecents(20)}, ms=900)
    assert np.flatnonzero(np.abs(sound[0]) > 1e-3)[-1] / 48 == pytest.approx(lasts_ms, abs=2)


def test_offsets_move_the_start_the_end_and_the_loop(hear):
    samples = [Sample(np.concatenate([sine(hz, 0.4).wave for hz in (440, 880, 220)]), (0, 17_600))]
    late = hear([A], {g.COARSE_OFFSETS[g.START]: 1, g.START: 2432, g.END: -13_200}, samples=samples)
    assert pitch(late, 10, 90) == pytest.approx(-1200, abs=1) and db(late, 120) < -100
    moved = hear([A], LOOPED | {g.LOOP_START: 17_600, g.LOOP_END: 17_600}, samples=samples, ms=1200)
    assert pitch(moved, 850, 1200) == pytest.approx(1200, abs=1)


def test_the_volume_envelope_has_its_six_stages(hear):
    times = {g.DELAY: 0.1, g.ATTACK: 0.2, g.HOLD: 0.1, g.DECAY: 0.96, g.RELEASE: 0.48}
    zone = LOOPED | {VOLUME + part: timecents(s) for part, s in times.items()} | {VOLUME + g.SUSTAIN: 250}
    sound = hear([A, off(800, 69)], zone, ms=1300)
    assert db(sound, 80) < -100 and db(sound, 1250) < -100
    assert [db(sound, ms) for ms in (200, 350, 500, 750, 900)] == pytest.approx(
        [-6, 0, -10, -24, -44], abs=0.4
    )


def test_a_release_in_the_attack_falls_from_there_and_higher_keys_decay_sooner(hear):
    sound = hear([A, off(100, 69)], LOOPED | {VOLUME + g.ATTACK: 0, VOLUME + g.RELEASE: timecents(0.96)})
    assert db(sound, 200) == pytest.approx(-30, abs=0.4)
    zone = LOOPED | {
        VOLUME + g.DECAY: timecents(0.96),
        VOLUME + g.SUSTAIN: 1000,
        VOLUME + g.KEY_TO_DECAY: 100,
    }
    assert db(hear([on(0, 72, 127)], zone), 102, 10) == pytest.approx(-20, abs=0.5)


@pytest.mark.parametrize(
    ("zone", "expected_db"),
    [
        ({g.CUTOFF: cents(440)}, -3),
        ({g.CUTOFF: cents(110)}, -24.1),
        ({g.CUTOFF: cents(440), g.RESONANCE: 200}, 7),
        ({g.CUTOFF: cents(110), g.MOD_ENVELOPE_TO_CUTOFF: 4800, MOD + g.SUSTAIN: 500}, -3),
        ({g.CUTOFF: cents(110), (m.VELOCITY, g.CUTOFF): 2400}, -3),
        ({g.ATTENUATION: 100}, -4),
        ({g.ATTENUATION: -500}, 4.15),
        ({g.FIXED_VELOCITY: 64}, -11.9),
    ],
)
def test_filter_and_attenuation(hear, zone, expected_db):
    assert db(hear([A], LOOPED | zone), 250) == pytest.approx(expected_db, abs=0.2)


@pytest.mark.parametrize("blocks", [1, 4])
def test_the_filter_is_the_recursion_that_it_stands_for(blocks):
    noise = np.random.default_rng(0).standard_normal((3, 8 * BLOCK_FRAMES)).astype(np.float32)
    hz, quality, states, parts = (
        np.array([20.0, 900, 19_000]),
        np.array([0.71, 30, 2]),
        np.zeros(3, complex),
        [],
    )
    for part in np.split(noise, 8 // blocks, axis=1):
        filtered, states = low_pass(part, np.tile(hz[:, None], blocks), quality, states)
        parts.append(filtered)
    k = np.tan(np.pi * hz / RATE_HZ)
    x, y = np.pad(noise, ((0, 0), (2, 0))), np.zeros((3, noise.shape[1] + 2))
    for n in range(2, y.shape[1]):
        fed_back = 2 * (k**2 - 1) * y[:, n - 1] + (1 - k / quality + k**2) * y[:, n - 2]
        y[:, n] = (k**2 * (x[:, n] + 2 * x[:, n - 1] + x[:, n - 2]) - fed_back) / (1 + k / quality + k**2)
    assert np.allclose(np.concatenate(parts, axis=1), y[:, 2:], atol=1e-4)


@pytest.mark.parametrize(
    ("lfo", "depth", "messages"),
    [
        (g.VIBRATO, {g.VIBRATO_TO_PITCH: 50}, []),
        (g.MOD_LFO, {g.MOD_LFO_TO_PITCH: 50}, []),
        (g.VIBRATO, {}, [control(0, 1, 127)]),
        (g.VIBRATO, {}, [(0, b"\xd0\x7f")]),
    ],
)
def test_vibrato_is_a_triangle_after_its_delay(hear, lfo, depth, messages):
    sound = hear([A, *messages], LOOPED | depth | {lfo: timecents(0.1), lfo + 1: cents(2.5)}, ms=500)
    heard = [pitch(sound, ms - 10, ms + 10) for ms in (50, 150, 200, 300, 400)]
    assert heard == pytest.approx([0, 25, 48, 0, -48], abs=2)


def test_tremolo_and_a_pitch_envelope(hear):
    tremolo = {g.MOD_LFO_TO_VOLUME: 60, g.MOD_LFO + 1: cents(1)}
    sound = hear([A], LOOPED | tremolo, ms=800)
    assert db(sound, 250) - db(sound, 750) == pytest.approx(
        4.2 + 6, abs=0.3
    )  # it cannot rise past full scale
    sound = hear(
        [A], LOOPED | {g.MOD_ENVELOPE_TO_PITCH: 400, MOD + g.DECAY: timecents(0.4), MOD + g.SUSTAIN: 500}
    )
    assert [pitch(sound, 92, 112), pitch(sound, 250, 300)] == pytest.approx([300, 200], abs=3)


@pytest.mark.parametrize(
    ("bits", "value", "share"),
    [
        (0, 127, 1),
        (m.FALLING, 127, 0),
        (m.BIPOLAR, 64, 0),
        (m.BIPOLAR, 0, -1),
        (m.BIPOLAR | m.FALLING, 0, 1),
        (m.CONCAVE, 64, 0.127),
        (m.CONVEX, 64, 0.876),
        (m.CONCAVE | m.BIPOLAR, 32, -0.128),
        (m.SWITCH, 63, 0),
        (m.SWITCH, 64, 1),
        (m.SWITCH | m.BIPOLAR, 10, -1),
    ],
)
def test_a_modulators_curve_is_followed_within_a_note(hear, bits, value, share):
    zone = LOOPED | {(m.CONTROLLER | 20 | bits, g.FINE_TUNE): 1000}
    assert pitch(hear([control(0, 20, 99), A, control(100, 20, value)], zone), 120) == pytest.approx(
        1000 * share, abs=1
    )


def test_an_instruments_modulator_replaces_the_default_and_a_presets_adds_to_it(hear):
    route = m.VELOCITY | m.FALLING | m.CONCAVE, g.ATTENUATION
    assert db(hear([on(0, 69, 64)], LOOPED | {route: 480}), 200) == pytest.approx(-5.95, abs=0.1)
    assert db(hear([on(0, 69, 64)], LOOPED, preset={route: 480}), 200) == pytest.approx(-17.85, abs=0.1)


def test_a_second_source_scales_a_modulator_and_unknown_ones_are_ignored(hear):
    scaled = {(m.VELOCITY, g.FINE_TUNE, m.KEY, m.ABSOLUTE): -127}
    unknown = {(5, g.FINE_TUNE): 500, (m.VELOCITY, 0x8000): 500, (m.VELOCITY | 0x1000, g.FINE_TUNE): 500}
    assert pitch(hear([A], LOOPED | scaled | unknown), 20) == pytest.approx(69, abs=0.5)


@pytest.mark.parametrize(
    ("controls", "zone", "gains"),
    [
        ([(7, 50)], {}, (0.25, 0.25)),
        ([(11, 0), (11, 127)], {}, (1, 1)),
        ([(11, 32)], {}, ((32 / 127) ** 2,) * 2),
        ([(10, 0)], {}, (2**0.5, 0)),
        ([(10, 127)], {g.PAN: -500}, (1, 1)),
        ([(11, 9), (121, 0)], {}, (1, 1)),
    ],
)
def test_volume_expression_and_pan_glide_without_a_click(hear, controls, zone, gains):
    sound = hear([A, *(control(50 + 50 * n, *pair) for n, pair in enumerate(controls))], LOOPED | zone)
    assert between(sound, 200, 300).std(axis=1) / 10 ** (FULL_DB / 20) == pytest.approx(gains, abs=0.01)
    assert sharpest_corner(sound * np.minimum(np.arange(sound.shape[1]) / 2000, 1) ** 3) < 3e-5


@pytest.mark.parametrize(
    ("messages", "expected_db"),
    [
        ([off(100, 69)], -100),
        ([control(50, 64, 127), off(100, 69)], 0),
        ([control(50, 64, 127), off(60, 69), control(100, 64, 0)], -100),
        ([control(50, 64, 56), off(80, 69)], -6.6),
        ([control(50, 66, 127), off(100, 69)], 0),
        ([control(100, 123, 0)], -100),
        ([control(50, 64, 127), control(100, 120, 0)], -100),
        ([control(50, 67, 127), on(100, 69, 127)], -3),
    ],
)
def test_pedals(hear, messages, expected_db):
    assert max(-100, db(hear([A, *messages]), 250)) == pytest.approx(expected_db, abs=0.3)


def test_an_exclusive_class_stops_its_own_kind_but_not_its_own_layers(hear):
    zones = [
        LOOPED | {g.KEY_RANGE: span(key, key), g.EXCLUSIVE_CLASS: kind}
        for key, kind in ((69, 1), (57, 2), (81, 1), (81, 1))
    ]
    sound = between(hear([A, on(0, 57, 127), on(100, 81, 127)], *zones), 200, 300)
    strength = np.abs(np.fft.rfft(sound[0]))
    assert strength[[22, 44, 88]] / strength[22] == pytest.approx([1, 0, 2], abs=0.01)


@pytest.mark.parametrize(
    ("messages", "channel", "hz"),
    [
        ([program(0, 40)], 1, 500),
        ([control(0, 0, 8), program(0, 40)], 1, 600),
        ([program(0, 40), control(0, 0, 8)], 1, 500),
        ([control(0, 0, 9), program(0, 40)], 1, 500),
        ([], 10, 700),
        ([program(0, 8, 10)], 10, 800),
        ([control(0, 0, 0, 10), program(0, 9, 10)], 10, 700),
        ([control(0, 0, 127), program(0, 8)], 1, 800),
        ([program(0, 73)], 1, 440),
        ([], 1, 500),
    ],
)
def test_banks_programs_and_kits_with_their_fallbacks(tmp_path, messages, channel, hz):
    presets = {number: [{g.INSTRUMENT: n}] for n, number in enumerate([(0, 40), (8, 40), (128, 0), (128, 8)])}
    instruments = [[LOOPED | {g.SAMPLE: n}] for n in range(4)]
    (tmp_path / "a.sf2").write_bytes(
        font_bytes(presets, instruments, [sine(hz) for hz in (500, 600, 700, 800)])
    )
    sound = play([*messages, on(0, 69, channel=channel)], 200, Bank(tmp_path / "a.sf2"), room=False)
    assert peak_hz(sound, 100, 2000) == pytest.approx(hz, abs=3)


def test_past_the_limit_the_quietest_give_way_without_a_click(tmp_path):
    bank = write_font(tmp_path / "a.sf2", LOOPED | {VOLUME + g.ATTACK: timecents(0.1)}, samples=[sine(110)])
    synthesiser, sound, most = Synthesiser(), [], 0
    synthesiser.use_bank(bank)
    sound.append(synthesiser.render([(0, on(0, 105, 30)[1])]))
    for block in range(90):
        notes = [(9 * n, on(0, 30 + block % 50, 10, 2 + n + block // 50 * 4)[1]) for n in range(4)]
        sound.append(synthesiser.render(notes))
        most = max(most, synthesiser.voices)
    sound = np.concatenate(sound, axis=1)
    assert MAX_VOICES <= most <= MAX_VOICES + 8
    assert sharpest_corner(sound) < 1e-6
    assert peak_hz(between(sound, 800, 900), 500, 2000) == pytest.approx(880, abs=2)


def test_a_flood_within_one_block_is_bounded(tmp_path):
    synthesiser = Synthesiser()
    synthesiser.use_bank(write_font(tmp_path / "a.sf2", *[LOOPED] * 40))
    for _ in range(2):
        synthesiser.render([(0, on(0, key)[1]) for key in range(128)])
        assert MAX_VOICES <= synthesiser.voices <= 2 * MAX_VOICES


def test_a_file_sounds_as_the_speaker_does(tmp_path):
    zone = LOOPED | {g.CUTOFF: cents(200), g.MOD_ENVELOPE_TO_CUTOFF: 3000, MOD + g.DECAY: timecents(0.2)}
    bank = write_font(tmp_path / "a.sf2", zone | {MOD + g.SUSTAIN: 900, g.VIBRATO_TO_PITCH: 30})
    messages = [on(13, 69), on(71, 60), control(104, 11, 80), bend(155, 0.5), off(222, 69)]
    synthesiser = Synthesiser()
    synthesiser.use_bank(bank)
    blocks = [
        synthesiser.render([(ms % 10 * 48, data) for ms, data in messages if ms // 10 == n])
        for n in range(30)
    ]
    file = play(messages, 300, bank, room=False)
    assert level_db(np.concatenate(blocks, axis=1) - file, 0, 300) < level_db(file, 0, 300) - 30
