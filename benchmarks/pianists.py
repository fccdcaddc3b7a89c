"""How close `agogic render` comes to the pianists, and the corpus as the fitting scripts need it.

    python benchmarks/pianists.py [FLAGS FOR agogic render]

The corpus and the measuring tool are read from ../shared beside the checkout.
"""

import csv
import gzip
import json
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rules.catalogue import Side
from rules.compiling.compiler import compile_context
from rules.compiling.formulas import context_of
from rules.context.context import Context
from rules.loading import load_score
from rules.palettes.palette_file import PALETTES, load_palette
from rules.training.targets import Playing, Target, targets
from scores.model import Score
from sequencer.commands import use_palette
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import Performance, perform, write_performance
from tui.cli import main as agogic

SHARED = Path(__file__).resolve().parents[2] / "shared"
CORPUS = SHARED / "data" / "pianists"
TOOL = SHARED / "tools" / "compare_pianists.py"


@dataclass(frozen=True)
class Work:
    name: str
    score: Score
    targets: dict[Side, Target]


def score_files() -> list[Path]:
    return sorted(CORPUS.glob("*.musicxml")) or sys.exit(f"the pianists' scores are not in {CORPUS}")


def read_works() -> list[Work]:
    warnings.simplefilter("ignore")
    return [read_work(path, load_score(path)) for path in score_files()]


def read_work(path: Path, score: Score) -> Work:
    context = context_of(score)
    return Work(path.stem, score, targets(context, playings_of(path, context)))


def playings_of(path: Path, context: Context) -> list[Playing]:
    rows = {note.id: row for row, note in enumerate(context.notes.written)}
    played: dict[str, np.ndarray] = defaultdict(lambda: np.full((3, len(context.notes)), np.nan))
    with gzip.open(path.with_suffix(".csv.gz"), "rt") as file:
        for note in csv.DictReader(file):
            if note["id"] in rows:
                columns = [float(note[name]) for name in ("onset_ms", "offset_ms", "velocity")]
                played[note["pianist"]][:, rows[note["id"]]] = columns
    return [Playing(*table) for table in played.values()]


def played(context: Context, changes: Mapping[str, float], **options: str) -> Performance:
    """Compile a score and play it with the engine, under the default palette with some changes."""
    palette = load_palette(PALETTES.bundled / "default.toml").updated(changes, options)
    return perform(compile_context(context), load_instrument("generic"), use_palette(palette))


def measure(title: str, performances: Iterable[tuple[str, Performance]], *, each: bool = False) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, performance in performances:
            write_performance(performance, Path(folder, f"{name}.csv"))
        report(title, Path(folder), each=each)


def report(title: str, renders: Path, *, each: bool) -> None:
    output = subprocess.run([sys.executable, TOOL, renders], stdout=subprocess.PIPE, text=True, check=True)
    *lines, last = output.stdout.splitlines()
    means = json.loads(last)
    figures = (
        f"{cue} {means[cue]:.3f} (spread {means[f'{cue}_spread']:.2f})"
        for cue in ("tempo", "loudness", "articulation")
    )
    print(*(lines if each else ()), f"{title}: {', '.join(figures)}", sep="\n", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for path in score_files():
            if agogic(["render", str(path), "-o", f"{folder}/{path.stem}.csv", *sys.argv[1:]]):
                sys.exit(1)
        report("mean", Path(folder), each=True)


if __name__ == "__main__":
    main()
