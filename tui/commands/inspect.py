"""`agogic inspect`: what the analysis finds in a score, and a file in which to correct it."""

import argparse
import os
from pathlib import Path

from scores.errors import ScoreError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help="a score's file, or a bundled piece's name")
    parser.add_argument("--no-repeats", action="store_true", help="take each bar once, as printed")
    parser.add_argument("--movement", metavar="N|TITLE", help="one movement, or one tune of an ABC file")
    parser.add_argument(
        "--write", action="store_true", help="save a file beside the score in which to correct the analysis"
    )


def run(args: argparse.Namespace) -> None:
    from pdmfile.files import plain, replacing
    from rules.loading import load_score, locate
    from scores.analysis.corrections import corrections_path
    from scores.analysis.draft import draft
    from tui.reports.analysis_text import describe

    path = locate(args.score)
    corrections = corrections_path(path, args.movement)
    if args.write:
        _check_free(path, corrections)
    score = load_score(path, repeats=not args.no_repeats, movement=args.movement)
    if args.write:
        with replacing(corrections) as file:
            file.write_text(draft(score), encoding="utf-8")
        print(plain(f"Wrote {corrections}. Edit it, and the score is played your way from then on."))
        return
    print("\n".join(describe(score)))
    if os.path.exists(corrections):
        print("\n" + plain(f"Corrected by {corrections}"))
    else:
        print("\nTo correct the melody or the phrases, run this again with --write.")


def _check_free(path: Path, corrections: Path) -> None:
    from scores.bundled import FOLDER

    if path.parent == FOLDER:
        raise ScoreError(
            f"{path.stem} is a bundled piece; to correct it, copy {path} to a folder of your own"
        )
    if os.path.lexists(corrections):
        raise ScoreError(f"{corrections} exists already; edit it, or delete it to start again")
