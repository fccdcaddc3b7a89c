"""`agogic demo`: a bundled piece, with the pad touring the emotions until it is touched."""

import argparse

from tui.commands import play

_PIECE = "mozart-k331"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "score", metavar="SCORE", nargs="?", default=_PIECE, help=f"the piece (default: {_PIECE})"
    )
    play.add_live(parser)


def run(args: argparse.Namespace) -> int:
    args.scores = [args.score]
    return play.run(args, touring=args.pad is None and args.emotion is None)
