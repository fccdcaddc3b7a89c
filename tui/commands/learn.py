"""`agogic learn`: a learned performer from a user's own recordings."""

from __future__ import annotations

import argparse
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from pdmfile.files import plain
from rules.errors import SettingsError
from rules.loading import locate
from tui import console
from tui.flags import inputs

if TYPE_CHECKING:
    from rules.training.alignment.aligner import Alignment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("pairs", metavar="SCORE PERFORMANCE.mid", nargs="+", help="a score, then a MIDI recording of all or "
        "part of it; any number of such pairs")  # fmt: skip
    add("-o", "--output", metavar="MODEL", type=Path, required=True, help="the file to write, such as me.npz")


def run(args: argparse.Namespace) -> None:
    if len(args.pairs) % 2:
        raise SettingsError(f"{args.pairs[-1]}: has no partner; give each SCORE and then its PERFORMANCE.mid")
    pairs = list(zip(args.pairs[::2], map(Path, args.pairs[1::2]), strict=True))
    inputs.refuse_overwriting(args.output, [*(locate(score) for score, _ in pairs), *args.pairs[1::2]])
    _check_output(args.output)
    with console.progress(args.output.name) as report:
        report("Pairing the notes")
        from rules.catalogue import SIDES
        from rules.learned.model import save_model
        from rules.training.recordings import examples_from
        from rules.training.training import MEMBERS, learn, trial

        examples = examples_from(pairs, _show_pairing)
    finished, total = count(1), len(SIDES) * (1 + MEMBERS)

    def done(side: str) -> None:
        number = next(finished)
        end = "\r" if sys.stderr.isatty() and number < total else "\n"
        print(f"Training: {number / total:4.0%} ({side})".ljust(30), end=end, file=sys.stderr, flush=True)

    correlations = trial(examples, done)
    save_model(learn(examples, done=done), args.output)
    print("\nCorrelation with the last quarter of each piece, when trained on the rest:")
    print(f"{'':14}{'rules':>7}{'with the model':>16}")
    for side, (rules, both) in correlations.items():
        print(f"{side:14}{rules:7.2f}{both:16.2f}")
    print(plain(f"Saved the model, trained on it all. Hear it with: agogic play SCORE --model {args.output}"))


def _check_output(path: Path) -> None:
    """Now, and not after the training."""
    from scores.reading import SUFFIXES

    if path.suffix.lower() in (*SUFFIXES, ".pdm"):
        raise SettingsError(f"{path}: is named like a score; give the model a name such as me.npz")
    if path.is_dir() or not path.parent.is_dir():
        raise SettingsError(
            f"{path}: cannot be written: {'it is a folder' if path.is_dir() else 'no such folder'}"
        )


def _show_pairing(recording: Path, alignment: Alignment) -> None:
    console.say(f"{recording}: {len(alignment.pairs):,} notes paired, {len(alignment.missing):,} missing")
