"""What a slider is, which ones there are, and how they fall into columns."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from rules.catalogue import RULES, Rule
from rules.palettes.controls import CONTROLS, MAIN_CONTROLS, TARGETS
from rules.palettes.simple import SIMPLE, Simple

FIRST_GROUP, MAIN_GROUP, IDLE_GROUP = "Expression", "Performance", "No effect in this piece"
_STEPS = {
    "×": (0.05, 0.01),
    "dB": (1.0, 0.1),
    "%": (0.1, 0.01),
    "": (0.1, 0.01),
}  # the usual and the fine one
_TAPER = 1.6  # gives the useful values, which lie near neutral, more of the track
_LEAST_UNDER_HEADING = 2
Values = Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Slider:
    target: str  # a control, a rule for all its sides, or one of the first screen's sliders
    label: str
    title: str  # the label in full
    sentence: str
    group: str
    names: tuple[str, ...]  # of the controls that it moves
    low: float
    neutral: float  # the middle of the track
    high: float
    unit: str
    rule: Rule | None = None
    simple: Simple | None = None

    def positions(self, values: Values) -> list[float]:
        """A rule has one for each side."""
        return [self.simple.position(values)] if self.simple else [values[name] for name in self.names]

    def moved(self, values: Values, position: float) -> dict[str, float]:
        return self.simple.moved(values, position) if self.simple else dict.fromkeys(self.names, position)

    def nudged(self, values: Values, steps: int, *, fine: bool) -> dict[str, float]:
        step = steps * _STEPS[self.unit][fine]
        if self.simple:
            return self.moved(values, round(self.simple.position(values) + step, 2))
        return {name: values[name] + step for name in self.names}

    def share(self, value: float) -> float:
        """Where a value lies on the track, from -1 to 1 with neutral at 0."""
        if self.unit == "×":
            linear = math.log(value, self.high)
        else:
            linear = (value - self.neutral) / self._reach(value > self.neutral)
        return math.copysign(math.pow(min(1.0, abs(linear)), 1 / _TAPER), linear)

    def value(self, share: float) -> float:
        linear = math.copysign(math.pow(min(1.0, abs(share)), _TAPER), share)
        if self.unit == "×":
            return round(math.pow(self.high, linear), 2)
        return round(self.neutral + linear * self._reach(share > 0), 1)

    def reading(self, positions: Sequence[float]) -> str:
        first, *others = (round(position, 2) + 0.0 for position in positions)
        if set(others) - {first}:
            return "mixed"
        if self.unit == "%":
            return f"{first:.0%}" if self.low == 0 else f"{first:+.0%}"
        return f"{round(first, 1) + 0.0:+.1f}dB" if self.unit == "dB" else f"{first:.2f}{self.unit}"

    def _reach(self, upwards: bool) -> float:
        return self.high - self.neutral if upwards else self.neutral - self.low


Line = Slider | str  # a slider, a group's heading, or an empty line


def simple_sliders() -> list[Slider]:
    """The first screen's."""
    return [
        Slider(
            target=simple.name,
            label=simple.label,
            title=simple.label,
            sentence=simple.sentence,
            group=FIRST_GROUP,
            names=simple.controls,
            low=simple.low,
            neutral=0.0 if simple.low < 0 else 1.0,
            high=simple.high,
            unit=simple.unit or "%",
            simple=simple,
        )
        for simple in SIMPLE
    ]


def sliders(split: Set[str], effective: Set[str]) -> list[Slider]:
    """Every rule's, with one for each side of those that are `split`. Rules that do nothing come last."""
    found = [_slider(control.name, MAIN_GROUP) for control in MAIN_CONTROLS]
    groups = {rule: IDLE_GROUP if effective.isdisjoint(TARGETS[rule.name]) else rule.group for rule in RULES}
    for group in (*dict.fromkeys(rule.group for rule in RULES), IDLE_GROUP):
        for rule in (rule for rule in RULES if groups[rule] == group):
            sides = TARGETS[rule.name] if rule.name in split else ()
            found += [_slider(target, group, rule) for target in (rule.name, *sides)]
    return found


def _slider(target: str, group: str, rule: Rule | None = None) -> Slider:
    control, side = CONTROLS[TARGETS[target][0]], target.partition(".")[2]
    return Slider(
        target=target,
        label=f"  {side}" if side else control.label,
        title=f"{control.label} ({side})" if side else control.label,
        sentence=control.sentence,
        group=group,
        names=TARGETS[target],
        low=control.low,
        neutral=control.neutral,
        high=control.high,
        unit=control.unit,
        rule=rule,
    )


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
