"""Recording and replaying takes, and saving what was just played."""

import os
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.rendering import check_suffix
from sequencer.takes.reader import read_take
from sequencer.takes.take import Take
from tui.screen.app import AgogicApp
from tui.screen.desk import Desk
from tui.screen.dialogs.files import Browser, unused_name
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.prompt import prompt, protect

_TAKE = ".take"


def record(app: AgogicApp) -> None:
    """It asks nothing, since the music is going on: the take gets a name that is free."""
    desk = app.desk
    if path := desk.session.recording:
        desk.session.stop_recording()
        desk.messages.say(f"The take is saved as {path}; ctrl+r replays it.")
    else:
        desk.session.record(path := Path(unused_name(_stem(desk), _TAKE)))
        desk.messages.say(f"Recording every move and tap in {path}; r ends it.")


def choose_take(app: AgogicApp) -> None:
    desk = app.desk
    names = _stem(desk), Path(desk.source).name

    def start(take: Take) -> None:
        desk.session.stop_recording()
        desk.send(*take.again())

    def use(path: Path) -> None:
        desk.jobs.start(f"Reading {path.name}", lambda _: read_take(path, desk.session.piece, names), start)

    end = Item("End this replay", "The settings stay as they are", lambda: desk.send(c.Replay(())))
    Browser(app, "Replay a take", (_TAKE,), use, [end] * desk.snapshot.replaying).show()


def save_performance(app: AgogicApp) -> None:
    desk = app.desk

    def accept(text: str, confirmed: bool) -> None:
        check_suffix(path := Path(os.path.expanduser(text)))
        desk.stage.refuse_overwriting(path)
        protect(path, confirmed)
        desk.jobs.start(
            f"Saving {path.name}",
            lambda _: desk.session.save_performance(path),
            lambda _: desk.messages.say(f"Saved as {path.absolute()}"),
            must_end=True,
        )

    note = "The name's ending chooses the format: .mid, .wav or .csv."
    prompt(app, "Save what was just played", note, accept, unused_name(_stem(desk), ".mid"))


def _stem(desk: Desk) -> str:
    if not desk.source:
        raise SettingsError("There is no piece yet; o opens one")
    return Path(desk.source).stem
