"""An owner who answers truthfully, at a piano with a softest note and a slowest key."""

import math
import os
import select
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from sequencer import commands as c
from sequencer.instruments.calibration import REPEATED_KEYS, SOFT_KEYS, STRIKES
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument
from sequencer.live.preferences import load_preferences
from sequencer.rendering.performance import perform
from tui.cli import main
from tui.commands import calibrate


class Piano:
    """Stands in for a session, and plays in virtual time."""

    death = None

    def __init__(self, softest=27, rise_ms=42):
        self.softest, self.rise_ms = softest, rise_ms
        self.sounded, self.plays, self.closed = 0, 0, False
        self.report = SimpleNamespace(output="Enspire 1", fault=None)

    def use_output(self, name):
        assert name.lower() in self.report.output.lower()

    def load(self, piece):
        self.piece = piece

    def send(self, command):
        if isinstance(command, c.UseInstrument):
            self.instrument = command.instrument
            return
        self.sounded, self.plays, risen_ms = 0, self.plays + 1, {}
        for time_ms, data, _ in perform(self.piece, self.instrument).messages:
            if data[0] >> 4 == 9:
                self.sounded += data[2] >= self.softest and time_ms >= risen_ms.get(data[1], 0)
                risen_ms[data[1]] = math.inf
            elif data[0] >> 4 == 8:
                risen_ms[data[1]] = time_ms + self.rise_ms - 1e-6

    def sync(self):
        return None

    def is_over(self):
        return not self.report.fault

    def wait_for(self, condition, timeout_s):
        return condition()

    def close(self):
        self.closed = True


@pytest.fixture
def owner(monkeypatch):
    def walk(piano, *flags, first=()):
        """`first` are the replies before the truthful ones."""
        replies = list(first)

        def reply(question):
            if replies:
                return replies.pop(0)
            if "Did" not in question:
                return ""
            wanted = len(REPEATED_KEYS) * STRIKES if "both" in question else len(SOFT_KEYS)
            return "Yes" if piano.sounded == wanted else " n "

        def session(instrument, *, own_process):
            assert own_process
            return piano

        monkeypatch.setattr("builtins.input", reply)
        monkeypatch.setattr(calibrate, "Session", session)
        return main(["calibrate", "--out", "enspire", *flags])

    return walk


@pytest.mark.parametrize(
    ("softest", "rise_ms", "velocity", "gap_ms"),
    [(27, 42, 29, 54), (9, 5, 11, 6), (1, 0, 1, 0), (64, 290, 66, 360)],
)
def test_the_limits_are_found_even_below_those_of_the_base(owner, softest, rise_ms, velocity, gap_ms):
    piano = Piano(softest, rise_ms)
    assert owner(piano) == 0
    mine = load_instrument("my-piano")
    assert (mine.velocity_range, mine.restrike_gap_ms) == ((velocity, 110), gap_ms)
    assert mine.latency_ms == load_instrument("disklavier").latency_ms
    assert load_preferences().instruments == {"Enspire 1": "my-piano"}
    assert piano.closed
    assert piano.plays <= 16


def test_a_slip_is_asked_again_and_only_repeat_plays_again(owner, capsys):
    plain, piano = Piano(), Piano()
    assert owner(plain, "--name", "plain") == 0
    replies = ["kazoo", "yamaha-p90", "generic", "a/b", "Hall", "", "what", "r"]
    assert owner(piano, first=replies) == 0
    assert piano.plays == plain.plays + 1
    assert "is a bundled instrument" in capsys.readouterr().out
    assert load_instrument("hall").velocity_curve == load_instrument("yamaha-p90").velocity_curve


def test_a_profile_is_replaced_only_when_asked_and_may_be_its_own_base(owner):
    path = INSTRUMENTS.place_for("hall")
    path.write_text(before := 'base = "disklavier"\npolyphony = 32\n')
    assert owner(Piano(), "--instrument", "hall", "--name", "Hall", first=[""]) == 1
    assert path.read_text() == before
    assert owner(Piano(), "--instrument", "hall", "--name", "Hall", first=["y"]) == 0
    hall = load_instrument("hall")
    assert (hall.polyphony, hall.latency_ms, hall.velocity_range[0]) == (32, 500, 29)


def test_a_piano_that_is_silent_or_gone_saves_nothing(owner, capsys):
    gone = Piano()
    gone.report.fault = "Enspire 1 has gone"
    for piano, message in ((Piano(softest=128), "check the port"), (gone, "has gone")):
        assert owner(piano) == 1
        assert message in capsys.readouterr().err
        assert piano.closed
    assert "my-piano" not in INSTRUMENTS.paths()


def test_the_built_in_piano_is_not_calibrated(capsys):
    assert main(["calibrate"]) == 1
    assert "--out" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a FIFO")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_no_key_stays_down_when_the_command_is_ended(tmp_path, ending):
    os.mkfifo(fifo := tmp_path / "piano")
    wire = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    words = ["calibrate", "--out", f"raw:{fifo}", "--instrument", "generic", "--name", "hall"]
    heard = b""
    with subprocess.Popen([sys.executable, "-m", "tui", *words], stdin=subprocess.PIPE) as process:
        process.stdin.write(b"\n")
        process.stdin.flush()
        while select.select([wire], [], [], 60)[0] and (more := os.read(wire, 4096)):
            if 0x90 in more and 0x90 not in heard:
                process.send_signal(getattr(signal, ending))
            heard += more
    os.close(wire)
    assert heard.count(0x90) == heard.count(0x80) > 0
    assert "hall" not in INSTRUMENTS.paths()
