"""The first screen's sliders. Each is a musician's word for one control, or for several rules together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from rules.palettes.controls import CONTROLS, TARGETS
from rules.palettes.palette_file import PALETTES, load_palette

Values = Mapping[str, float]
_DETACHED = "overall-articulation.articulation"
_SHORTEST_K, _LONGEST_K = 3.0, 1.0  # of that rule, at the legato slider's two ends


@dataclass(frozen=True)
class Simple:
    """A slider that is one control."""

    name: str
    label: str
    sentence: str
    controls: tuple[str, ...]  # those that it moves
    low: float
    high: float
    step: float
    unit: str = ""

    def position(self, values: Values) -> float:
        return values[self.controls[0]]

    def moved(self, values: Values, position: float) -> dict[str, float]:
        """The controls' values that put the slider at a position."""
        wanted = self._wanted(values, min(self.high, max(self.low, position)))
        return {name: CONTROLS[name].clamped(round(value, 4)) + 0.0 for name, value in wanted.items()}

    def _wanted(self, values: Values, position: float) -> dict[str, float]:
        return {self.controls[0]: position}


class _Amount(Simple):
    """Scales its rules together, keeping their proportions. At 1 they are as strong as in `default`."""

    def position(self, values: Values) -> float:
        return round(self._total(values) / self._total(_usual()), 3)

    def _wanted(self, values: Values, position: float) -> dict[str, float]:
        shape = values if self._total(values) else _usual()
        factor = position * self._total(_usual()) / self._total(shape)
        return {name: factor * shape.get(name, 0.0) for name in self.controls}

    def _total(self, values: Values) -> float:
        return sum(abs(values.get(name, 0.0)) for name in self.controls)


class _Legato(Simple):
    def position(self, values: Values) -> float:
        return round(-values[_DETACHED] / (_SHORTEST_K if values[_DETACHED] > 0 else _LONGEST_K), 3) + 0.0

    def _wanted(self, values: Values, position: float) -> dict[str, float]:
        return {_DETACHED: -position * (_SHORTEST_K if position < 0 else _LONGEST_K)}


@cache
def _usual() -> Values:
    return load_palette(PALETTES.bundled / "default.toml").values


def _of(names: str) -> tuple[str, ...]:
    return tuple(control for name in names.split() for control in TARGETS[name])


_RUBATO = _of(
    "learned.tempo lingering placing punctuation.tempo meter.tempo melodic-charge.tempo "
    "harmonic-charge.tempo duration-contrast.tempo"
)
_PHRASING = _of(
    "phrase-arch-4 phrase-arch-5 phrase-arch-6 phrase-arch-7 phrase-ritardando-4 phrase-ritardando-5 "
    "phrase-ritardando-6 final-ritardando closing punctuation.articulation"
)
_DYNAMICS = _of(
    "dynamics accents learned.level contour intensity high-loud meter.level melodic-charge.level "
    "harmonic-charge.level duration-contrast.level"
)
SIMPLE = (
    Simple("tempo", "Tempo", "Slower or faster than the score's tempo.", ("tempo",), 0.25, 4, 0.05, "×"),
    Simple("loudness", "Loudness", "Softer or louder, all through.", ("level",), -30, 30, 1, "dB"),
    _Amount("rubato", "Rubato", "How freely time is taken and given back.", _RUBATO, 0, 3, 0.1),
    _Amount(
        "phrasing", "Phrasing", "How much each phrase moves on, swells and relaxes.", _PHRASING, 0, 4, 0.1
    ),
    _Amount("dynamics", "Dynamics", "How great the contrasts of loud and soft are.", _DYNAMICS, 0, 3, 0.1),
    _Legato("legato", "Legato", "From short and detached to smoothly joined.", (_DETACHED,), -1, 1, 0.1),
    Simple("melody", "Melody", "How far the tune stands out.", ("melody",), -20, 20, 1, "dB"),
    Simple("pedal", "Pedal", "From dry to wet, where the score marks no pedal.", ("pedalling",), 0, 2, 0.1),
)
