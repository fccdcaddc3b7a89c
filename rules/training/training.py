"""From scores and what was played of them to a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from rules.catalogue import SIDES, Side
from rules.context.arrays import Flags, Floats
from rules.context.context import Context
from rules.learned.features import by_rules
from rules.learned.hearing import traits
from rules.learned.inputs import inputs
from rules.learned.model import Model
from rules.learned.performer import outputs
from rules.training.descent import Lesson, Recipe, train
from rules.training.targets import Target

MEMBERS = 4
RECIPES: dict[Side, Recipe] = {
    "tempo": Recipe(rounds=600, decay=4.0, dropout=0.2),
    "level": Recipe(rounds=1200, decay=3.0, dropout=0.3),
    "articulation": Recipe(rounds=1200, decay=3.0, dropout=0.2),
}
LEAST_DEVIATIONS: dict[Side, float] = {"tempo": 0.03, "level": 1.0, "articulation": 0.1}
AS_PLAYED: dict[Side, float] = dict.fromkeys(SIDES, 1.0)
KEPT_BACK = 0.25  # the share, at the end of each piece, on which `trial` tests


@dataclass(frozen=True)
class Example:
    context: Context
    targets: Mapping[Side, Target]

    @cached_property
    def inputs(self) -> dict[Side, dict[str, Floats | Flags]]:
        return inputs(self.context)

    @cached_property
    def by_rules(self) -> dict[Side, Floats]:
        """The first term of the hybrid: the rules' sum, in the targets' units."""
        return dict(zip(SIDES, by_rules(self.context), strict=True))


def learn(
    examples: Sequence[Example],
    gains: Mapping[Side, float] = AS_PLAYED,
    members: int = MEMBERS,
    done: Callable[[Side], None] = lambda side: None,
) -> Model:
    """Train each side on what the rules leave of the performances, which `gains` may first exaggerate."""
    networks = {
        str(side): train(_lessons(examples, side, gains[side]), RECIPES[side], members, partial(done, side))
        for side in SIDES
    }
    least = np.min([traits(example.context) for example in examples], axis=0).astype(np.float32)
    touch = np.mean(
        [lesson.target.weights @ lesson.target.values for lesson in _lessons(examples, "articulation", 1)]
    )
    return Model(networks, least, float(touch))


def trial(examples: Sequence[Example], done: Callable[[Side], None]) -> dict[Side, tuple[float, float]]:
    """Learn from each piece's start. Return r with its end, for the rules and with the model."""
    early, late = (
        [replace(e, targets={side: _part(e.targets[side], ending) for side in SIDES}) for e in examples]
        for ending in (False, True)
    )
    model = learn(early, members=1, done=done)
    found = [
        [
            [e.targets[side].correlation(e.by_rules[side] + share * added) for share in (0, 1)]
            for side, added in outputs(e.context, model).items()
        ]
        for e in late
    ]
    return {
        side: (rules, both)
        for side, (rules, both) in zip(SIDES, np.mean(found, axis=0).tolist(), strict=True)
    }


def _part(target: Target, ending: bool) -> Target:
    return target.only((target.first >= np.quantile(target.first, 1 - KEPT_BACK)) == ending)


def _lessons(examples: Sequence[Example], side: Side, gain: float) -> list[Lesson]:
    targets = [example.targets[side] for example in examples]
    scales = np.maximum([target.deviation(target.values) for target in targets], LEAST_DEVIATIONS[side])
    # Pianos differ in their range of velocities, so each piece's levels are brought to the usual range.
    factors = np.median(scales) / scales if side == "level" else np.ones(len(scales))
    return [
        Lesson(
            e.inputs[side], replace(t, values=gain * f * t.values - t.measure(e.by_rules[side])), f * scale
        )
        for e, t, f, scale in zip(examples, targets, factors, scales, strict=True)
    ]
