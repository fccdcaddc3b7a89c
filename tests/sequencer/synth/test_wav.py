import shutil
import wave
from pathlib import Path

import mido
import numpy as np
import pytest

from sequencer.errors import OutputError
from sequencer.synth.soundfont import render_soundfont
from sequencer.synth.wav import write_wav
from tests.sequencer.synth.listening import control, level_db, off, on, peak_hz, play

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
needs_fluidsynth = pytest.mark.skipif(
    not (shutil.which("fluidsynth") and SOUNDFONT.exists()), reason="needs FluidSynth and a SoundFont"
)


def read(path):
    with wave.open(str(path)) as wav:
        assert wav.getparams()[:3] == (2, 2, 48_000)
        return np.frombuffer(wav.readframes(wav.getnframes()), "<i2").reshape(-1, 2).T / 32767


def test_the_file_holds_what_the_piano_plays_and_its_tail(tmp_path):
    messages, steps = [on(250, 69), off(2500, 69)], []
    write_wav(messages, tmp_path / "a.wav", steps.append)
    sound = read(tmp_path / "a.wav")
    assert np.allclose(sound[:, :48_000], play(messages, 1000), atol=2e-5)
    assert level_db(sound, 2500, 2600) > -70 and not sound[:, -100:].any()
    assert steps == sorted(steps) and steps[0] == 0 and steps[-1] == 1 and len(steps) > 2


def test_a_key_and_a_pedal_left_down_are_let_go(tmp_path):
    write_wav([control(0, 64, 127), on(0, 30)], tmp_path / "a.wav")
    assert read(tmp_path / "a.wav").shape[1] < 3 * 48_000


def test_no_messages_give_a_moment_of_silence(tmp_path):
    write_wav([], tmp_path / "a.wav")
    assert not read(tmp_path / "a.wav").any()


def test_more_than_a_wav_file_holds_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"7\.0 hours"):
        write_wav([on(7 * 3_600_000, 60)], tmp_path / "a.wav")


@pytest.fixture
def midi(tmp_path):
    notes = [mido.Message("note_on", note=69), mido.Message("note_off", note=69, time=480)]
    mido.MidiFile(tracks=[mido.MidiTrack(notes)]).save(tmp_path / "-a b.mid")
    return tmp_path / "-a b.mid"


@needs_fluidsynth
def test_a_soundfont_plays_the_notes(midi, tmp_path):
    render_soundfont(midi, SOUNDFONT, tmp_path / "a.wav")
    assert peak_hz(read(tmp_path / "a.wav")[:, :24_000], 100, 600) == pytest.approx(440, abs=3)


@needs_fluidsynth
def test_a_broken_soundfont_is_not_replaced_by_the_systems(midi, tmp_path):
    (tmp_path / "cut.sf2").write_bytes(SOUNDFONT.read_bytes()[:5000])
    with pytest.raises(OutputError, match=r"cut\.sf2: FluidSynth could not"):
        render_soundfont(midi, tmp_path / "cut.sf2", tmp_path / "a.wav")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read"),
        (b"RIFF\0\0\0\0WAVE", "not a SoundFont"),
        (b"RIFF\0\0\0\0sfbk", "not installed"),
    ],
)
def test_soundfont_mistakes_are_named(content, cause, midi, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    if content:
        (tmp_path / "a.sf2").write_bytes(content)
    with pytest.raises(OutputError, match=cause):
        render_soundfont(midi, tmp_path / "a.sf2", tmp_path / "a.wav")
