"""What a knob or an OSC message can move. Each has a range, of which a knob's place is a share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rules.palettes.controls import TARGETS, control_for
from rules.palettes.simple import SIMPLE, Simple
from sequencer import commands as c
from sequencer.events import Snapshot
from sequencer.rehearsal import MAX_SPEED, MIN_SPEED

SPEED, DEADPAN = "speed", "deadpan"
SLIDER = "slider-"  # before the name of one of the first screen's, since a rule may have the same name


@dataclass(frozen=True)
class Target:
    low: float
    high: float
    value: Callable[[Snapshot], float]
    moved: Callable[[float, Snapshot], list[c.Command]]
    by_ratio: bool = False  # equal turns multiply it equally

    def share(self, snapshot: Snapshot) -> float:
        value = min(self.high, max(self.low, self.value(snapshot)))
        if self.by_ratio:
            return math.log(value / self.low, self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def commands(self, share: float, snapshot: Snapshot) -> list[c.Command]:
        linear = self.low + share * (self.high - self.low)
        value = self.low * math.pow(self.high / self.low, share) if self.by_ratio else linear
        return self.moved(round(value, 4), snapshot)


def _control(name: str) -> Target:
    control = control_for(name)
    return Target(
        control.low,
        control.high,
        lambda snapshot: snapshot.values[control.name],
        lambda value, _: [c.Set(dict.fromkeys(TARGETS[name], value))],
        by_ratio=name == "tempo",
    )


def _slider(slider: Simple) -> Target:
    return Target(
        slider.low,
        slider.high,
        lambda snapshot: slider.position(snapshot.values),
        lambda value, snapshot: [c.Set(slider.moved(snapshot.values, value))],
        by_ratio=slider.name == "tempo",
    )


def deadpan(on: bool) -> list[c.Command]:
    """Compare is a toggle, so it is first put in a known state."""
    return [c.Compare(None), *[c.Compare("deadpan")] * on]


KNOB_TARGETS = {
    **{name: _control(name) for name in TARGETS},
    **{SLIDER + slider.name: _slider(slider) for slider in SIMPLE},
    "pad-x": Target(-1, 1, lambda snapshot: (snapshot.pad or (0, 0))[0], lambda x, _: [c.MovePad(x, None)]),
    "pad-y": Target(-1, 1, lambda snapshot: (snapshot.pad or (0, 0))[1], lambda y, _: [c.MovePad(None, y)]),
    SPEED: Target(
        MIN_SPEED,
        MAX_SPEED,
        lambda snapshot: snapshot.rehearsal.speed,
        lambda speed, _: [c.Rehearse({"speed": speed})],
        by_ratio=True,
    ),
}
