"""The speaker's process: it plays the built-in sound on the system's audio device until its input closes."""

import gc
import os
import sys
import threading
import time
from collections.abc import Generator
from pathlib import Path

import miniaudio

from pdmfile.files import plain
from sequencer.synth.audio import RATE_HZ
from sequencer.synth.banks import INSTEAD, Bank
from sequencer.synth.piano import piano
from sequencer.synth.sampler import stand_ins
from sequencer.synth.stream import FADE_OUT_S, Stream
from sequencer.synth.synthesiser import Synthesiser
from sequencer.synth.wire import DELAY_MS, PERIOD_MS, PERIODS, READY, RECORD, WITH_PIANO

FRAME_BYTES = 8
SWITCH_S = 0.0005  # the longest that the thread which reads samples keeps the one that plays waiting
WATCH_S = 0.25
MAX_IDLE_WATCHES = 6
FIRST_REQUEST_S = 4.0  # a wireless speaker may have to wake up


class Playback:
    """Feeds a device, which calls from a thread of its own."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.asked = threading.Event()

    def frames(self) -> Generator[bytes, int, None]:
        count = yield b""
        while True:
            if not self.asked.is_set():
                self.asked.set()
            now_s = time.perf_counter()
            if self._stream.rests(count, now_s):
                count = yield bytes(count * FRAME_BYTES)
            else:
                count = yield self._stream.read(count, now_s).T.tobytes()

    def watch(self, faults: list[str]) -> None:
        """End the process once the device stops asking, which is the only sure sign that it has gone."""
        idle_watches = 0  # counted, not timed, so that a laptop's sleep is one watch
        while idle_watches < MAX_IDLE_WATCHES:
            self.asked.clear()
            time.sleep(WATCH_S)
            while faults:
                _answer(f"{faults.pop(0)}; {INSTEAD}")
            idle_watches = 0 if self.asked.is_set() else idle_watches + 1
        os._exit(1)


def open_device() -> miniaudio.PlaybackDevice | None:
    """Try each sound system in turn: one may be installed and have no device, while the next has."""
    for backend in miniaudio.Backend:
        if backend in (miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM):
            continue
        try:
            return miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                sample_rate=RATE_HZ,
                buffersize_msec=PERIOD_MS,
                callback_periods=PERIODS,
                backends=[backend],
                app_name="Agogic",
            )
        except miniaudio.MiniaudioError:
            continue
    return None


def prepared(bank: Bank | None) -> tuple[Stream, list[str]]:
    """A stream that will not be late with its first notes, and the list that gets the bank's faults."""
    sys.setswitchinterval(SWITCH_S)
    synthesiser = Synthesiser(live=True)
    synthesiser.use_bank(bank)
    if not (bank and bank.plays_piano):
        piano.warm_up()
    stand_ins.warm_up()
    return Stream(synthesiser), synthesiser.faults


def serve(bank: Bank | None) -> None:
    device = open_device()
    if device is None:
        _answer("no audio device was found")
        return
    stream, faults = prepared(bank)
    playback = Playback(stream)
    frames = playback.frames()
    next(frames)
    gc.freeze()
    device.start(frames)
    if not playback.asked.wait(FIRST_REQUEST_S):
        _answer("the audio device takes no sound")
        os._exit(1)
    _answer(READY + device.backend)
    threading.Thread(target=playback.watch, args=(faults,), daemon=True).start()
    while len(record := sys.stdin.buffer.read(RECORD.size)) == RECORD.size:
        stream.add(*RECORD.unpack(record))
    stream.fade_out()
    time.sleep(FADE_OUT_S + (DELAY_MS + PERIODS * PERIOD_MS) / 1000)
    device.close()


def _answer(line: str) -> None:
    os.write(sys.stdout.fileno(), f"{plain(line)}\n".encode())


if __name__ == "__main__":
    serve(Bank(Path(sys.argv[1]), sys.argv[2] == WITH_PIANO) if sys.argv[1:] else None)
    os._exit(0)  # unloading numpy would only delay the end
