"""The tuning of a chord, measured in the rendered sound."""

import math

import numpy as np
import pytest
import soundfile

from pdmfile.writer import write_pdm
from tests.sequencer.guard.bends import sung, triad
from tests.sequencer.synth.fonts import LOOPED, write_font
from tests.sequencer.synth.listening import between, peak_hz

PITCHES, FLUTE = (72, 76, 79), 74


@pytest.mark.parametrize("sampled", [True, False])
@pytest.mark.parametrize(
    ("program", "flags", "cents"),
    [
        (FLUTE, (), (0, 0, 0)),
        (FLUTE, ("--k", "harmonic-intonation=1"), (0, -14, 2)),
        (FLUTE, ("--k", "melodic-intonation=2"), (0, 8, 2)),
        (FLUTE, ("--k", "high-sharp=3"), (12, 16, 19)),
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
    found = [1200 * math.log2(peak_hz(sound, 0.97 * hz, 1.03 * hz) / hz) for hz in equal_hz]
    assert found == pytest.approx(cents, abs=0.5)
