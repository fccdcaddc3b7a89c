"""Choosing what to play: from the set list, the bundled pieces or a file."""

from functools import partial
from pathlib import Path

from scores import bundled
from scores.reading import SUFFIXES
from tui.screen.dialogs.files import Browser
from tui.screen.dialogs.menu import Item
from tui.screen.host import Host
from tui.screen.set_list import open_piece


def choose_piece(app: Host) -> None:
    controller, sources = app.controller, app.controller.live_run.sources
    offers = []
    if len(sources) > 1:
        offers.append(Item("Set list"))
        offers += [
            Item(
                f"{at + 1}. {Path(source).name}",
                "",
                partial(open_piece, controller, source),
                at == controller.live_run.index,
            )
            for at, source in enumerate(sources)
        ]
    offers.append(Item("Bundled pieces"))
    offers += [
        Item(
            piece.title, piece.composer, partial(open_piece, controller, _source(piece)), sentence=piece.shows
        )
        for piece in bundled.pieces()
    ]
    Browser(
        app, "Open a piece", (*SUFFIXES, ".pdm"), lambda path: open_piece(controller, str(path)), offers
    ).show()


def _source(piece: bundled.BundledPiece) -> str:
    """Its name, as on the command line, unless a file here would be taken for it."""
    return str(piece.path) if Path(piece.name).is_file() else piece.name
