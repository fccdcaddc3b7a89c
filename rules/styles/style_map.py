"""An articulation map, laid over one piece: which style holds where, and which notes get what."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field

from rules.errors import SettingsError
from rules.styles.style import Style


@dataclass(frozen=True, kw_only=True)
class StyleMap:
    source: str = ""  # the path that loads it again
    marks: bool = True  # whether the notes that it does not pick go by the score's marks
    switches: tuple[tuple[float, Style | None], ...] = ()  # by nominal ms; None is the chosen style
    picks: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # by index into the piece's notes
    needs: Mapping[str, str] = field(default_factory=dict)  # what it asks of the chosen style, and where

    def switch_at(self, position_ms: float) -> tuple[float, Style | None]:
        index = bisect_right(self.switches, position_ms, key=lambda switch: switch[0])
        return self.switches[index - 1] if index else (-math.inf, None)

    def check(self, chosen: Style | None) -> None:
        """Raise SettingsError unless a style has all that the map asks for outside its own switches."""
        for name, place in self.needs.items():
            require(name, chosen, place)


def require(name: str, style: Style | None, place: str) -> None:
    if style is None:
        raise SettingsError(
            f"{place}: no style is in force to play {name[:60]!r}; choose one, or switch to one in the map"
        )
    if name not in style.articulations:
        names = ", ".join(style.articulations)
        raise SettingsError(f"{place}: unknown articulation {name[:60]!r}; {style.name} has {names}")
