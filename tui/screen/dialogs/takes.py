"""Recording and replaying takes."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.takes.reader import read_take
from sequencer.takes.take import Take
from tui.running.programme import TAKE
from tui.running.take_files import later_takes, takes_that_fit
from tui.screen.controller import Controller
from tui.screen.dialogs.files import Browser, unused_name
from tui.screen.dialogs.menu import Item
from tui.screen.host import Host
from tui.screen.set_list import open_piece


def record(app: Host) -> None:
    """It asks nothing, since the music is going on: the take gets a name that is free."""
    controller = app.controller
    if path := controller.session.recording:
        controller.session.stop_recording()
        controller.messages.say(f"The take is saved as {path}; ctrl+r replays it.")
    else:
        controller.live_run.record(path := Path(unused_name(stem(controller), TAKE)))
        controller.messages.say(f"Recording every move and tap in {path}; r ends it.")


def choose_take(app: Host) -> None:
    controller = app.controller
    names = stem(controller), Path(controller.source).name

    def start(take: Take) -> None:
        controller.session.stop_recording()
        controller.send(*take.again())

    def use(path: Path) -> None:
        controller.jobs.start(
            f"Reading {path.name}", lambda _: read_take(path, controller.session.piece, names), start
        )

    end = Item("End this replay", "The settings stay as they are", lambda: controller.send(c.Replay(())))
    offers = [end] * controller.snapshot.replaying
    for path in takes_that_fit(sorted(Path().glob(f"*{TAKE}")), controller.session.piece, controller.source):
        if later := later_takes(path):
            whole = partial(open_piece, controller, str(path))
            offers.append(Item(f"The set of {path.name}", f"{1 + len(later)} pieces", whole))
    browse_takes(app, "Replay a take of this piece", controller.session.piece, controller.source, use, offers)


def browse_takes(
    app: Host, title: str, piece: Piece, score: str, use: Callable[[Path], object], offers: Sequence[Item]
) -> None:
    Browser(app, title, (TAKE,), use, offers, lambda path: any(takes_that_fit([path], piece, score))).show()


def stem(controller: Controller) -> str:
    """The start of the names of this piece's files."""
    if not controller.source:
        raise SettingsError("There is no piece yet; o opens one")
    return Path(controller.source).stem
