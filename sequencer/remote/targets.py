"""What a knob can move. Each target has a range, and a knob's travel is a share of it from 0 to 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rules.palettes.controls import TARGETS, control_for
from sequencer import commands as c
from sequencer.events import Snapshot

PAD_AXES = ("pad-x", "pad-y")


@dataclass(frozen=True)
class Target:
    low: float
    high: float
    value: Callable[[Snapshot], float]
    moved: Callable[[float, Snapshot], c.Command]
    by_ratio: bool = False  # equal turns multiply it equally

    def share(self, snapshot: Snapshot) -> float:
        value = min(self.high, max(self.low, self.value(snapshot)))
        if self.by_ratio:
            return math.log(value / self.low, self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def command(self, share: float, snapshot: Snapshot) -> c.Command:
        linear = self.low + share * (self.high - self.low)
        value = self.low * math.pow(self.high / self.low, share) if self.by_ratio else linear
        return self.moved(round(value, 4), snapshot)


def _control(name: str) -> Target:
    control = control_for(name)
    return Target(
        control.low,
        control.high,
        lambda snapshot: snapshot.values[control.name],
        lambda value, _: c.Set(dict.fromkeys(TARGETS[name], value)),
        by_ratio=name == "tempo",
    )


KNOB_TARGETS = {name: _control(name) for name in TARGETS} | {
    "pad-x": Target(-1, 1, lambda snapshot: (snapshot.pad or (0, 0))[0], lambda x, _: c.MovePad(x, None)),
    "pad-y": Target(-1, 1, lambda snapshot: (snapshot.pad or (0, 0))[1], lambda y, _: c.MovePad(None, y)),
}
