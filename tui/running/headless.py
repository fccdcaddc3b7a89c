"""Playing a set list with no interface."""

import os
import signal
import sys
import threading
from collections import deque
from contextlib import suppress

from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.outputs.output import SYNTH
from tui import console
from tui.running.live_run import LiveRun

_POLL_S = 0.05
_RING_S = 1.5  # the built-in piano's last chord dies away
_BETWEEN_PIECES_S = 2.0
_ENDING_S = 0.5  # an engine that is ending pauses first
_SIGNAL_STATUS = 128


def play_headless(live_run: LiveRun) -> int:
    session, remotes = live_run.session, live_run.remotes
    monitor = _Monitor(live_run)
    if live_run.silence:
        console.say(live_run.silence)
    if remotes.web:
        print(remotes.web.announcement(), flush=True)
    live_run.start()
    for index in range(len(live_run.slots)):
        if index:
            live_run.go_to(index)
            session.send(*live_run.opening(play=live_run.at_end == "play"))
        if live_run.is_waiting:
            monitor.until_started()
        monitor.until_over()
        remotes.end_accompanying()
        remotes.print_review()
        if index + 1 < len(live_run.slots):
            monitor.linger(_BETWEEN_PIECES_S)
        elif session.report.output == SYNTH:
            monitor.linger(_RING_S)
        if monitor.ended_by:
            return _SIGNAL_STATUS + monitor.ended_by
    return 0


class _EnterKey:
    """Standard input, read on a thread, since Windows cannot wait for it with a time limit."""

    def __init__(self) -> None:
        self.pressed, self.closed = threading.Event(), False
        self._thread = threading.Thread(target=self._read, name="enter", daemon=True)

    def listen(self) -> None:
        """Forget what was typed during the last piece."""
        self.pressed.clear()
        if self._thread.ident is None:
            if sys.platform != "win32":  # a job in the background then fails to read, and is not stopped
                signal.signal(signal.SIGTTIN, signal.SIG_IGN)
            self._thread.start()

    def _read(self) -> None:
        with suppress(OSError):
            while typed := os.read(0, 4096):
                if b"\n" in typed:
                    self.pressed.set()
        self.closed = True


class _Monitor:
    """Handlers only take note of a signal, since one can arrive in the middle of a send."""

    def __init__(self, live_run: LiveRun) -> None:
        self.ended_by = 0
        self._session, self._remotes, self._notices = live_run.session, live_run.remotes, live_run.notices
        self._steered = live_run.remotes.can_steer
        self._signals: deque[int] = deque()
        self._enter = _EnterKey()
        self._fault: str | None = None
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK"):
            if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda number, _: self._signals.append(number))

    def until_started(self) -> None:
        """Wait for the enter key or a remote. With neither, the wait could never end."""
        session, baton = self._session, self._session.snapshot.rehearsal.baton
        why = "paused" if baton == "off" else "waiting for a tap"
        stuck = OutputError(f"the music is {why}, and only --osc or --control could move it on")
        if baton == "strict" and not self._steered:
            raise stuck
        self._enter.listen()
        console.say(f"{session.piece.name or 'the piece'} is {why}; enter starts it")
        while self._poll() and not session.wait_for(lambda: session.snapshot.state != "stopped", _POLL_S):
            if self._enter.pressed.is_set():
                session.send(c.Play())
                return
            if self._enter.closed and not (self._steered or self._enter.pressed.is_set()):
                raise stuck

    def until_over(self) -> None:
        self._session.sync()
        while self._poll() and not self._session.wait_for(self._is_over, _POLL_S):
            if not self._steered:
                self._fail_if_stuck()

    def linger(self, duration_s: float) -> None:
        for _ in range(round(duration_s / _POLL_S)):
            if self._poll():
                self._session.wait_for(lambda: False, _POLL_S)

    def _is_over(self) -> bool:
        """The music stand's stop button does not end the run."""
        stopped_on_page = self._remotes.web and self._session.snapshot.state == "stopped"
        return self._session.is_over() and not stopped_on_page

    def _poll(self) -> bool:
        session = self._session
        if self._remotes.soloist:
            self._remotes.soloist.poll()
        while self._signals:
            number = self._signals.popleft()
            if number == getattr(signal, "SIGTSTP", None):
                self._suspend()
            else:
                self.ended_by = number
        for notice in self._notices():
            console.say(notice)
        if session.death and not self.ended_by:
            raise OutputError(session.death)
        if (fault := session.report.fault) != self._fault:
            console.say(f"{fault}; paused until it is back" if fault else "the output is back")
            self._fault = fault
        return not self.ended_by

    def _fail_if_stuck(self) -> None:
        report, state = self._session.report, self._session.snapshot.state
        if state in ("paused", "waiting") and not (report.fault or report.snapshot.cued):
            self.linger(_ENDING_S)
            if self._session.snapshot.state == state and not self.ended_by:
                why = "paused" if state == "paused" else "waiting for a tap"
                raise OutputError(f"the music is {why}, and only --osc or --control could move it on")

    def _suspend(self) -> None:
        resume = self._session.snapshot.state in UNDER_WAY or bool(self._session.report.fault)
        self._session.send(c.Pause())
        self._session.sync()
        if sys.platform != "win32":
            os.kill(os.getpid(), signal.SIGSTOP)
        self._session.send(*[c.Play(at_once=True)] * resume)
        self._session.sync()
