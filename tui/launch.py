"""Starting the interface, quickly, and leaving nothing behind when it ends."""

import argparse
import gc
import sys
import threading
from importlib import import_module

from tui import console
from tui.stage import Stage
from tui.terminal import Terminal, errors_hidden

_SWITCH_S = 0.001  # keys, MIDI and OSC come in on threads, which must not wait for a frame


def play_on_screen(args: argparse.Namespace, *, touring: bool = False) -> int:
    gc.disable()  # starting makes little garbage, and looking for it would take a fifth of the time
    sys.setswitchinterval(_SWITCH_S)
    terminal = Terminal()
    stage = Stage(args, last_will=terminal.restore)
    try:
        _prepare(stage, touring)
        from tui.screen.app import AgogicApp

        app = AgogicApp(stage, terminal)
        with errors_hidden(), console.warnings_shown(stage.session.notices.append):
            return app.perform()
    finally:
        stage.close()


def _prepare(stage: Stage, touring: bool) -> None:
    """Textual is imported meanwhile, since much of this is waiting for the engine and its output."""

    def warn(text: str) -> None:
        console.say(f"warning: {text}")
        stage.session.notices.append(text)

    importer = threading.Thread(target=import_module, args=("textual.app",), daemon=True)
    importer.start()
    try:
        with console.warnings_shown(warn):
            stage.prepare(touring=touring)
    finally:
        importer.join()
