"""What a slider is, which ones there are, and how they fall into columns."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from rules.catalogue import RULES, Rule
from rules.palettes.controls import CONTROLS, MAIN_CONTROLS, TARGETS, Control

MAIN_GROUP = "Performance"
_STEPS = {"×": (0.05, 0.01), "dB": (1.0, 0.1), "": (0.1, 0.01)}  # by unit: the usual and the fine one
_TAPER = 1.6  # gives the useful values, which lie near neutral, more of the track
_LEAST_UNDER_HEADING = 2


@dataclass(frozen=True)
class Slider:
    target: str  # a control, or a rule for all its sides
    label: str
    group: str
    rule: Rule | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return TARGETS[self.target]

    @property
    def control(self) -> Control:
        return CONTROLS[self.names[0]]

    def step(self, *, fine: bool) -> float:
        return _STEPS[self.control.unit][fine]

    def share(self, value: float) -> float:
        """Where a value lies on the track, from -1 to 1 with neutral at 0."""
        control = self.control
        if control.unit == "×":
            linear = math.log(value, control.high)
        else:
            linear = value / (control.high if value > 0 else -control.low)
        return math.copysign(math.pow(abs(linear), 1 / _TAPER), linear)

    def value(self, share: float) -> float:
        control, linear = self.control, math.copysign(math.pow(min(1.0, abs(share)), _TAPER), share)
        if control.unit == "×":
            return round(math.pow(control.high, linear), 2)
        return round(linear * (control.high if share > 0 else -control.low), 1)

    def reading(self, values: Mapping[str, float]) -> str:
        sides = [round(values[name], 2) + 0.0 for name in self.names]
        if len(set(sides)) > 1:
            return "mixed"
        unit = self.control.unit
        return f"{round(sides[0], 1) + 0.0:+.1f}dB" if unit == "dB" else f"{sides[0]:.2f}{unit}"


Line = Slider | str  # a slider, a group's heading, or an empty line


def sliders(split: Set[str]) -> list[Slider]:
    """Every slider in order, with one for each side of the rules that are named."""
    found = [Slider(control.name, control.label, MAIN_GROUP) for control in MAIN_CONTROLS]
    for group in dict.fromkeys(rule.group for rule in RULES):
        for rule in (rule for rule in RULES if rule.group == group):
            found.append(Slider(rule.name, rule.label, group, rule))
            if rule.name in split:
                found += [Slider(f"{rule.name}.{side}", f"  {side}", group, rule) for side in rule.sides]
    return found


def in_columns(all_sliders: Sequence[Slider], height: int, *, spaced: bool) -> list[list[Line]]:
    """Each column starts with a heading. With `spaced`, groups are parted, and kept whole if they can be."""
    columns: list[list[Line]] = []
    group = None
    for slider in all_sliders:
        room = height - len(columns[-1]) if columns else 0
        if slider.group != group:
            size = sum(other.group == slider.group for other in all_sliders)
            needed = size + 2 if spaced else min(size, _LEAST_UNDER_HEADING) + 1
            if room >= needed:
                columns[-1] += ["", slider.group] if spaced else [slider.group]
            else:
                room = 0
        if room <= 0:
            columns.append([slider.group])
        columns[-1].append(slider)
        group = slider.group
    return columns
