"""The files that a command reads: loading its score, and keeping them from being written over."""

import argparse
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from pdmfile.piece import Piece
from rules.errors import SettingsError
from rules.loading import PERIODS, load_piece, locate
from tui import console

SCORE_HELP = "a MusicXML, MuseScore, MIDI, MEI, Humdrum, ABC, .mus or .pdm file, or a bundled piece's name"


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the score")
    group.add_argument("--no-repeats", action="store_true", help="play straight through, without repeats")
    group.add_argument("--movement", metavar="N|TITLE", help="one movement, or one tune of an ABC file")
    group.add_argument("--period", metavar="NAME", help=f"where the file does not tell: {', '.join(PERIODS)}")
    group.add_argument(
        "--model", metavar="FILE", type=Path, help="the learned performer, from `agogic learn`"
    )


def piece_from(source: str, args: argparse.Namespace, progress: Callable[[str], None] | None = None) -> Piece:
    """Load a score as the flags ask. With no `progress`, a slow load shows its own on the terminal."""
    if progress:
        return load_piece(
            source,
            repeats=not args.no_repeats,
            movement=args.movement,
            period=args.period,
            model=args.model,
            progress=progress,
        )
    with console.progress(Path(source).name) as report:
        return piece_from(source, args, report)


def inputs_of(args: argparse.Namespace, *scores: str) -> list[str | Path]:
    """Every file that a command reads."""
    flags = ("palette", "instrument", "style", "map", "take", "model", "soundfont")
    return [*map(locate, scores), *filter(None, (getattr(args, flag, None) for flag in flags))]


def refuse_overwriting(output: Path, sources: Iterable[str | Path]) -> None:
    for source in sources:
        if os.path.exists(output) and os.path.exists(source) and os.path.samefile(output, source):
            raise SettingsError(f"{output}: would be written over the input; choose another name")
