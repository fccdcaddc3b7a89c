"""The tuning of a chord, measured in the rendered sound."""

import math

import numpy as np
import pytest
import soundfile

from pdmfile.writer import write_pdm
from tests.sequencer.guard.bends import CHOIR, sung, triad
from tests.sequencer.synth.fonts import LOOPED, write_font
from tests.sequencer.synth.listening import between, spectrum

PITCHES = 72, 76, 79


def centre_hz(sound, near_hz):
    """The mean by power, since a vibrato's highest peak may lie to one side."""
    hz, strength = spectrum(sound)
    return np.average(hz, weights=strength**2 * (np.abs(hz / near_hz - 1) < 0.04))


@pytest.mark.parametrize("sampled", [True, False])
@pytest.mark.parametrize(
    ("program", "flags", "cents"),
    [
        (CHOIR, (), (0, 0, 0)),
        (CHOIR, ("--k", "harmonic-intonation=1"), (0, -14, 2)),
        (CHOIR, ("--k", "melodic-intonation=2"), (0, 8, 2)),
        (CHOIR, ("--k", "high-sharp=3"), (12, 16, 19)),
        (20, ("--k", "harmonic-intonation=1"), (0, 0, 0)),  # an organ has keys
    ],
)
def test_each_note_of_a_chord_has_its_own_tuning(agogic, tmp_path, sampled, program, flags, cents):
    write_pdm(sung(*triad(0, 3000, PITCHES), program=program), tmp_path / "chord.pdm")
    bank = write_font(tmp_path / "a.sf2", LOOPED, programs=[(0, program - 1)]).path if sampled else "built-in"
    words = tmp_path / "chord.pdm", "-o", tmp_path / "a.wav", "--palette", "deadpan", "--soundfont", bank
    assert not agogic("render", *words, *flags)[0]
    sound = between(np.transpose(soundfile.read(tmp_path / "a.wav")[0]), 700, 2900)
    equal_hz = [440 * 2 ** ((pitch - 69) / 12) for pitch in PITCHES]
    found = [1200 * math.log2(centre_hz(sound, hz) / hz) for hz in equal_hz]
    assert found == pytest.approx(cents, abs=0.5)
