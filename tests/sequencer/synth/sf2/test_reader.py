"""Damaged banks. A longer run of the fuzzer: AGOGIC_FUZZ_ROUNDS=5000 pytest -k fuzz"""

import os
import random
import struct
import tracemalloc
import warnings

import numpy as np
import pytest

from rules.errors import SettingsWarning
from sequencer.errors import OutputError
from sequencer.synth.audio_file import write_audio
from sequencer.synth.banks import Bank
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2 import modulators as m
from sequencer.synth.sf2.font import BankError
from sequencer.synth.sf2.reader import read_font
from sequencer.synth.synthesiser import Synthesiser
from tests.sequencer.synth.fonts import LOOPED, font_bytes, sine, span, write_font
from tests.sequencer.synth.listening import control, off, on, play

ROUNDS = int(os.environ.get("AGOGIC_FUZZ_ROUNDS", 150))


def poked(data, name, offset, value, form="<I"):
    """With a number written at an offset from a chunk's name."""
    data = bytearray(data)
    struct.pack_into(form, data, data.index(name) + offset, value)
    return bytes(data)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not a SoundFont"),
        (lambda data: data.replace(b"sfbk", b"DLS "), "a DLS bank"),
        (lambda data: data[:5000], "cut short, at 5,000 of"),
        (lambda data: data.replace(b"igen", b"junk"), "no igen chunk"),
        (lambda data: poked(data, b"ifil", 8, 1), "version 1"),
        (lambda data: poked(data, b"smpl", 4, 2**31), "runs past its end"),
        (lambda data: poked(data, b"ibag", 8, 99, "<H"), "point outside"),
        (lambda data: poked(data, b"igen", 14, 7, "<H"), "names sample 7"),
        (lambda data: poked(data, b"shdr", 32, 10**6), "'tone' has no place"),
        (lambda data: poked(data, b"shdr", 44, 0), "no rate"),
        (lambda data: poked(data, b"shdr", 52, 0x8001, "<H"), "holds no sounds"),
    ],
)
def test_damage_is_named_with_the_file(tmp_path, damage, cause):
    path = write_font(tmp_path / "a.sf2").path
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(BankError, match=rf"a\.sf2: .*{cause}"):
        read_font(path)


def test_what_is_too_large_is_refused(tmp_path):
    path = tmp_path / "a.sf2"
    path.write_bytes(font_bytes({(0, 0): [{g.INSTRUMENT: 0}] * 300}, [[{g.SAMPLE: 0}] * 300], [sine()]))
    with pytest.raises(BankError, match=r"too large.*90,000 zones"):
        read_font(path)
    os.truncate(path, 5 * 2**30)
    with pytest.raises(BankError, match="larger than the 4 GB"):
        read_font(path)
    path.unlink()


