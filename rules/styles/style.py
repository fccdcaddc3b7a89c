"""An articulation style: named lists of steps on a note's length and loudness (Hähnel and Berndt 2010)."""

from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import Literal

NEUTRAL = "neutral"
MAX_BEND_CENTS = 200  # General MIDI's range

Mode = Literal["set", "add", "scale", "limit"]


@dataclass(frozen=True)
class Step:
    mode: Mode
    value: float
    unit: str  # beats, ioi or ms; db or velocity
    quartiles: tuple[float, float] | None = None

    def varied(self, random: Random | None) -> float:
        """The value, or a draw between its quartiles that has the value as its median."""
        if not (random and self.quartiles):
            return self.value
        return self.value + random.random() * (random.choice(self.quartiles) - self.value)

    def applied(self, present: float, amount: float) -> float:
        """`amount` is the step's value, in the unit of `present`."""
        match self.mode:
            case "set":
                return amount
            case "add":
                return present + amount
            case "scale":
                return present * amount
        return min(present, amount)


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """What a sampler is sent before a note."""

    key_switches: tuple[int, ...] = ()
    controllers: tuple[tuple[int, int], ...] = ()  # number and value
    bend_cents: float = 0.0

    def __add__(self, later: "Sampling") -> "Sampling":
        return Sampling(
            key_switches=self.key_switches + later.key_switches,
            controllers=self.controllers + later.controllers,
            bend_cents=self.bend_cents + later.bend_cents,
        )


@dataclass(frozen=True, kw_only=True)
class Articulation:
    length: tuple[Step, ...] = ()
    loudness: tuple[Step, ...] = ()
    sampling: Sampling | None = None

    def __add__(self, later: "Articulation") -> "Articulation":
        both = self.sampling and later.sampling and self.sampling + later.sampling
        return Articulation(
            length=self.length + later.length,
            loudness=self.loudness + later.loudness,
            sampling=both or self.sampling or later.sampling,
        )


@dataclass(frozen=True, kw_only=True)
class Style:
    name: str
    source: str  # the name or path that loads it again
    description: str = ""
    articulations: Mapping[str, Articulation]

    def stacked(self, names: tuple[str, ...]) -> Articulation:
        return sum((self.articulations[name] for name in names), Articulation())

    def chosen_by(self, marks: frozenset[str]) -> tuple[str, ...]:
        """The articulations that a note's marks ask for: one touch, and then any stress on top of it."""
        touch = next((choices for mark, choices in _TOUCHES.items() if mark in marks), (NEUTRAL,))
        if "legato" in marks and touch == _TOUCHES["staccato"]:  # dots under a slur
            touch = ("portato", *touch)
        wanted = [touch, *(choices for mark, choices in _STRESSES.items() if mark in marks)]
        found = (next((name for name in choices if name in self.articulations), None) for choices in wanted)
        return tuple(filter(None, found))


# Each mark, and the articulations that can stand for it, best first. Of several touches the first wins.
_TOUCHES = {
    "staccatissimo": ("staccatissimo", "staccato"),
    "portato": ("portato",),
    "staccato": ("staccato",),
    "legato": ("legato",),
    "tenuto": ("tenuto",),
}
_STRESSES = {"accent": ("accent",), "marcato": ("marcato", "accent"), "sforzando": ("sforzando", "accent")}
ACCENTS = frozenset({"tenuto", *_STRESSES})  # what the `accents` rule would play a second time
