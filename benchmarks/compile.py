"""What the whole `agogic compile` command costs, for a score and for ten times its notes.

    python benchmarks/compile.py [SCORE.mus]

The larger score has each track's notes ten times over. Each figure is the best of five runs, in a fresh
process with an empty cache. "Net" figures have those of a one-note score taken off, so that start-up does not
hide a cost that grows too fast. It exits with 1 if the score takes a second, or the larger one costs over
twelve times as much.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

USUAL_SCORE = Path(__file__).resolve().parents[2] / "shared" / "data" / "dm" / "Mozart-k545-1.mus"
ROUNDS = 5
TIMES = 10
MAX_SECONDS = 1.0
MAX_GROWTH = 12.0


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    memory_mb: float


def lengthened(text: str) -> str:
    tracks = (track.partition("\n(") for track in re.split("(?i)(?=mono-track)", text))
    return "".join(settings + (bracket + notes) * TIMES for settings, bracket, notes in tracks)


def run(score: Path) -> Cost:
    command = shutil.which("agogic", path=Path(sys.executable).parent) or "agogic"
    # An installed package has its bytecode, so a checkout may keep it between runs too.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(score.parent / "bytecode")}
    with tempfile.TemporaryDirectory() as cache:
        start_s = time.perf_counter()
        process = subprocess.Popen(
            [command, "compile", score, "-o", score.with_suffix(".pdm")],
            env=os.environ | bytecode | {"AGOGIC_CACHE_DIR": cache},
            stdout=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start_s
    if status:
        sys.exit(f"agogic compile failed on {score.name}")
    units_per_mb = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / units_per_mb)


def measured(text: str, score: Path) -> Cost:
    score.write_text(text, encoding="utf-8")
    cost = Cost(*map(min, zip(*(run(score) for _ in range(ROUNDS)), strict=True)))
    notes = score.with_suffix(".pdm").read_bytes().count(b" NOTE ")
    print(f"{notes:>7,} {cost.wall_s:>8.2f} {cost.cpu_s:>7.2f} {cost.memory_mb:>7.1f}")
    return cost


def main() -> None:
    source = Path(sys.argv[1]) if len(sys.argv) > 1 else USUAL_SCORE
    if not source.is_file():
        sys.exit(f"{source} is not there; give the path of a .mus score")
    text = source.read_text(encoding="latin-1")
    print("  notes   wall s   CPU s      MB")
    with tempfile.TemporaryDirectory() as folder:
        least, once, larger = (
            measured(variant, Path(folder) / "score.mus")
            for variant in ('mono-track (n ("C4" . 4))', text, lengthened(text))
        )
    growth = Cost(*(large / small for small, large in zip(once, larger, strict=True)))
    net = Cost(
        *((large - base) / (small - base) for base, small, large in zip(least, once, larger, strict=True))
    )
    for name, ratio in (("growth", growth), ("net", net)):
        print(f"{name:>7} {ratio.wall_s:>7.1f}× {ratio.cpu_s:>6.1f}× {ratio.memory_mb:>6.1f}×")
    sys.exit(once.wall_s >= MAX_SECONDS or max(growth) > MAX_GROWTH)


if __name__ == "__main__":
    main()
