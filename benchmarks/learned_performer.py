"""Test the learned performer on pieces that it has not seen, or train the one that we ship.

    python benchmarks/learned_performer.py           leave each piece out in turn
    python benchmarks/learned_performer.py --train   write rules/learned/pianists.npz

For each piece that is left out, the rules' weights and the palette are fitted to the other pieces too.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from default_palette import Fitter, k_values
from pianists import Work, measure, played, read_works

from rules.catalogue import Side
from rules.compiling.formulas import context_of
from rules.learned.model import Model, save_model
from rules.learned.performer import SHIPPED
from rules.training.training import Example, learn
from sequencer.rendering.performance import Performance

# A fit varies less than what it was fitted to. These bring the spreads near a single pianist's.
GAINS: dict[Side, float] = {"tempo": 1.05, "level": 1.1, "articulation": 0.9}


def trained(works: Sequence[Work], weights: Mapping[str, float]) -> Model:
    examples = [Example(context_of(work.score, weights=weights), work.targets) for work in works]
    # Pianists let go early under the pedal. We cannot count on one, so their mean touch is left out.
    return replace(learn(examples, GAINS), touch=0.0)


def left_out(works: Sequence[Work]) -> Iterator[tuple[str, Performance]]:
    fitter = Fitter(works)
    for work in works:
        print(f"training without {work.name}", file=sys.stderr)
        weights = fitter.without(work.name)
        model = trained([other for other in works if other is not work], weights)
        yield work.name, played(context_of(work.score, model, weights), k_values(weights))


def main() -> None:
    works = read_works()
    if sys.argv[1:] == ["--train"]:
        save_model(trained(works, {}), SHIPPED)
        print(f"wrote {SHIPPED}: {SHIPPED.stat().st_size:,} bytes")
    else:
        measure("each piece left out", left_out(works), each=True)


if __name__ == "__main__":
    main()
