"""`agogic plot`: a performance as a picture."""

import argparse
from pathlib import Path

from rules.errors import SettingsError
from scores.errors import ScoreError
from sequencer.instruments.instrument_file import load_instrument
from tui import console
from tui.flags import inputs, options

SUFFIXES = (".png", ".svg")
_NAMED_FLAGS = ("palette", "emotion", "pad", "tempo", "level", "melody", "lead", "style", "map")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=inputs.SCORE_HELP)
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="a .png or .svg")
    parser.add_argument("--shares", action="store_true", help="also draw what each rule contributes")
    options.add_performance(parser)


def run(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() not in SUFFIXES:
        raise SettingsError(f"{args.output}: the name must end in .png or .svg")
    inputs.refuse_overwriting(args.output, inputs.inputs_of(args, args.score))
    setup = options.setup_from(args)
    piece = inputs.piece_from(args.score, args)
    if not piece.notes:
        raise ScoreError(f"{args.score}: has no notes to draw")
    commands = [*setup.commands, *setup.map_for(piece)]
    instrument = setup.instrument or load_instrument("generic")
    with console.progress(args.output.name) as report:
        report("Drawing")
        from sequencer.engine.engine import Engine
        from sequencer.rendering.performance import perform
        from tui.reports.chart import draw
        from tui.reports.curves import curves_of, edges_of, shares_of

        performance = perform(piece, instrument, commands)
        engine = Engine(piece, instrument)
        engine.step(0.0, setup.commands)
        weights = engine.weights
        edges_ms = edges_of(weights.timeline.grid)
        curves = curves_of(performance.piece, performance.notes, edges_ms)
        shares = shares_of(weights, edges_ms) if args.shares else None
        draw(args.output, performance.piece, curves, shares, _settings(args))


def _settings(args: argparse.Namespace) -> str:
    named = [
        f"{flag} {Path(str(value)).name}" for flag in _NAMED_FLAGS if (value := getattr(args, flag, None))
    ]
    return ", ".join([*named, *args.k])
