import gc
import os
import shutil
import signal
import subprocess
from pathlib import Path

import mido
import pytest

from tests.live import HELD, Fifo, eventually, start
from tui.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_collection_modifyitems(items):
    """The emulated machine takes minutes, so it starts first, while other workers take the rest."""
    items.sort(key=lambda item: item.path.name != "test_alsa.py")


@pytest.fixture(scope="session", autouse=True)
def heeded_signals():
    """Under nohup or in a background job some signals are ignored, and our processes would inherit that."""
    for name in ("SIGINT", "SIGHUP", "SIGQUIT", "SIGTSTP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # unlike SIG_IGN, a handler is not inherited


@pytest.fixture(scope="session")
def shared():
    """The reference data and measuring tools, which are not ours to ship."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return SHARED


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's settings, cache and SoundFonts."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("AGOGIC_CONFIG_DIR", str(home / "config"))
    monkeypatch.setenv("AGOGIC_CACHE_DIR", str(home / "cache"))
    monkeypatch.setenv("AGOGIC_SOUNDFONT_PATH", str(home / "banks"))


@pytest.fixture(autouse=True)
def no_jack(monkeypatch):
    """Nor may a test reach the user's own JACK server."""
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"agogic-none-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")


@pytest.fixture
def jack_midi(no_jack, monkeypatch):
    """mido's backend for a JACK server of the test's own."""
    if not shutil.which("jackd"):
        pytest.skip("needs JACK (Debian's jackd2)")
    pytest.importorskip("rtmidi", reason="needs python-rtmidi", exc_type=ImportError)
    name = f"agogic-midi-{os.getpid()}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    command = f"jackd --no-realtime -n {name} -S -d dummy -r 48000 -p 512".split()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: b"playback" in subprocess.run("jack_lsp", capture_output=True).stdout)
            yield mido.Backend("mido.backends.rtmidi/UNIX_JACK")
        finally:
            gc.collect()  # a client that outlives its server can hang
            server.terminate()


@pytest.fixture
def fifo(tmp_path):
    if not hasattr(os, "mkfifo"):
        pytest.skip("needs FIFOs")
    fifo = Fifo(tmp_path / "midi")
    yield fifo
    fifo.close()


@pytest.fixture
def held(tmp_path):
    (tmp_path / "held.pdm").write_text(HELD)
    return tmp_path / "held.pdm"


@pytest.fixture
def agogic(capsys):
    """Run the command in this process, and give its status, output and errors."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def launch():
    """Run the command as a process, which does not outlive the test."""
    processes = []
    yield lambda *words, **options: processes.append(start(*words, **options)) or processes[-1]
    for process in processes:
        process.kill()
        process.communicate()
