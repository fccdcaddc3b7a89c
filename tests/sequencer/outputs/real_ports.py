"""Trials on a real MIDI system, under whichever binding is installed.

    python -m tests.sequencer.outputs.real_ports

runs them all on ALSA. It needs no pytest, which is slow to start on an emulated machine.
"""

import faulthandler
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import mido
import psutil

from pdmfile import read_pdm
from sequencer import OutputError
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.outputs.binding import ALSA, Client, load_binding
from sequencer.outputs.midi_input import MidiInput
from sequencer.outputs.midi_system import list_ports
from sequencer.outputs.port import Port
from tests import live
from tests.live import HELD, ROOT, Keyboard, eventually

NOTE = bytes.fromhex("903c40")
CLOCK = """
import sys, time
from sequencer.outputs.binding import Client
(clock := Client(sys.argv[1], "Clock", inputs=False)).open_virtual("out")
while True:
    clock.send(b"\\xf8"), clock.send(b"\\xb0\\x07\\x40"), time.sleep(0.001)
"""
CHURN = """
import sys
from sequencer.outputs.binding import Client
while True:
    (other := Client(sys.argv[1], "Other", inputs=True)).open_virtual("in")
    other.close()
"""


class Device(Keyboard):
    """A port that we can plug and unplug."""

    def __init__(self, api, *, sends=False):
        super().__init__()
        self.api, self.sends = api, sends
        self.plug()

    def plug(self):
        self.client = Client(self.api, "Flügel", inputs=not self.sends)
        self.client.open_virtual("midi")

    def close(self):
        self.client.close()

    def read(self):
        while data := self.client.receive():
            self.take(mido.Message.from_bytes(data))
        return self


@contextmanager
def score(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.pdm").write_text(text)
        yield Path(folder, "a.pdm")


@contextmanager
def playing_to_device(text):
    with score(text) as path, closing(Session(load_instrument("generic"))) as session:
        session.use_output("flügel")
        session.load(read_pdm(path))
        session.send(c.Play())
        yield session


@contextmanager
def another_program(script, api):
    with subprocess.Popen([sys.executable, "-c", script, api], cwd=ROOT) as process:
        try:
            yield
            assert process.poll() is None
        finally:
            process.kill()


def playing(api):
    pitches = list(range(21, 109))
    with closing(Device(api)) as piano, playing_to_device("".join(f"20 NOTE {p} 1 0 50;" for p in pitches)):
        eventually(lambda: len(piano.read().struck) == len(pitches) and not piano.down)
    assert [message.note for message in piano.struck] == pitches


def unplugging(api):
    with closing(Device(api)) as piano, playing_to_device(HELD) as session:
        eventually(lambda: 30 in piano.read().down)
        piano.close()
        eventually(lambda: session.report.fault == "Flügel:midi has gone")
        eventually(lambda: session.snapshot.state == "paused")
        piano.plug()
        count = len(piano.struck)
        eventually(lambda: len(piano.read().struck) > count)
        assert 30 not in piano.down


def an_output_that_blinks(api):
    with closing(Device(api)) as piano, closing(Port("flügel")) as port:
        port.check()
        before = list_ports()
        piano.close()
        piano.plug()
        eventually(lambda: list_ports() == before)
        try:
            port.check()
        except OutputError:
            port.check()
        else:
            raise AssertionError("it went unnoticed")
        eventually(lambda: port.send([NOTE]) or piano.read().struck)


def an_input_that_blinks(api):
    heard, news = [], []
    with (
        closing(Device(api, sends=True)) as keys,
        closing(MidiInput("flügel", lambda data, _: heard.append(data), news.append)),
    ):
        keys.close()
        keys.plug()
        eventually(lambda: news == ["Flügel:midi has gone", "Flügel:midi is back"])
        assert eventually(lambda: keys.client.send(NOTE) or heard)[0] == NOTE


def other_ports_coming_and_going(api):
    with another_program(CHURN, api):
        eventually(lambda: any("Other" in port.name for port in list_ports()))
        with closing(Device(api)) as piano:
            for count in range(1, 21):
                with closing(Port("flügel")) as port:
                    port.check()
                    port.send([NOTE])
                eventually(lambda count=count: len(piano.read().struck) == count)


def closing_an_input_under_midi_clock(api):
    with another_program(CLOCK, api):
        eventually(lambda: any("Clock" in port.name for port in list_ports(inputs=True)))
        for _ in range(200):
            heard = []
            with closing(MidiInput("clock", lambda data, _, heard=heard: heard.append(data), print)):
                eventually(heard.copy)


def kill_9(api):
    with closing(Device(api)) as piano, score(HELD) as path:
        process = live.start("play", path, "--out", "flügel")
        eventually(lambda: {30, "pedal"} <= piano.read().down)
        children = psutil.Process(process.pid).children()
        process.kill()
        eventually(lambda: not piano.read().down)
        eventually(lambda: live.all_gone(children))


TRIALS = (
    playing,
    unplugging,
    an_output_that_blinks,
    an_input_that_blinks,
    other_ports_coming_and_going,
    closing_an_input_under_midi_clock,
    kill_9,
)

if __name__ == "__main__":
    live.PATIENCE_S = 120
    for trial in TRIALS:
        faulthandler.dump_traceback_later(180, exit=True)  # which needs no GIL, so it shows a deadlock too
        started_s = time.monotonic()
        trial(ALSA)
        print(
            f"passed: {trial.__name__}, {load_binding().name}, {time.monotonic() - started_s:.0f} s",
            flush=True,
        )
