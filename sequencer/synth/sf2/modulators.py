"""Modulators: how velocity, key and controllers move a voice's generators (sections 8.2 and 8.4)."""

import math
from functools import cache

from sequencer.synth.channel import EXPRESSION, MODULATION, PAN, VOLUME, Channel
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2.font import Route

# A source is one of these, or a controller's number with CONTROLLER, and then the bits of its curve.
NOTHING, VELOCITY, KEY, KEY_PRESSURE, PRESSURE, BEND, BEND_RANGE = 0, 2, 3, 10, 13, 14, 16
CONTROLLER, FALLING, BIPOLAR = 0x80, 0x100, 0x200
CONCAVE, CONVEX, SWITCH = 0x400, 0x800, 0xC00
ABSOLUTE = 2  # a transform

# The specification also has velocity lower the cutoff. Its versions disagree on how, so banks are made for
# players that leave it out. Reverb and chorus are not sent anywhere.
DEFAULTS = {
    Route(VELOCITY | FALLING | CONCAVE, g.ATTENUATION): 960.0,
    Route(CONTROLLER | VOLUME | FALLING | CONCAVE, g.ATTENUATION): 960.0,
    Route(CONTROLLER | EXPRESSION | FALLING | CONCAVE, g.ATTENUATION): 960.0,
    Route(CONTROLLER | PAN | BIPOLAR, g.PAN): 500.0,
    Route(CONTROLLER | MODULATION, g.VIBRATO_TO_PITCH): 50.0,
    Route(PRESSURE, g.VIBRATO_TO_PITCH): 50.0,
    Route(BEND | BIPOLAR, g.FINE_TUNE, BEND_RANGE): 12_700.0,
}

_GENERAL = (NOTHING, VELOCITY, KEY, KEY_PRESSURE, PRESSURE, BEND, BEND_RANGE)
_NO_SOURCE = frozenset({0, 6, 32, 38, *range(98, 102), *range(120, 128)})  # controllers


def is_playable(route: Route) -> bool:
    """Unknown modulators are to be ignored. So are those linked to another, as in most players."""
    return (
        route.generator < g.COUNT
        and route.transform in (0, ABSOLUTE)
        and route.source & 0xFF != NOTHING
        and all(
            source < 0x1000
            and (source & 0x7F not in _NO_SOURCE if source & CONTROLLER else source & 0x7F in _GENERAL)
            for source in (route.source, route.amount_source)
        )
    )


def follows_channel(route: Route) -> bool:
    """Whether it can change while a note sounds."""
    return any(
        source & 0xFF not in (NOTHING, VELOCITY, KEY) for source in (route.source, route.amount_source)
    )


def controllers_of(route: Route) -> set[int]:
    return {source & 0x7F for source in (route.source, route.amount_source) if source & CONTROLLER}


def modulation(route: Route, amount: float, channel: Channel, key: int, velocity: int) -> float:
    """What a modulator adds to its generator."""
    amount *= _value(route.source, channel, key, velocity)
    if amount and route.amount_source:
        amount *= _value(route.amount_source, channel, key, velocity)
    return abs(amount) if route.transform else amount


def _value(source: int, channel: Channel, key: int, velocity: int) -> float:
    index = source & 0xFF
    if index & CONTROLLER:
        return _stepped(source, channel.controllers[index & 0x7F])
    if index == BEND:
        return _curved(source, (channel.bend + 1) / 2)
    if index == BEND_RANGE:
        return _curved(source, min(1.0, channel.bend_range_cents / 12_700))
    if index == KEY_PRESSURE:
        return _stepped(source, channel.key_pressures.get(key, 0))
    if index == NOTHING:
        return 1.0
    return _stepped(source, velocity if index == VELOCITY else key if index == KEY else channel.pressure)


@cache
def _stepped(source: int, value: int) -> float:
    """The middle of a two-sided controller is 64."""
    return _curved(source, max(0, value - 1) / 126 if source & BIPOLAR else value / 127)


def _curved(source: int, share: float) -> float:
    share, curve = 1 - share if source & FALLING else share, source & SWITCH
    if curve == SWITCH:
        return 1.0 if share >= 0.5 else -1.0 if source & BIPOLAR else 0.0
    signed = 2 * share - 1 if source & BIPOLAR else share
    if curve == CONCAVE:
        return math.copysign(_concave(abs(signed)), signed)
    if curve == CONVEX:
        return math.copysign(1 - _concave(1 - abs(signed)), signed)
    return signed


def _concave(share: float) -> float:
    """Of 96 dB, the attenuation that the 40·log₁₀ law gives to 1 - share."""
    return 1.0 if share >= 1 else min(1.0, -40 / 96 * math.log10(1 - share))
