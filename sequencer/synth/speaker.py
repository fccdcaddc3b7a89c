"""The `synth` output: the built-in sound on the system's audio device.

The sound is made in another process, so that it never holds the scheduler's GIL and numpy is not loaded here.
"""

import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import IO

from sequencer.errors import OutputError
from sequencer.synth.banks import Bank
from sequencer.synth.wire import DELAY_MS, PERIOD_MS, PERIODS, READY, RECORD, WITH_PIANO, WITHOUT_PIANO

START_TIMEOUT_S = 15.0
CLOSE_TIMEOUT_S = 1.0
MAX_UNSENT_BYTES = 2**18

_ADVICE = "connect a speaker or headphones, choose a MIDI port, or render to a .wav file"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class Speaker:
    """Call its methods from one thread at a time. Any but `close` may raise OutputError."""

    name = "synth"
    latency_ms = float(DELAY_MS + PERIODS * PERIOD_MS)

    def __init__(self, bank: Bank | None = None) -> None:
        self.notices: deque[str] = deque(maxlen=8)  # such as a bank that was given up, for the owner to drain
        self._process = _start_process(bank)
        assert self._process.stdin is not None
        self._pipe = self._process.stdin
        self._unsent = bytearray()
        try:
            self.sound_system = self._await_ready()
        except BaseException:
            self._process.kill()
            self.close()
            raise
        if sys.platform != "win32" or sys.version_info >= (3, 12):
            os.set_blocking(self._pipe.fileno(), False)

    def send(self, messages: Sequence[bytes]) -> None:
        """Sound these messages `latency_ms` from now. It does not wait."""
        now_s = time.perf_counter()
        for message in messages:
            if len(message) <= 3 and message[0] < 0xF0:  # only channel messages are obeyed
                self._unsent += RECORD.pack(now_s, message)
        self._flush()

    def check(self) -> None:
        if self._process.poll() is not None:
            raise _gone()
        self._flush()

    def close(self) -> None:
        """Fade out whatever still sounds, and end the process."""
        self._pipe.close()
        try:
            self._process.wait(CLOSE_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _await_ready(self) -> str:
        assert self._process.stdout is not None
        answers = self._process.stdout
        timeout = threading.Timer(START_TIMEOUT_S, self._process.kill)
        timeout.start()
        try:
            answer = answers.readline().decode(errors="replace").strip()
        finally:
            timeout.cancel()
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()
        if not answer.startswith(READY):
            raise OutputError(f"{answer or 'the audio device could not be started'}; {_ADVICE}")
        return answer.removeprefix(READY)

    def _listen(self, answers: IO[bytes]) -> None:
        with answers:
            for line in answers:
                self.notices.append(line.decode(errors="replace").strip())

    def _flush(self) -> None:
        if not self._unsent:
            return
        try:
            del self._unsent[: os.write(self._pipe.fileno(), self._unsent)]
        except BlockingIOError:
            if len(self._unsent) > MAX_UNSENT_BYTES:
                raise _gone() from None
        except (OSError, ValueError):
            raise _gone() from None


def _gone() -> OutputError:
    return OutputError(f"the audio device has stopped; {_ADVICE}")


def _start_process(bank: Bank | None) -> subprocess.Popen[bytes]:
    """Start a fresh interpreter. Unlike multiprocessing, this does not run the caller's script again."""
    arguments = [str(bank.path), WITH_PIANO if bank.plays_piano else WITHOUT_PIANO] if bank else []
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "sequencer.synth.device", *arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # ALSA and JACK complain there about every device that they lack
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C and Ctrl-Z are for the parent, which then lets go of the keys.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
            | getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as fault:
        raise OutputError(f"the built-in sound could not be started: {fault.strerror}; {_ADVICE}") from None
