"""Whether the default palette lurches: how much one beat's length differs from the last one's.

    python benchmarks/steadiness.py [MODEL]

The pianists' pieces are those that are held out, so give it FOLDER/held-out.npz from learned_performer.py.

Each figure is the factor between neighbouring beats, over the written tempo: its median, its 99th
percentile and its greatest. Beats at a written tempo mark or fermata, and the last two bars, are left out.
The last column is the slowest that any step gets, with nothing left out. Each row gives the median piece,
and in brackets the worst.
"""

import sys
import warnings
from collections.abc import Iterable

import numpy as np
from corpus import SHARED, playings_of, split
from pianists import played

from rules.compiling.compiler import paced_context
from rules.context.arrays import Floats
from rules.context.context import Context
from rules.loading import load_score
from rules.palettes.palette_file import emotion_pad
from rules.training.targets import Playing, clock_of
from scores import bundled

LAST_BARS = 2


def unevenness(context: Context, clock_ms: Floats) -> list[float]:
    steps = context.steps
    struck = np.flatnonzero(np.isfinite(clock_ms))
    beats = struck[steps.strength[struck] >= 0.5]
    stretch = np.log(np.maximum(np.diff(clock_ms[beats]), 1) / np.diff(steps.onset_ms[beats]))
    told = np.cumsum(np.append(0, context.column("tempo-marks", "tempo") != 0))
    free = (told[beats[2:]] == told[beats[:-2]]) & (steps.bars[beats[2:]] < steps.bars[-1] - LAST_BARS)
    factors = np.exp(np.abs(np.diff(stretch)))[free]
    slowest = np.diff(steps.onset_ms[struck]) / np.maximum(np.diff(clock_ms[struck]), 1)
    return [*np.percentile(factors, (50, 99, 100)), slowest.min() / np.median(slowest)]


def ours(context: Context, changes: dict[str, float]) -> list[float]:
    performance = played(context, changes)
    times_ms = np.array(
        [(performance.piece.notes[n.index].time_ms, n.onset_ms - n.delay_ms) for n in performance.notes]
    )
    clock_ms = np.interp(context.steps.onset_ms, *times_ms.T)
    return unevenness(context, np.where(context.steps.struck > 0, clock_ms, np.nan))


def pianists(context: Context, playings: Iterable[Playing]) -> list[float]:
    return list(np.median([unevenness(context, clock_of(context, playing)) for playing in playings], axis=0))


def show(title: str, rows: list[list[float]]) -> None:
    worst = [*np.max(rows, axis=0)[:3], np.min(rows, axis=0)[3]]
    print(
        f"{title:34}", *(f"{a:6.2f} ({b:5.2f})" for a, b in zip(np.median(rows, axis=0), worst, strict=True))
    )


def main() -> None:
    warnings.simplefilter("ignore")
    print(f"{'':34}", *(f"{title:>14}" for title in ("median", "99%", "greatest", "slowest")))
    model = sys.argv[1] if sys.argv[1:] else None
    corpus = [(path, paced_context(load_score(path), model)) for path in split()["held-out"]]
    played_by = [pianists(c, playings_of(path, c.notes.written).values()) for path, c in corpus]
    show("pianists' pieces, the pianists", played_by)
    show("pianists' pieces, default", [ours(context, {}) for _, context in corpus])
    songs = sorted((SHARED / "data" / "lieder").glob("*.mxl"))
    ready = [piece.name for piece in bundled.pieces() if bundled.find(piece.name).suffix != ".pdm"]
    for name, sources in (("songs", songs), ("bundled pieces", ready)):
        contexts = [paced_context(load_score(source), model) for source in sources]
        show(f"{name}, default", [ours(context, {}) for context in contexts])
        show(
            f"{name}, the pad's sad corner",
            [ours(context, emotion_pad().mix(-1, -1)) for context in contexts],
        )


if __name__ == "__main__":
    main()
