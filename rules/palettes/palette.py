"""A palette is a named set of settings; a pad mixes four of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rules.palettes.controls import MELODY_TOTAL, NEUTRAL

CORNERS = {"top-right": (1, 1), "bottom-right": (1, -1), "top-left": (-1, 1), "bottom-left": (-1, -1)}


@dataclass(frozen=True, kw_only=True)
class Palette:
    """Holds only what it names. As a whole palette the rest is neutral; as an emotion the rest stays."""

    name: str = ""
    description: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    pad: Pad | None = None
    place: tuple[float, float] | None = None  # where it lies on the emotion pad

    def updated(self, values: Mapping[str, float], options: Mapping[str, str]) -> Palette:
        return replace(self, values=overlaid(self.values, values), options={**self.options, **options})


@dataclass(frozen=True, kw_only=True)
class Pad:
    corners: tuple[Palette, ...]  # in the order of CORNERS
    x_axis: str = ""
    y_axis: str = ""

    def mix(self, x: float, y: float, centre: Mapping[str, float] | None = None) -> dict[str, float]:
        """The values that any corner names, mixed bilinearly. A `centre` fades towards the edges."""
        if centre:
            share, mean = (1 - abs(x)) * (1 - abs(y)), self.mix(0, 0)
            return {
                name: value - share * mean[name] + share * centre[name]
                for name, value in self.mix(x, y).items()
            }
        weights = [(1 + x * right) * (1 + y * top) / 4 for right, top in CORNERS.values()]
        corners = [
            {"melody" if name == MELODY_TOTAL else name: value for name, value in corner.values.items()}
            for corner in self.corners
        ]
        return {
            name: sum(
                weight * corner.get(name, neutral) for weight, corner in zip(weights, corners, strict=True)
            )
            for name, neutral in NEUTRAL.items()
            if any(name in corner for corner in corners)
        }


def overlaid(under: Mapping[str, float], over: Mapping[str, float]) -> dict[str, float]:
    """Both sets of values, with `over` winning, also between the two ways to set the melody."""
    melody = {"melody", MELODY_TOTAL}
    hidden = melody if melody & over.keys() else set()
    return {name: value for name, value in under.items() if name not in hidden} | dict(over)
