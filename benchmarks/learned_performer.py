"""Train the performer that we ship. It needs PyTorch: pip install ".[train]"

    python benchmarks/learned_performer.py FOLDER [--validation]

It first trains without the held-out works, and writes FOLDER/held-out.npz, which pianists.py measures. Then
it trains on with every piece, and writes rules/learned/pianists.npz. With --validation it leaves out the
validation works too, and stops at FOLDER/validation.npz: make every choice by that one.

FOLDER keeps each finished step, so a run can be taken up again. Empty it after changing the code.
"""

import argparse
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from corpus import kept_in, score_of, split
from phrase_lessons import Lesson, lesson_of
from phrase_training import Course, Recipe, joined, train
from whole_piece import Case, level_network, pace_cases, pace_network

from rules.compiling.formulas import context_of
from rules.learned.hearing import SHIPPED
from rules.learned.model import Model, save_model
from rules.learned.network import Network
from rules.learned.pace import paced

MEMBERS = 3
FIRST, FURTHER = Recipe(rounds=2200), Recipe(rounds=1100, rate=2e-3)


def trained(stage: str, paths: Sequence[Path], folder: Path, earlier: Model | None = None) -> Model:
    def cases(path: Path) -> list[Case]:
        return kept_in(folder, f"{path.stem}.pace", lambda: pace_cases(path, score_of(path, folder)))

    pace = pace_network([case for path in paths for case in cases(path)])
    lessons = [kept_in(folder, f"{path.stem}.lesson", partial(_lesson, path, folder, pace)) for path in paths]
    start = earlier and earlier.phrase
    course, members = Course(lessons, start), []
    for at in range(MEMBERS):
        print(f"{stage}: {len(paths)} pieces, network {at + 1} of {MEMBERS}", flush=True)
        layers = start and {name: tables[at] for name, tables in start.layers.items()}
        training = partial(train, course, FURTHER if start else FIRST, at + MEMBERS * bool(start), layers)
        members.append(kept_in(folder, f"{stage}-{at}.member", training))
    level = level_network([Case(x.whole, x.louder_db, x.pianists / (x.pianists + 1)) for x in lessons])
    least = np.float32(np.min([lesson.traits for lesson in lessons], axis=0))
    return Model({"pace": pace, "overall-level": level}, least, phrase=joined(course, members))


def _lesson(path: Path, folder: Path, pace: Network) -> Lesson:
    return lesson_of(path, context_of(paced(score_of(path, folder), pace)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--validation", action="store_true")
    args, parts = parser.parse_args(), split()
    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    if args.validation:
        save_model(trained("validation", parts["training"], args.folder), args.folder / "validation.npz")
        return
    seen = parts["training"] + parts["validation"]
    save_model(model := trained("held-out", seen, args.folder), args.folder / "held-out.npz")
    save_model(trained("shipped", seen + parts["held-out"], args.folder, model), SHIPPED)
    print(f"wrote {SHIPPED}: {SHIPPED.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
