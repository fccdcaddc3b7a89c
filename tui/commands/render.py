"""`agogic render`: a performance as a file."""

import argparse
from pathlib import Path

from rules.errors import SettingsError
from sequencer.instruments.instrument_file import load_instrument
from tui import console
from tui.flags import inputs, options
from tui.flags.rehearsal import add_rehearsal, rehearsal_from, take_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=inputs.SCORE_HELP)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, required=True, help="a .mid, .wav or .csv"
    )
    parser.add_argument("--soundfont", metavar="FILE", type=Path, help="make the .wav with FluidSynth")
    options.add_performance(parser)
    add_rehearsal(parser, live=False)


def run(args: argparse.Namespace) -> None:
    from sequencer.rendering.performance import check_suffix, perform, write_performance

    is_wav = check_suffix(args.output) == ".wav"
    if args.soundfont and not is_wav:
        raise SettingsError(f"--soundfont makes a .wav, not {args.output}")
    inputs.refuse_overwriting(args.output, inputs.inputs_of(args, args.score))
    setup = options.setup_from(args)
    piece = inputs.piece_from(args.score, args)
    commands = [*setup.commands, *setup.map_for(piece), *rehearsal_from(args, piece)]
    take = take_from(args, piece, args.score)
    if take and (setup.instrument or is_wav):
        take = take.without_instrument()
    instrument = setup.instrument or load_instrument(
        "built-in" if is_wav and not args.soundfont else "generic"
    )
    with console.progress(args.output.name) as report:
        report("Performing")
        performance = perform(piece, instrument, commands, take)
        report("Writing")
        write_performance(performance, args.output, args.soundfont, lambda share: report(f"{share:.0%}"))
