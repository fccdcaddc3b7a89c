import os
import wave

import numpy as np
import pytest
import soundfile

from sequencer.errors import OutputError
from sequencer.synth.audio_file import write_audio
from sequencer.synth.banks import AUDIO_SUFFIXES
from tests.sequencer.synth.listening import control, level_db, off, on, peak_hz, play


def read(path):
    with wave.open(str(path)) as wav:
        assert wav.getparams()[:3] == (2, 2, 48_000)
        return np.frombuffer(wav.readframes(wav.getnframes()), "<i2").reshape(-1, 2).T / 32767


def test_the_file_holds_what_the_piano_plays_and_its_tail(tmp_path):
    messages, steps = [on(250, 69), off(2500, 69)], []
    write_audio(messages, tmp_path / "a.wav", None, steps.append)
    sound = read(tmp_path / "a.wav")
    assert np.allclose(sound[:, :48_000], play(messages, 1000), atol=2e-5)
    assert level_db(sound, 2500, 2600) > -75 and not sound[:, -100:].any()
    assert steps == sorted(steps) and steps[0] == 0 and steps[-1] == 1 and len(steps) > 2


def test_a_key_and_a_pedal_left_down_are_let_go(tmp_path):
    write_audio([control(0, 64, 127), on(0, 30)], tmp_path / "a.wav")
    assert read(tmp_path / "a.wav").shape[1] < 3 * 48_000


def test_no_messages_give_a_moment_of_silence(tmp_path):
    write_audio([], tmp_path / "a.wav")
    assert not read(tmp_path / "a.wav").any()


def test_more_than_a_wav_file_holds_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"7\.0 hours"):
        write_audio([on(7 * 3_600_000, 60)], tmp_path / "a.wav")


@pytest.mark.parametrize(("name", "kind"), [("a.flac", "FLAC"), ("é b.ogg", "OGG"), ("a.MP3", "MP3")])
def test_compressed_files_hold_the_same_sound_at_the_same_time(name, kind, tmp_path):
    messages = [on(250, 69), off(1000, 69)]
    write_audio(messages, tmp_path / name)
    sound, rate_hz = soundfile.read(tmp_path / name)
    assert (soundfile.info(tmp_path / name).format, rate_hz) == (kind, 48_000)
    assert peak_hz(sound.T, 100, 600) == pytest.approx(440, abs=2)
    assert level_db(sound.T[:, :48_000] - play(messages, 1000), 0, 1000) < level_db(sound.T, 0, 1000) - 20


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"\.flac, \.ogg, \.mp3"):
        write_audio([], tmp_path / "a.aac")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("suffix", AUDIO_SUFFIXES)
def test_a_full_disk_is_an_error(suffix, tmp_path):
    (path := tmp_path / f"a{suffix}").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space"):
        write_audio([on(0, 60)], path)
