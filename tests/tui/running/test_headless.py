"""`agogic play --no-tui`, with real processes and signals. benchmarks/exits.py times the silence."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.live import ROOT, all_gone, eventually, family

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture
def playing(launch, held, fifo):
    process = launch("play", held, "--no-tui", "--out", fifo.out, "--palette", "deadpan")
    fifo.wait_for_notes(3)
    assert {30, "pedal"} <= fifo.down
    return process


def engine_of(process):
    return next(child for child in family(process)[1:] if "spawn_main" in " ".join(child.cmdline()))


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_signal_to_the_whole_job_leaves_silence_and_no_process(playing, fifo, name):
    processes = family(playing)
    os.killpg(playing.pid, number := getattr(signal, name))
    eventually(lambda: all_gone(processes))
    assert not fifo.read().down
    assert (playing.wait(), playing.stderr.read()) == (-9 if name == "SIGKILL" else 128 + number, "")


def test_ctrl_z_pauses_and_fg_goes_on_from_the_same_place(playing, fifo):
    os.killpg(playing.pid, signal.SIGTSTP)
    eventually(lambda: psutil.Process(playing.pid).status() == psutil.STATUS_STOPPED)
    assert not fifo.read().down
    os.killpg(playing.pid, signal.SIGCONT)
    fifo.wait_for_notes(3)
    assert [message.note for message in fifo.struck[1:]] == [50 + n % 50 for n in range(len(fifo.struck) - 1)]
    assert "pedal" in fifo.down


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_if_the_engines_process_dies_the_port_is_silenced_and_it_is_said(playing, fifo, name):
    processes = family(playing)
    engine_of(playing).send_signal(getattr(signal, name))
    eventually(lambda: all_gone(processes))
    assert not fifo.read().down
    assert playing.wait() == 1
    assert playing.stderr.read() == "agogic: the engine's process has died; the output was silenced\n"


def test_an_exception_in_the_engine_leaves_silence_and_one_line(launch, held, fifo, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "from sequencer.expression.shaping import Shaper\n"
        "shape = Shaper.shape\n"
        "Shaper.shape = lambda self, index, *rest: shape(self, index, *rest) if index < 4 else 1 / 0\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    process = launch("play", held, "--no-tui", "--out", fifo.out, "--lead", 0, env=environment)
    assert process.wait(30) == 1
    assert (len(fifo.read().struck), fifo.down) == (4, set())
    assert process.stderr.read().startswith("agogic: the engine failed (ZeroDivisionError")


def test_a_stalled_engine_goes_on_without_firing_its_backlog(launch, held, fifo, tmp_path):
    process = launch(
        "play", held, "--no-tui", "--out", fifo.out, "--palette", "deadpan", "--record", tmp_path / "t"
    )
    fifo.wait_for_notes(2)
    engine = engine_of(process)
    engine.suspend()
    with suppress(subprocess.TimeoutExpired):
        process.wait(2)  # twenty notes' worth
    before = len(fifo.read().struck)
    engine.resume()
    fifo.wait_for_notes(1)
    process.terminate()
    process.wait(30)
    assert len(fifo.read().struck) - before < 15


def test_a_reader_that_goes_pauses_the_piece_until_it_is_back(playing, fifo):
    fifo.close()
    assert "paused until it is back" in playing.stderr.readline()
    fifo.open()
    assert "is back" in playing.stderr.readline()
    fifo.wait_for_notes(2)
    assert 30 not in fifo.down


def test_a_blocked_port_pauses_the_piece_until_it_drains(playing, fifo):
    stuffing = os.open(fifo.path, os.O_WRONLY | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        while True:
            os.write(stuffing, b"\xfe")
    os.close(stuffing)
    assert "is blocked; paused" in playing.stderr.readline()
    fifo.wait_for_notes(4)
    assert 30 not in fifo.down


def test_a_take_survives_a_kill(launch, held, fifo, tmp_path, agogic):
    take = tmp_path / "a.take"
    process = launch("play", held, "--no-tui", "--out", fifo.out, "--level", -9, "--record", take)
    fifo.wait_for_notes(5)
    process.kill()
    assert agogic("render", held, "--take", take, "-o", tmp_path / "a.csv")[0] == 0
    assert (tmp_path / "a.csv").read_text().splitlines()[1].split(",")[8] == str(fifo.struck[0].velocity)


def test_a_set_list_plays_each_piece_and_exits(launch, fifo, tmp_path):
    for pitch in (60, 62):
        (tmp_path / f"{pitch}.pdm").write_text(f"0 NOTE {pitch} 1 0 50;")
    process = launch("play", tmp_path / "60.pdm", tmp_path / "62.pdm", "--no-tui", "--out", fifo.out)
    assert (process.wait(30), process.stderr.read()) == (0, "")
    assert ([message.note for message in fifo.read().struck], fifo.down) == ([60, 62], set())


def test_playing_a_pdm_imports_no_heavy_library(tmp_path):
    (tmp_path / "a.pdm").write_text("0 NOTE 60 1 0 50;")
    command = [sys.executable, "-X", "importtime", "-m", "tui", "play", tmp_path / "a.pdm", "--out", "none"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    assert "sequencer.engine.engine" in imported
    assert not [
        name for name in ("partitura", "scipy", "numpy", "textual", "matplotlib") if f" {name}\n" in imported
    ]


def test_each_piece_of_a_set_list_gets_its_own_take(launch, tmp_path, agogic):
    paths = [tmp_path / "a.pdm", tmp_path / "b.pdm"]
    for pitch, path in enumerate(paths, 60):
        path.write_text(f"0 NOTE {pitch} 1 0 50;")
    assert launch("play", *paths, "--out", "none", "--record", tmp_path / "t.take").wait(30) == 0
    for path, take in zip(paths, ("t.take", "t-2.take"), strict=True):
        assert agogic("render", path, "--take", tmp_path / take, "-o", tmp_path / "a.csv") == (0, "", "")


def test_music_that_nothing_could_move_on_is_not_waited_for(launch, held):
    process = launch("play", held, "--out", "none", "--baton", "strict")
    assert (process.wait(30), "waiting for a tap" in process.stderr.read()) == (1, True)
