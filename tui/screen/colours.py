"""Colours, and what stands in for them on terminals that have few or none."""

from bisect import bisect
from collections.abc import Sequence
from itertools import pairwise

from rich.color import Color
from rich.style import Style

Rgb = tuple[int, int, int]

GROUND: Rgb = (18, 19, 23)
RAISED: Rgb = (38, 40, 46)
FAINT: Rgb = (66, 69, 78)
MUTED: Rgb = (140, 144, 156)
TEXT: Rgb = (218, 218, 214)
BRIGHT: Rgb = (255, 255, 255)
ACCENT: Rgb = (245, 190, 95)
COOL: Rgb = (105, 175, 205)
ALARM: Rgb = (255, 115, 105)
CORNER_COLOURS: tuple[Rgb, ...] = ((250, 205, 80), (110, 210, 160), (250, 100, 90), (105, 145, 250))

_LOUDNESS: tuple[Rgb, ...] = ((95, 105, 230), (70, 165, 225), (95, 205, 175), (245, 205, 95), (255, 100, 80))
_SOFTEST_DB, _DB_PER_SHADE, _SHADES_PER_STOP = -13.0, 1.1, 5
_DIM_BELOW = max(MUTED)  # of a colour's strongest part


def blend(first: Rgb, second: Rgb, share: float) -> Rgb:
    (red, green, blue), (r, g, b) = first, second
    return (
        round(red + share * (r - red)),
        round(green + share * (g - green)),
        round(blue + share * (b - blue)),
    )


def hex_of(colour: Rgb) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour)


def _ramp(stops: Sequence[Rgb]) -> list[Rgb]:
    steps = range(_SHADES_PER_STOP)
    return [*(blend(a, b, step / _SHADES_PER_STOP) for a, b in pairwise(stops) for step in steps), stops[-1]]


SHADES = _ramp(_LOUDNESS)
_EDGES_DB = [_SOFTEST_DB + _DB_PER_SHADE * (shade + 0.5) for shade in range(len(SHADES) - 1)]


def shade_of(level_db: float) -> int:
    """Which of SHADES shows a level."""
    return bisect(_EDGES_DB, level_db)


class Colours:
    """Makes each style once, so that rows can be compared quickly. `system` is Rich's; None is no colour."""

    def __init__(self, system: str | None) -> None:
        self.tints = system == "truecolor"  # whether dark shades of a colour can be told apart
        self.grounds = system in ("truecolor", "256")  # whether the background is ours
        self._system = system
        self._made: dict[tuple[Rgb, Rgb, bool], Style] = {}
        self.text, self.muted, self.faint = self(TEXT), self(MUTED), self(FAINT)
        self.strong, self.accent = self(BRIGHT, bold=True), self(ACCENT, bold=True)
        self.alarm = self(ALARM, bold=True)
        self.chosen = self.badge(ACCENT)

    def __call__(self, colour: Rgb, ground: Rgb = GROUND, *, bold: bool = False) -> Style:
        if (style := self._made.get(key := (colour, ground, bold))) is None:
            style = self._made[key] = self._make(colour, ground, bold)
        return style

    def faded(self, colour: Rgb, share: float) -> Rgb:
        """Among 256 colours there are no dark ones, so it fades less there."""
        return blend(colour, GROUND, share * (0.6 if self._system == "256" else 1))

    def badge(self, colour: Rgb) -> Style:
        return self(GROUND, colour, bold=True)

    def _make(self, colour: Rgb, ground: Rgb, bold: bool) -> Style:
        if self.grounds:
            return Style(color=Color.from_rgb(*colour), bgcolor=Color.from_rgb(*ground), bold=bold)
        reverse = colour == GROUND != ground
        colour = ground if reverse else colour
        hue = _nearest_hue(colour) if self._system else None
        return Style(color=hue, bold=bold, reverse=reverse, dim=max(colour) < _DIM_BELOW)


def _nearest_hue(colour: Rgb) -> Color | None:
    """One of the terminal's own six hues, or None for a grey."""
    low, high = min(colour), max(colour)
    if high - low < high / 4:
        return None
    return Color.from_ansi(sum(1 << bit for bit, part in enumerate(colour) if part > (low + high) / 2))
