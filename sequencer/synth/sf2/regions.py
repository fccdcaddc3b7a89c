"""What a note plays: each pair of a preset's zone and an instrument's zone that holds it (section 9.4)."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2 import modulators
from sequencer.synth.sf2.font import Font, PresetNumber, Route, Zone

MAX_LAYERS = 16  # voices to a note
ATTENUATION_SHARE = 0.4  # of what a zone says: the first sound cards did so, and every bank is made for it


@dataclass(frozen=True, eq=False)
class Region:
    sample: int
    generators: tuple[float, ...]
    at_onset: tuple[tuple[Route, float], ...]  # modulators and their amounts
    following: tuple[tuple[Route, float], ...]  # those that follow the channel
    controllers: frozenset[int]  # that they follow


def regions_for(font: Font, preset: PresetNumber, key: int, velocity: int) -> list[Region]:
    regions = (
        _region(outer, inner)
        for outer in font.presets[preset]
        if key in outer.keys and velocity in outer.velocities
        for inner in font.instruments[outer.target]
        if key in inner.keys and velocity in inner.velocities
    )
    return list(islice(regions, MAX_LAYERS))


def samples_of(font: Font, preset: PresetNumber) -> list[int]:
    """All that a preset can play, those nearest to the middle of the keyboard first."""
    zones = [inner for outer in font.presets[preset] for inner in font.instruments[outer.target]]
    zones.sort(key=lambda zone: max(zone.keys.start - 60, 60 - zone.keys.stop))
    return list(dict.fromkeys(zone.target for zone in zones))


@lru_cache(maxsize=4096)
def _region(outer: Zone, inner: Zone) -> Region:
    """An instrument's settings replace the defaults, and a preset's are added to them."""
    values = list(g.DEFAULTS)
    for number, amount in inner.generators.items():
        values[number] = amount
    for number, amount in outer.generators.items():
        if number not in g.INSTRUMENT_ONLY:
            values[number] += amount
    values[g.ATTENUATION] *= ATTENUATION_SHARE
    routes = [
        pair
        for pair in (*{**modulators.DEFAULTS, **inner.modulators}.items(), *outer.modulators.items())
        if pair[1]
    ]
    return Region(
        inner.target,
        tuple(values),
        tuple(pair for pair in routes if not modulators.follows_channel(pair[0])),
        tuple(pair for pair in routes if modulators.follows_channel(pair[0])),
        frozenset(number for route, _ in routes for number in modulators.controllers_of(route)),
    )
