"""Playing a set list with no interface."""

import os
import signal
from collections import deque

from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.live.session import Session
from sequencer.outputs.output import SYNTH
from tui import console
from tui.running.live_run import LiveRun

_POLL_S = 0.05
_RING_S = 1.5  # the built-in piano's last chord dies away
_BETWEEN_PIECES_S = 2.0
_ENDING_S = 0.5  # an engine that is ending pauses first
_SIGNAL_STATUS = 128


def play_headless(live_run: LiveRun) -> int:
    monitor = _Monitor(live_run.session, steered=bool(live_run.osc or live_run.control))
    if live_run.silence:
        console.say(live_run.silence)
    live_run.start()
    for index in range(len(live_run.sources)):
        if index:
            live_run.go_to(index)
            live_run.session.send(c.Play())
        monitor.until_over()
        if index + 1 < len(live_run.sources):
            monitor.linger(_BETWEEN_PIECES_S)
        elif live_run.session.report.output == SYNTH:
            monitor.linger(_RING_S)
        if monitor.ended_by:
            return _SIGNAL_STATUS + monitor.ended_by
    return 0


class _Monitor:
    """Handlers only take note of a signal, since one can arrive in the middle of a send."""

    def __init__(self, session: Session, *, steered: bool) -> None:
        self.ended_by = 0
        self._session, self._steered = session, steered
        self._signals: deque[int] = deque()
        self._fault: str | None = None
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK"):
            if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda number, _: self._signals.append(number))

    def until_over(self) -> None:
        self._session.sync()
        while self._poll() and not self._session.wait_for(self._session.is_over, _POLL_S):
            if not self._steered:
                self._fail_if_stuck()

    def linger(self, duration_s: float) -> None:
        for _ in range(round(duration_s / _POLL_S)):
            if self._poll():
                self._session.wait_for(lambda: False, _POLL_S)

    def _poll(self) -> bool:
        session = self._session
        while self._signals:
            number = self._signals.popleft()
            if number == getattr(signal, "SIGTSTP", None):
                self._suspend()
            else:
                self.ended_by = number
        while session.notices:
            console.say(session.notices.popleft())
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
        os.kill(os.getpid(), signal.SIGSTOP)
        self._session.send(*[c.Play(at_once=True)] * resume)
        self._session.sync()
