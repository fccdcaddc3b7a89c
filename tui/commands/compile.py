"""`agogic compile`: a score as a .pdm file."""

import argparse
from pathlib import Path

from pdmfile.writer import write_pdm
from rules.errors import SettingsError
from rules.loading import load_piece
from tui import console, options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=options.SCORE_HELP)
    parser.add_argument(
        "-o", "--output", metavar="FILE.pdm", type=Path, required=True, help="the file to write"
    )
    parser.add_argument("--dm", action="store_true", help="write only what Director Musices writes")
    options.add_reading(parser)


def run(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() != ".pdm":
        raise SettingsError(f"{args.output}: the name must end in .pdm; `agogic render` writes other kinds")
    options.refuse_overwriting(args.output, options.inputs_of(args, args.score))
    with console.progress(Path(args.score).name) as report:
        piece = load_piece(
            args.score, repeats=not args.no_repeats, model=args.model, dm=args.dm, progress=report
        )
        write_pdm(piece, args.output)
