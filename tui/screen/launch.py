"""Starting the interface, quickly, and leaving nothing behind when it ends."""

import argparse
import gc
import os
import signal
import sys
import threading
import time

from sequencer.commands import Pause
from tui import console
from tui.running.live_run import LiveRun
from tui.running.reader_process import piece_from_process
from tui.running.terminal import Terminal, errors_hidden

_SWITCH_S = 0.0002  # keys, MIDI and OSC come in on threads, which must not wait for a frame
_NICENESS = 5  # drawing gives way to the engine, and to whatever takes its MIDI
_LATEST_START_S = 0.8  # the music waits for the first picture, but no longer than this after the command


def play_on_screen(args: argparse.Namespace, *, touring: bool = False) -> int:
    command_s = time.monotonic() - time.process_time()  # near enough, since all so far was importing
    gc.disable()  # starting makes little garbage, and the app turns the collector on again
    sys.setswitchinterval(_SWITCH_S)
    terminal = Terminal()
    live_run = LiveRun(args, when_orphaned=terminal.restore, read=piece_from_process)
    # Much of preparing is waiting for the engine and its output, so Textual is imported meanwhile.
    importer = threading.Thread(target=_import_textual)
    importer.start()
    try:
        _prepare(live_run, touring)
        _start_by(live_run, command_s + _LATEST_START_S)
        importer.join()
        from tui.screen.app import AgogicApp

        if sys.platform != "win32":
            os.nice(_NICENESS)
        with errors_hidden(), console.warnings_shown(live_run.session.notices.append):
            status = AgogicApp(live_run, terminal).perform()
    finally:
        live_run.close()
    if not status:  # after a signal there may be no terminal
        live_run.remotes.print_review()
    live_run.session.check_recording()
    return status


def _import_textual() -> None:
    import textual.app  # noqa: F401


def _prepare(live_run: LiveRun, touring: bool) -> None:
    def warn(text: str) -> None:
        console.say(f"warning: {text}")
        live_run.session.notices.append(text)

    with console.warnings_shown(warn):
        live_run.prepare(touring=touring)
    if touring and not live_run.is_waiting:
        live_run.session.notices.append(
            "The pad is touring the emotions. Drag it or press an arrow to take over."
        )


def _start_by(live_run: LiveRun, time_s: float) -> None:
    """On a slow machine the music then starts before the app can take a Ctrl-Z, so that is seen to here."""

    if sys.platform != "win32":

        def suspend() -> None:
            live_run.start()  # so that the timer cannot, later
            live_run.session.send(Pause())
            live_run.session.sync()
            os.kill(os.getpid(), signal.SIGSTOP)

        signal.signal(signal.SIGTSTP, lambda *_: threading.Thread(target=suspend).start())
    timer = threading.Timer(max(0.0, time_s - time.monotonic()), live_run.start)
    timer.daemon = True
    timer.start()
