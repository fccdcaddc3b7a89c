"""Choosing what to play: a bundled piece, a score, a take or a set list."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from rules.config.tomlfile import read_toml
from rules.errors import SettingsError
from rules.loading import PERIODS
from scores import bundled
from scores.reading import SUFFIXES
from sequencer.events import UNDER_WAY
from sequencer.set_list import VERSION
from tui.running.programme import SET_LIST, TAKE
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.files import Browser
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.prompt import prompt
from tui.screen.host import Host
from tui.screen.set_list import change, open_piece


def choose_piece(app: Host) -> None:
    controller, live_run = app.controller, app.controller.live_run
    count = len(live_run.slots)
    reading = controller.session.piece.reading
    offers = [
        Item("The set list…", f"{count} in it: add, reorder, save", partial(app.press, "ctrl+o")),
        Item("Another movement or tune…", "Of the file that is open", partial(_ask_movement, app)),
        Item("This piece's period…", reading.period or "As the file tells", partial(_ask_period, app)),
    ][: 0 if not count else 1 if controller.source.lower().endswith(".pdm") else None]
    browse_pieces(app, "Open a piece", partial(open_piece, controller), offers)


def browse_pieces(app: Host, title: str, use: Callable[[str], None], first: Sequence[Item] = ()) -> None:
    offers = [*first, Item("Bundled pieces")]
    offers += [
        Item(piece.title, piece.composer, partial(use, _source(piece)), sentence=piece.shows)
        for piece in bundled.pieces()
    ]
    Browser(
        app, title, (*SUFFIXES, ".pdm", TAKE, SET_LIST), lambda path: use(str(path)), offers, _is_music
    ).show()


def _ask_movement(app: Host) -> None:
    def accept(text: str, _: bool) -> None:
        _reread(app, movement=text or None)

    note = "Its number or a word of its title. Type 0 to see which there are, or nothing for the whole file."
    prompt(app, "Movement or tune", note, accept, app.controller.session.piece.reading.movement or "")


def _ask_period(app: Host) -> None:
    present = app.controller.session.piece.reading.period
    items = [
        Item(period or "as the file tells", "", partial(_reread, app, period=period), period == present)
        for period in (None, *PERIODS)
    ]
    choose(app, "Period", partial(matching, items), note="Bach is not played like Chopin.")


def _reread(app: Host, **reading: object) -> None:
    controller = app.controller
    title, work = f"Opening {Path(controller.source).name}", partial(controller.live_run.reread, reading)
    change(controller, title, work, play=controller.snapshot.state in UNDER_WAY)


def _is_music(path: Path) -> bool:
    """Palettes, styles and corrections end as set lists do."""
    if path.suffix.lower() != SET_LIST:
        return True
    try:
        return "piece" in read_toml(path, VERSION)
    except SettingsError:
        return False


def _source(piece: bundled.BundledPiece) -> str:
    """Its name, as on the command line, unless a file here would be taken for it."""
    return str(piece.path) if Path(piece.name).is_file() else piece.name
