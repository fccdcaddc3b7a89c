"""Every way out of the interface, with real processes in a pseudo-terminal."""

import os
import select
import signal
import subprocess
import sys
from contextlib import closing

import mido
import psutil
import pytest

from pdmfile.writer import write_pdm
from tests.live import AGOGIC, ROOT, all_gone, eventually, family
from tests.sequencer.following.duets import TUNE, duet

termios = pytest.importorskip("termios")
# The app with a key that raises, as a fault of ours would.
FAULTY = "from tui import cli; from tui.screen import actions; actions.keep = lambda _: 1 / 0; cli.main()"


class Window:
    def __init__(self, command):
        self.screen, self.terminal = os.openpty()
        termios.tcsetwinsize(self.terminal, (24, 80))
        self.before, self.shown = termios.tcgetattr(self.terminal), b""
        ends = dict.fromkeys(("stdin", "stdout", "stderr"), self.terminal)
        environment = os.environ | {"TERM": "xterm-256color"}
        self.process = subprocess.Popen(command, cwd=ROOT, env=environment, start_new_session=True, **ends)

    def read(self):
        while self.screen and select.select([self.screen], [], [], 0)[0]:
            self.shown += os.read(self.screen, 65536)
        return self.shown

    def until(self, condition):
        eventually(lambda: (self.read(), condition())[1])

    def type(self, keys):
        os.write(self.screen, keys)

    def hang_up(self):
        if self.screen:
            os.close(self.screen)
        self.screen = None

    def close(self):
        self.process.kill()
        self.process.wait()
        self.hang_up()
        os.close(self.terminal)

    @property
    def is_restored(self):
        shown = self.read()
        off = [shown.rfind(b"\x1b[?%dl" % mode) > shown.rfind(b"\x1b[?%dh" % mode) for mode in (1049, 1003)]
        cursor = shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")
        return all(off) and cursor and termios.tcgetattr(self.terminal) == self.before


@pytest.fixture
def window(request, held, fifo):
    program = getattr(request, "param", AGOGIC)
    with closing(Window([*program, "play", held, "--out", fifo.out, "--palette", "deadpan"])) as window:
        window.until(lambda: b"playing" in window.shown and len(fifo.read().struck) > 3)
        window.family = family(window.process)
        assert {30, "pedal"} <= fifo.down and not window.is_restored
        yield window


def ends_silently(window, fifo):
    window.until(lambda: all_gone(window.family))
    assert not fifo.read().down
    return window.process.wait()


@pytest.mark.parametrize("keys", [b"q", b"g\x03"], ids=["q", "ctrl+c in a dialog"])
def test_quitting(window, fifo, keys):
    window.type(keys)
    assert ends_silently(window, fifo) == 0
    assert window.is_restored


def test_a_soloist_who_quits_halfway_gets_their_review(jack_midi, fifo, tmp_path):
    write_pdm(duet(), tmp_path / "duet.pdm")
    command = [*AGOGIC, "accompany", tmp_path / "duet.pdm", "--part", "Tune", "--practice", "--out", fifo.out]
    with (
        jack_midi.open_output("keys", virtual=True, client_name="Pupil") as keys,
        closing(Window([*command, "--in", "Pupil"])) as window,
    ):
        window.until(lambda: b"your turn" in window.shown)
        for count, pitch in enumerate(TUNE[:6], 1):
            keys.send(mido.Message("note_on", note=pitch))
            window.until(lambda count=count: len(fifo.read().struck) >= count)
        window.family = family(window.process)
        window.type(b"q")
        assert ends_silently(window, fifo) == 0
        assert b" 6 notes" in window.read().rpartition(b"\x1b[?1049l")[2]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_signal(window, fifo, name):
    os.killpg(window.process.pid, number := getattr(signal, name))
    assert ends_silently(window, fifo) == (-9 if name == "SIGKILL" else 128 + number)
    assert window.is_restored
    assert b"Traceback" not in window.shown


def test_a_closed_terminal(window, fifo):
    window.hang_up()
    assert ends_silently(window, fifo) != 0


def test_a_signal_while_the_terminal_takes_no_output(window, fifo):
    termios.tcflow(window.terminal, termios.TCOOFF)
    fifo.wait_for_notes(20)
    window.process.terminate()
    assert ends_silently(window, fifo) == 128 + signal.SIGTERM
    assert termios.tcgetattr(window.terminal) == window.before


@pytest.mark.parametrize("window", [[sys.executable, "-c", FAULTY]], indirect=True, ids=["faulty"])
def test_an_exception_in_the_interface(window, fifo):
    window.type(b"k")
    assert ends_silently(window, fifo) == 1
    assert window.is_restored
    assert b"ZeroDivisionError" in window.shown.rpartition(b"\x1b[?1049l")[2]


def test_ctrl_z_and_sigtstp_pause_and_give_the_terminal_back(window, fifo):
    process = psutil.Process(window.process.pid)
    for suspend in (lambda: window.type(b"\x1a"), lambda: process.send_signal(signal.SIGTSTP)):
        suspend()
        window.until(lambda: process.status() == psutil.STATUS_STOPPED)
        assert window.is_restored and not fifo.read().down
        window.shown = b""
        process.resume()
        window.until(lambda: b"space goes on" in window.shown and b"quit" in window.shown)
        window.type(b" ")
        window.until(lambda: "pedal" in fifo.read().down)
    window.type(b"q")
    assert ends_silently(window, fifo) == 0
    assert window.is_restored
