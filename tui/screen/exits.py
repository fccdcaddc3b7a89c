"""Every way out of the interface. Each silences the instrument before it does anything else."""

import asyncio
import os
import signal
import sys
import threading

from textual.app import App

from pdmfile.files import remove_drafts
from sequencer import commands as c
from tui.running.terminal import Terminal
from tui.screen.controller import Controller

_ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_SIGNAL_STATUS = 128
_HUNG_UP = _SIGNAL_STATUS + 1
_TEARDOWN_S = 2.0  # Textual would wait for ever on a terminal that has stalled
_SILENCE_S = 0.3


class Exits:
    """With no terminal, as under test, it leaves signals and the process alone."""

    def __init__(self, app: App[None], controller: Controller, terminal: Terminal | None) -> None:
        self.status = 0
        self.leaving = False
        self._app, self._controller, self._terminal = app, controller, terminal
        self._watchdog = threading.Timer(_TEARDOWN_S, self._give_up)
        self._watchdog.daemon = True
        self._ending = [
            number
            for name in _ENDING
            if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN
        ]

    def listen(self) -> None:
        """Handlers run in the event loop, since a signal can arrive in the middle of a send."""
        if self._terminal is None:
            return
        loop = asyncio.get_running_loop()
        if sys.platform == "win32":
            for number in self._ending:
                signal.signal(number, lambda n, _: loop.call_soon_threadsafe(self.leave, _SIGNAL_STATUS + n))
        else:
            for number in self._ending:
                loop.add_signal_handler(number, self.leave, _SIGNAL_STATUS + number)
            loop.add_signal_handler(signal.SIGTSTP, self._app.call_later, self.suspend)
            signal.signal(signal.SIGCONT, signal.SIG_DFL)  # Textual's own would take the terminal twice

    def can_draw(self) -> bool:
        if self._terminal and not self._terminal.is_open():
            self.leave(_HUNG_UP)
        return not self.leaving and (self._terminal is None or self._terminal.is_ready())

    def leave(self, status: int = 0) -> None:
        if self.leaving:
            return
        self.leaving, self.status = True, status
        self._controller.live_run.close()
        if self._terminal:
            self._watchdog.start()
        self._app.exit()

    def left(self) -> None:
        self._watchdog.cancel()

    def suspend(self, *, whole_job: bool = False) -> None:
        """Ctrl-Z is for the whole job, or a script that started us would keep the shell waiting."""
        controller = self._controller
        controller.send(c.Pause())
        controller.halted = True
        controller.messages.say("Paused; space goes on.")
        if sys.platform != "win32" and self._terminal and not self.leaving:
            controller.session.sync(_SILENCE_S)
            with self._app.suspend():
                # The loop will not run, and the engine's process sees to the silence if this one is ended.
                for number in self._ending:
                    signal.signal(number, signal.SIG_DFL)
                if whole_job and self._terminal.foreground() == os.getpgrp():
                    signal.signal(signal.SIGTSTP, signal.SIG_IGN)
                    os.killpg(0, signal.SIGTSTP)
                os.kill(os.getpid(), signal.SIGSTOP)
                while self._terminal.foreground() not in (None, os.getpgrp()):  # after `bg`
                    os.kill(os.getpid(), signal.SIGSTOP)
            self.listen()

    def _give_up(self) -> None:
        if self._terminal:
            self._terminal.restore()
        remove_drafts()
        os._exit(self.status)
