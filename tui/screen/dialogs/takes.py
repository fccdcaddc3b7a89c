"""Recording and replaying takes, and saving what was just played."""

import os
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.rendering.performance import check_suffix
from sequencer.takes.reader import read_take
from sequencer.takes.take import Take
from tui.screen.controller import Controller
from tui.screen.dialogs.files import Browser, unused_name
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.prompt import prompt, protect
from tui.screen.host import Host

_TAKE = ".take"


def record(app: Host) -> None:
    """It asks nothing, since the music is going on: the take gets a name that is free."""
    controller = app.controller
    if path := controller.session.recording:
        controller.session.stop_recording()
        controller.messages.say(f"The take is saved as {path}; ctrl+r replays it.")
    else:
        controller.session.record(path := Path(unused_name(_stem(controller), _TAKE)))
        controller.messages.say(f"Recording every move and tap in {path}; r ends it.")


def choose_take(app: Host) -> None:
    controller = app.controller
    names = _stem(controller), Path(controller.source).name

    def start(take: Take) -> None:
        controller.session.stop_recording()
        controller.send(*take.again())

    def use(path: Path) -> None:
        controller.jobs.start(
            f"Reading {path.name}", lambda _: read_take(path, controller.session.piece, names), start
        )

    end = Item("End this replay", "The settings stay as they are", lambda: controller.send(c.Replay(())))
    Browser(app, "Replay a take", (_TAKE,), use, [end] * controller.snapshot.replaying).show()


def save_performance(app: Host) -> None:
    controller = app.controller

    def accept(text: str, confirmed: bool) -> None:
        check_suffix(path := Path(os.path.expanduser(text)))
        controller.live_run.refuse_overwriting(path)
        protect(path, confirmed)
        controller.jobs.start(
            f"Saving {path.name}",
            lambda _: controller.session.save_performance(path),
            lambda _: controller.messages.say(f"Saved as {path.absolute()}"),
            must_end=True,
        )

    note = "The name's ending chooses the format: .mid, .wav or .csv."
    prompt(app, "Save what was just played", note, accept, unused_name(_stem(controller), ".mid"))


def _stem(controller: Controller) -> str:
    if not controller.source:
        raise SettingsError("There is no piece yet; o opens one")
    return Path(controller.source).stem
