"""The pianists' pieces in ../shared, and which of them are set aside."""

import csv
import gzip
import hashlib
import pickle
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from rules.loading import load_score
from rules.training.targets import Playing
from scores.model import Note, Score

T = TypeVar("T")

SHARED = Path(__file__).resolve().parents[2] / "shared"
FIRST, MORE = SHARED / "data" / "pianists", SHARED / "data" / "more-pianists"
HELD_OUT_WORKS, VALIDATION_WORKS = 30, 14

# A prelude goes with its fugue, and a movement with its sonata or cycle.
_WORKS = (
    (r"bach-\w+-(\d+)", r"bach-\1"),
    (r"(beethoven|haydn|mozart|schubert)-(\d+)-\d+", r"\1-\2"),
    (r"(chopin-sonata-\d|schumann-kreisleriana)-.*", r"\1"),
    (r"vienna-chopin-op10-3", "chopin-etudes-op-10-3"),
    (r"vienna-mozart-k331", "mozart-11"),
)


def score_files() -> list[Path]:
    found = [*FIRST.glob("*.musicxml"), *MORE.glob("*.mxl")]
    return sorted(found, key=lambda path: path.stem) or sys.exit(f"the pianists' scores are not in {SHARED}")


def work_of(path: Path) -> str:
    return next(
        (re.sub(old, new, path.stem) for old, new in _WORKS if re.fullmatch(old, path.stem)), path.stem
    )


def split() -> dict[str, list[Path]]:
    """Whole works, in the order of their names' hashes. Those that the rules were fitted to always train."""
    files = score_files()
    fitted = {work_of(path) for path in files if path.parent == FIRST}
    works = sorted(set(map(work_of, files)) - fitted, key=lambda w: hashlib.sha256(w.encode()).digest())
    parts = dict.fromkeys(works[: HELD_OUT_WORKS + VALIDATION_WORKS], "validation")
    parts |= dict.fromkeys(works[:HELD_OUT_WORKS], "held-out")
    names = "training", "validation", "held-out"
    return {name: [path for path in files if parts.get(work_of(path), "training") == name] for name in names}


def score_of(path: Path, kept: Path | None = None) -> Score:
    """Read a score, or take it from a folder of those that have been read."""
    return kept_in(kept, f"{path.stem}.score", lambda: load_score(path))


def kept_in(folder: Path | None, name: str, make: Callable[[], T]) -> T:
    if folder and (folder / name).exists():
        return pickle.loads((folder / name).read_bytes())
    made = make()
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(pickle.dumps(made))
    return made


def playings_of(path: Path, written: Sequence[Note]) -> dict[str, Playing]:
    """By pianist. A note that is repeated is measured on its first pass."""
    rows = {note.id: row for row, note in reversed(list(enumerate(written)))}
    played: dict[str, np.ndarray] = defaultdict(lambda: np.full((3, len(written)), np.nan))
    with gzip.open(path.with_suffix(".csv.gz"), "rt") as file:
        for note in csv.DictReader(file):
            if note["id"] in rows:
                columns = [float(note[name]) for name in ("onset_ms", "offset_ms", "velocity")]
                played[note["pianist"]][:, rows[note["id"]]] = columns
    return {pianist: Playing(*table) for pianist, table in played.items()}


def pianists_in(path: Path) -> int:
    with gzip.open(path.with_suffix(".csv.gz"), "rt") as file:
        return len({note["pianist"] for note in csv.DictReader(file)})


def pedals_of(path: Path) -> dict[str, np.ndarray]:
    """By pianist, rows of the time in ms and the depths of the sustain and soft pedals."""
    moves = defaultdict(lambda: [(-np.inf, 0.0, 0.0)])
    with gzip.open(path.parent / "pedals" / f"{path.stem}.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            moves[row["pianist"]].append(tuple(float(row[name]) for name in ("time_ms", "sustain", "soft")))
    return {pianist: np.array(rows) for pianist, rows in moves.items()}
