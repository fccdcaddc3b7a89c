"""The network for the ends of melodic groups against the punctuation rule, or its training.

    python benchmarks/group_ends.py           leave each piece out in turn
    python benchmarks/group_ends.py --train   write rules/learned/groups.npz

The labels are the ends of slurs in the melody, among its slurred notes that no rest follows. Neither the
network nor the rule sees slurs. The second test needs no labels: what pianists do at each one's commas.
"""

import sys
from collections.abc import Sequence

import numpy as np
from pianists import Work, read_works

from rules.compiling.formulas import context_of
from rules.context.context import Context
from rules.learned.groups import NETWORK, SHIPPED, candidates, group_ends, group_inputs
from rules.learned.model import TRAITS, Model, save_model
from rules.learned.network import Network
from rules.training.descent import Lesson, Recipe, train
from rules.training.targets import of_notes

RECIPE = Recipe(units=12, rounds=600, decay=1.0, dropout=0.1)
MIN_ENDS = 20  # a piece with fewer has no labels to speak of


def labels(context: Context) -> np.ndarray:
    notes = context.notes
    slurred = candidates(context) & notes.marked("legato", "slur-end")
    ends = slurred & notes.marked("slur-end") & ~notes.marked("legato")
    return np.where(slurred & (ends.sum() >= MIN_ENDS), ends, np.nan)


def trained(contexts: Sequence[Context]) -> Network:
    labelled = [context for context in contexts if np.isfinite(labels(context)).any()]
    return train([Lesson(group_inputs(c), of_notes(labels(c)), 1.0) for c in labelled], RECIPE, members=2)


def against_slurs(context: Context, commas: np.ndarray) -> list[float]:
    known, ends = np.isfinite(labels(context)), labels(context) == 1
    hits, marked = (commas & ends).sum(), (commas & known).sum()
    return (
        [hits / max(marked, 1), hits / ends.sum(), 2 * hits / (marked + ends.sum())]
        if ends.any()
        else [np.nan] * 3
    )


def against_pianists(work: Work, context: Context, commas: np.ndarray) -> list[float]:
    """The commas' correlation with how early the melody's notes are let go, and with the time taken there."""
    touch, tempo = work.targets["articulation"], work.targets["tempo"]
    held, stretch = np.full(len(commas), np.nan), np.full(len(context.steps), np.nan)
    held[touch.first] = touch.values
    single = tempo.stop - tempo.first == 1
    stretch[tempo.first[single]] = tempo.values[single]
    return [
        np.corrcoef(commas[known], played[known])[0, 1]
        for played in (-held, stretch[context.notes.last_step])
        for known in [candidates(context) & np.isfinite(played)]
    ]


def main() -> None:
    works = read_works()
    contexts = [context_of(work.score) for work in works]
    if sys.argv[1:] == ["--train"]:
        save_model(Model({NETWORK: trained(contexts)}, np.zeros(len(TRAITS), np.float32)), SHIPPED)
        return
    rows: dict[str, list[list[float]]] = {"punctuation rule": [], "network": []}
    for work, context in zip(works, contexts, strict=True):
        by_rule = np.array(context.deltas("punctuation").length_ms)[context.notes.is_pitched] < 0
        by_network = group_ends(context, trained([other for other in contexts if other is not context]))
        for name, commas in zip(rows, (by_rule, by_network), strict=True):
            share = commas[candidates(context)].mean()
            rows[name].append(
                [share, *against_slurs(context, commas), *against_pianists(work, context, commas)]
            )
    print(
        f"{'':18}", *(f"{title:>10}" for title in ("commas", "precision", "recall", "F1", "r gap", "r time"))
    )
    for name, table in rows.items():
        print(f"{name:18}", *(f"{mean:10.2f}" for mean in np.nanmean(table, axis=0)))
    rule, network = map(np.array, rows.values())
    counts = zip((network > rule).sum(axis=0), np.isfinite(rule).sum(axis=0), strict=True)
    print(f"{'network is higher':18}", *(f"{f'{wins} of {pieces}':>10}" for wins, pieces in counts))


if __name__ == "__main__":
    main()
