"""The speaker with real processes, on a JACK server of the test's own as its audio device."""

import os
import shutil
import signal
import subprocess
import sys
import time
import wave

import numpy as np
import psutil
import pytest

from sequencer.errors import OutputError
from sequencer.synth.banks import Bank
from sequencer.synth.sf2 import generators as g
from sequencer.synth.speaker import Speaker
from tests.sequencer.synth.fonts import LOOPED, sine, span, write_font
from tests.sequencer.synth.listening import peak_hz

PATIENCE_S = 15


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def piano_of(parent):
    (piano,) = (child for child in parent.children() if "sequencer.synth.device" in child.cmdline())
    return piano


def recorded(folder):
    record = ["jack_rec", "-f", folder / "a.wav", "-d", "1", "Agogic:playback0", "Agogic:playback1"]
    subprocess.run(record, check=True, capture_output=True, timeout=PATIENCE_S)
    with wave.open(str(folder / "a.wav")) as wav:
        return np.frombuffer(wav.readframes(48_000), "<i2").reshape(-1, 2).T


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def no_device(tmp_path, monkeypatch):
    """Hide any real sound card, so that the tests make no noise."""
    if sys.platform != "linux":
        pytest.skip("the sound card can be hidden only on Linux")
    (tmp_path / "alsa.conf").touch()
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/nothing")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"agogic-synth-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")


@pytest.fixture
def jack(no_device):
    if not all(map(shutil.which, ("jackd", "jack_lsp", "jack_rec"))):
        pytest.skip("needs JACK and its example programs")
    command = f"jackd --no-realtime -n {os.environ['JACK_DEFAULT_SERVER']} -S -d dummy -r 48000 -p 256"
    with subprocess.Popen(command.split(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: b"playback" in subprocess.run("jack_lsp", capture_output=True).stdout)
            yield server
        finally:
            server.terminate()


@pytest.fixture
def speaker(jack):
    speaker = Speaker()
    yield speaker
    speaker.close()


def test_with_no_device_one_line_says_what_to_do(no_device, capfd):
    with pytest.raises(OutputError, match=r"^no audio device was found; .*MIDI port.*$"):
        Speaker()
    assert capfd.readouterr() == ("", "")


def test_a_note_reaches_the_device_and_closing_ends_the_process(speaker, tmp_path):
    piano = piano_of(psutil.Process())
    assert os.getsid(piano.pid) != os.getsid(0)
    speaker.send([b"\xc0\x00", b"\x90\x39\x64"])
    assert peak_hz(recorded(tmp_path), 50, 400) == pytest.approx(220, abs=2)
    speaker.check()
    speaker.close()
    assert ended(piano)
    with pytest.raises(OutputError):
        speaker.send([b"\x90\x39\x64"])


def test_a_device_that_goes_is_reported(jack, speaker):
    jack.terminate()
    with pytest.raises(OutputError, match="has stopped"):
        eventually(speaker.check)


def test_sending_to_a_frozen_process_fails_rather_than_waits(speaker):
    piano = piano_of(psutil.Process())
    piano.suspend()
    with pytest.raises(OutputError, match="has stopped"):
        for _ in range(1000):
            speaker.send([b"\x80\x3c\x00"] * 100)
    piano.resume()


def test_the_process_ends_with_its_parent_which_never_loads_numpy(jack):
    script = (
        "import sys; from sequencer.synth.speaker import Speaker; speaker = Speaker();"
        "print('numpy' in sys.modules, flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as app:
        assert app.stdout.readline() == b"False\n"
        piano = piano_of(psutil.Process(app.pid))
        app.send_signal(signal.SIGKILL)
    eventually(lambda: ended(piano))


def test_a_bank_plays_on_the_device_and_its_loss_is_told(jack, tmp_path):
    zones = [LOOPED | {g.KEY_RANGE: span(key, key), g.SAMPLE: n} for n, key in enumerate((69, 70))]
    bank = write_font(
        tmp_path / "a.sf3", *zones, samples=[sine(500), sine(seconds=9)], programs=[(0, 40)], compressed=True
    )
    speaker = Speaker(Bank(bank.path, plays_piano=False))
    try:
        speaker.send([b"\xc0\x28", b"\x90\x45\x64"])
        assert peak_hz(recorded(tmp_path), 100, 900) == pytest.approx(500, abs=2)
        bank.path.unlink()
        speaker.send([b"\x90\x46\x64"])
        eventually(lambda: speaker.notices)
        assert "a.sf3: cannot be read" in speaker.notices[0]
        speaker.check()
    finally:
        speaker.close()
