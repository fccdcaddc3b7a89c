"""How close `agogic render` comes to the pianists, on works that the model has not heard.

    python benchmarks/pianists.py [--part validation] [--keep FOLDER] [FLAGS FOR agogic render]

Give it `--model FOLDER/held-out.npz` from learned_performer.py: the shipped model has heard every work.
The corpus and the measuring tools are read from ../shared beside the checkout.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from corpus import FIRST, SHARED, pianists_in, playings_of, score_files, split

from rules.catalogue import Side
from rules.compiling.compiler import compile_context
from rules.compiling.formulas import context_of
from rules.context.context import Context
from rules.loading import load_score
from rules.palettes.palette_file import PALETTES, load_palette
from rules.training.targets import Target, targets
from scores.model import Score
from sequencer.commands import use_palette
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import Performance, perform, write_performance
from tui.cli import main as agogic


@dataclass(frozen=True)
class Work:
    name: str
    score: Score
    targets: dict[Side, Target]


def read_works() -> list[Work]:
    """The 18 pieces that the rules and the learned commas are fitted to."""
    warnings.simplefilter("ignore")
    return [read_work(path, load_score(path)) for path in score_files() if path.parent == FIRST]


def read_work(path: Path, score: Score) -> Work:
    context = context_of(score)
    return Work(path.stem, score, targets(context, list(playings_of(path, context.notes.written).values())))


def played(context: Context, changes: Mapping[str, float], **options: str) -> Performance:
    """Compile a score and play it with the engine, under the default palette with some changes."""
    palette = load_palette(PALETTES.bundled / "default.toml").updated(changes, options)
    return perform(compile_context(context), load_instrument("generic"), use_palette(palette))


def measure(title: str, performances: Iterable[tuple[str, Performance]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, performance in performances:
            write_performance(performance, Path(folder, f"{name}.csv"))
        print(f"{title}: {compared('compare_pianists.py', Path(folder), FIRST)[1]}", flush=True)


def compared(tool: str, renders: Path, data: Path) -> tuple[list[str], dict[str, float]]:
    """A line for each piece, and the means."""
    command = [sys.executable, SHARED / "tools" / tool, renders, data]
    *lines, last = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    return lines, json.loads(last)


def report(paths: Sequence[Path], flags: Sequence[str], renders: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pedals").mkdir()
        for path in paths:
            for name in (f"{path.stem}.csv.gz", f"pedals/{path.stem}.csv.gz"):
                Path(folder, name).symlink_to(path.parent / name)
            for suffix in (".csv", ".mid"):
                if agogic(["render", str(path), "-o", f"{renders / path.stem}{suffix}", *flags]):
                    sys.exit(1)
        for tool in ("compare_pianists.py", "compare_playing.py"):
            lines, means = compared(tool, renders, Path(folder))
            print(*lines, means, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--part", choices=split(), default="held-out")
    parser.add_argument("--keep", type=Path, help="a folder for the renders")
    parser.add_argument("--least", type=int, default=3, help="pianists, for a piece to count (default: 3)")
    args, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        (renders := args.keep or Path(folder)).mkdir(exist_ok=True)
        report([path for path in split()[args.part] if pianists_in(path) >= args.least], flags, renders)


if __name__ == "__main__":
    main()
