"""`agogic scores`: the bundled pieces."""

import argparse

from scores import bundled
from tui.reports.listing import print_listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    rows = [(piece.name, f"{piece.composer}: {piece.title}. {piece.shows}.") for piece in bundled.pieces()]
    print_listing("Bundled pieces (agogic play NAME)", rows)