def test_a_bank_of_a_gigabyte_is_not_read_whole(tmp_path):
    path = write_font(tmp_path / "a.sf2", {}).path
    data = path.read_bytes()
    end = data.rindex(b"LIST")
    for name, offset in ((b"RIFF", 4), (b"sdta", -4), (b"smpl", 4)):
        data = poked(data, name, offset, struct.unpack_from("<I", data, data.index(name) + offset)[0] + 2**30)
    with path.open("wb") as file:
        file.write(data[:end])
        file.seek(2**30, os.SEEK_CUR)
        file.write(poked(data, b"shdr", 32, 2**25)[end:])  # and its sample is 64 MB long
    tracemalloc.start()
    try:
        assert play([on(0, 69)], 100, Bank(path), room=False).max() > 0.01
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
        path.unlink()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"vorbis", b"vorbid"),
        lambda data: poked(data, b"pdta", -400, 0x12345678),
        lambda data: poked(poked(data, b"shdr", 52, 1, "<H"), b"shdr", 32, 1000),
    ],
    ids=["header", "sound", "unmarked"],
)
def test_a_sample_that_cannot_be_decoded_gives_a_warning_and_the_built_in_sound(tmp_path, damage):
    bank = write_font(tmp_path / "a.sf3", compressed=True)
    bank.path.write_bytes(damage(bank.path.read_bytes()))
    messages = [on(0, 69), off(100, 69)]
    with pytest.warns(SettingsWarning, match=r"a\.sf3: damaged: the sample 'tone'.*built-in sound"):
        write_audio(messages, tmp_path / "a.wav", bank)
    write_audio(messages, tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()


def test_random_bytes_in_a_sample_are_not_played(tmp_path):
    sample = sine()
    sample.wave[3000:6000] = np.random.default_rng(0).uniform(-1, 1, 3000)
    bank = write_font(tmp_path / "a.sf2", samples=[sample])
    assert np.array_equal(play([on(0, 69)], 200, bank, room=False), play([on(0, 69)], 200, room=False))


def test_a_bank_that_goes_in_mid_play_leaves_the_built_in_sound(tmp_path):
    bank, synthesiser = write_font(tmp_path / "a.sf2"), Synthesiser()
    synthesiser.use_bank(bank)
    bank.path.unlink()
    assert synthesiser.render([(0, on(0, 69)[1])]).max() > 0.01
    assert len(synthesiser.faults) == 1 and "a.sf2: cannot be read" in synthesiser.faults[0]


def survives(path, chance):
    """Whether it could be read. If so, it must play finite sound of a bounded level."""
    try:
        read_font(path)
    except OutputError:
        return False
    synthesiser, key = Synthesiser(), chance.randrange(128)
    synthesiser.use_bank(Bank(path))
    with warnings.catch_warnings(action="error"):
        for message in (on(0, key), control(0, 20, 127), off(0, key)):
            assert np.abs(synthesiser.render([(7, message[1])], chance.choice((1, 4)))).max() < 20
    return True


@pytest.mark.parametrize("compressed", [False, True])
def test_fuzzed_bytes(tmp_path, compressed):
    zones = LOOPED | {g.KEY_RANGE: span(0, 127), (m.VELOCITY, g.CUTOFF): -500}, {g.SAMPLE: 1, g.PAN: 100}
    samples = [sine(seconds=0.01), sine(880, 0.01)]
    path = write_font(tmp_path / "a.sf2", *zones, samples=samples, compressed=compressed).path
    whole, chance, read = path.read_bytes(), random.Random(1), 0
    for _ in range(ROUNDS):
        data = bytearray(whole)
        for _ in range(chance.choice((1, 1, 2, 8))):
            at = chance.randrange(chance.choice((0, whole.index(b"pdta"))), len(whole))
            piece = chance.choice((b"\0", b"\xff" * 4, b"\x7f\xff", chance.randbytes(1), chance.randbytes(4)))
            data[at : at + (len(piece) if chance.random() < 0.95 else chance.randrange(50))] = piece
        path.write_bytes(data)
        read += survives(path, chance)
    assert ROUNDS / 10 < read < ROUNDS


def test_fuzzed_settings(tmp_path):
    chance = random.Random(2)

    def zone():
        sources = (m.VELOCITY, m.KEY, m.BEND, m.CONTROLLER | 20)
        keys = [
            n
            for n in chance.sample(range(61), 12)
            if n not in (g.SAMPLE, g.INSTRUMENT, g.KEY_RANGE, g.VELOCITY_RANGE)
        ]
        keys += [(chance.choice(sources) | chance.randrange(16) << 8, chance.randrange(60)) for _ in range(3)]
        return {key: chance.choice((-32768, 32767, 1, chance.randint(-12_000, 12_000))) for key in keys}

    for _ in range(ROUNDS):
        samples = [sine(seconds=0.01, rate_hz=chance.choice((1, 44_000, 2**32 - 1)))]
        assert survives(
            write_font(tmp_path / "a.sf2", LOOPED | zone(), preset=zone(), samples=samples).path, chance
        )
