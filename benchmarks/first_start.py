"""How soon a long MusicXML score is compiled and playing, beside an earlier release and at ten times over.

    python benchmarks/first_start.py [--base CHECKOUT [--base-python PYTHON]] [--rounds N] [SCORE]

CHECKOUT holds release 486a6c9, and PYTHON has its dependencies. Each run is a new process with an empty
cache, but for the second start. A start runs from `agogic play SCORE --no-tui --out raw:FIFO` to the first
note-on in the pipe. Each figure is the best of the rounds, but the share of the release's time is the median
of neighbouring runs, since a machine's speed drifts. It exits with 1 if a figure is over its limit.
"""

import argparse
import os
import re
import select
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
USUAL_SCORE = ROOT.parent / "shared/data/pianists/chopin-ballade-1.musicxml"
MAX_SHARE, TIMES, MAX_GROWTH, MAX_MB = 0.4, 10, 11.0, 400
MAX_REFUSAL_S, MAX_REFUSAL_MB = 10, 1000
PATIENCE_S = 120.0
NOTE_ON = re.compile(rb"[\x90-\x9f][\x00-\x7f][\x01-\x7f]")


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    memory_mb: float


class Release(NamedTuple):
    python: str
    checkout: Path
    scratch: Path

    def start(self, cache: str, *arguments: object) -> subprocess.Popen[bytes]:
        # An installed package has its bytecode, so a checkout may keep it between runs too.
        settings = {
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode"),
            "AGOGIC_CACHE_DIR": cache,
            "AGOGIC_CONFIG_DIR": str(self.scratch / "config"),
        }
        command = [self.python, "-m", "tui", *map(str, arguments)]
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        return subprocess.Popen(command, cwd=self.checkout, env=os.environ | settings, **quiet)

    def cost(self, *arguments: object, refused: bool = False) -> Cost:
        with tempfile.TemporaryDirectory() as cache:
            start_s = time.perf_counter()
            _, status, usage = os.wait4(self.start(cache, *arguments).pid, 0)
            wall_s = time.perf_counter() - start_s
        if bool(status) != refused:
            sys.exit(f"agogic {' '.join(map(str, arguments))} ended with status {status}")
        units_per_mb = 2**20 if sys.platform == "darwin" else 2**10
        return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / units_per_mb)

    def starts_s(self, score: Path) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as cache:
            first_s = self._first_note_s(score, cache)
            self.start(cache, "compile", score, "-o", self.scratch / "out.pdm").wait()
            return first_s, self._first_note_s(score, cache)

    def _first_note_s(self, score: Path, cache: str) -> float:
        pipe = self.scratch / "midi"
        os.mkfifo(pipe)
        descriptor = os.open(pipe, os.O_RDWR)  # as a writer too, so that it neither blocks nor ends
        start_s = time.perf_counter()
        player = self.start(cache, "play", score, "--no-tui", "--out", f"raw:{pipe}")
        try:
            heard = b""
            while player.poll() is None and time.perf_counter() - start_s < PATIENCE_S:
                if select.select([descriptor], [], [], 0.1)[0]:
                    heard += os.read(descriptor, 4096)
                    if NOTE_ON.search(heard):
                        return time.perf_counter() - start_s
        finally:
            player.terminate()
            player.wait()
            os.close(descriptor)
            pipe.unlink()
        sys.exit("no note was played")


def lengthened(score: Path, folder: Path) -> Path:
    """Return the score with each part's bars ten times over, and its notes' ids still apart."""

    def longer(part: re.Match[str]) -> str:
        return "".join(part[0].replace(' id="', f' id="{turn}') for turn in "abcdefghij"[:TIMES])

    path = folder / "long.musicxml"
    text = re.sub(r"(?s)<measure .*?</measure>(?=\s*</part>)", longer, score.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    return path


def too_long(folder: Path) -> Path:
    """Return 99,000 bars of four notes, with a repeat that takes them over the limit."""
    notes = (
        b"<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration><type>quarter</type></note>"
        * 4
    )
    path = folder / "too-long.mxl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("score.xml", "w") as file:
        file.write(b'<score-partwise><part id="P1">')
        file.writelines(b'<measure number="%d">%b</measure>' % (number, notes) for number in range(1, 99_000))
        file.write(
            b'<measure><barline><repeat direction="backward"/></barline></measure></part></score-partwise>'
        )
    return path


def shown(name: str, costs: list[Cost]) -> Cost:
    cost = Cost(*map(min, zip(*costs, strict=True)))
    print(f"{name:34}{cost.wall_s:7.2f} s{cost.cpu_s:7.2f} s of CPU{cost.memory_mb:6.0f} MB")
    return cost


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("score", nargs="?", type=Path, default=USUAL_SCORE)
    parser.add_argument("--base", type=Path)
    parser.add_argument("--base-python", default=sys.executable)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    score, rounds = args.score.resolve(), range(args.rounds)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = Release(sys.executable, ROOT, folder)
        releases = [ours, Release(args.base_python, args.base, folder)] if args.base else [ours]
        compiling = ("compile", score, "-o", folder / "out.pdm")
        costs = [[release.cost(*compiling) for release in releases] for _ in range(args.rounds + 1)][1:]
        once = shown("first compile", [pair[0] for pair in costs])
        share = 0.0
        if args.base:
            shown("first compile, 486a6c9", [pair[1] for pair in costs])
            share = median(new.wall_s / old.wall_s for new, old in costs)
            print(f"  {share:.2f} of its time (limit {MAX_SHARE})")
        first_s, second_s = map(min, zip(*(ours.starts_s(score) for _ in rounds), strict=True))
        print(f"first note: {first_s:.2f} s at the first start, {second_s:.2f} s at the second")
        long = lengthened(score, folder)
        tenfold = shown("ten times the notes, compile", [ours.cost("compile", long, *compiling[2:])])
        print(f"  {tenfold.cpu_s / once.cpu_s:.1f} times the CPU (limit {MAX_GROWTH:.0f})")
        render = shown("ten times the notes, render", [ours.cost("render", long, "-o", folder / "out.mid")])
        refusal = shown(
            "refusing 99,000 bars and a repeat",
            [ours.cost("compile", too_long(folder), *compiling[2:], refused=True)],
        )
    return int(
        share > MAX_SHARE
        or tenfold.cpu_s > MAX_GROWTH * once.cpu_s
        or max(tenfold.memory_mb, render.memory_mb) > MAX_MB
        or refusal.cpu_s > MAX_REFUSAL_S
        or refusal.memory_mb > MAX_REFUSAL_MB
    )


if __name__ == "__main__":
    sys.exit(main())
