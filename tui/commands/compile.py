"""`agogic compile`: a score as a .pdm file."""

import argparse
import gc
from pathlib import Path

from rules.errors import SettingsError
from rules.loading import reading_of, save_piece
from scores.reading import collector_paused
from tui import console
from tui.flags import inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=inputs.SCORE_HELP)
    parser.add_argument(
        "-o", "--output", metavar="FILE.pdm", type=Path, required=True, help="the file to write"
    )
    parser.add_argument("--dm", action="store_true", help="write only what Director Musices writes")
    inputs.add_reading(parser)


def run(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() != ".pdm":
        raise SettingsError(f"{args.output}: the name must end in .pdm; `agogic render` writes other kinds")
    inputs.refuse_overwriting(args.output, inputs.inputs_of(args, args.score))
    with collector_paused(), console.progress(Path(args.score).name) as report:
        reading = reading_of(not args.no_repeats, args.movement, args.period)
        save_piece(args.score, args.output, reading, model=args.model, dm=args.dm, progress=report)
        gc.freeze()  # the command ends here, so a collection would be time lost
