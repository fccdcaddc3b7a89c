"""Loading instrument profiles, and guessing one from a port's name."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from rules.config.presets import Presets
from rules.config.tomlfile import (
    flag,
    known,
    list_of,
    naming,
    number,
    read_toml,
    spelled,
    table_of,
    text,
    whole,
)
from rules.errors import SettingsError
from sequencer.instruments.hammer import Curve, Hammer
from sequencer.instruments.instrument import MIN_SLOPE, Instrument

VERSION = 1
INSTRUMENTS = Presets("instrument", Path(__file__).with_name("profiles"))
_GENERIC = INSTRUMENTS.bundled / "generic.toml"
_MAX_DEPTH = 6


def load_instrument(source: str | os.PathLike[str]) -> Instrument:
    """Load an instrument by name or from a .toml file. Raises SettingsError."""
    path = INSTRUMENTS.find(source)
    named = INSTRUMENTS.paths().get(spelled(path.stem)) == path
    return Instrument(name=path.stem, source=path.stem if named else str(path.resolve()), **_fields(path, 0))


def suggest_instrument(port_name: str) -> str | None:
    """The profile whose longest port name is part of this one."""
    matches = []
    for name in INSTRUMENTS.paths():
        with suppress(SettingsError):  # a broken profile is reported when it is chosen
            parts = load_instrument(name).port_names
            matches += [(len(part), name) for part in parts if part and part.lower() in port_name.lower()]
    return max(matches)[1] if matches else None


def _fields(path: Path, depth: int) -> dict[str, Any]:
    if depth > _MAX_DEPTH:
        raise SettingsError(f"is built on itself, or on more than {_MAX_DEPTH} other instruments")
    table = read_toml(path, VERSION)
    with naming(path):
        base = INSTRUMENTS.find(text(table.pop("base"), "base"), path.parent) if "base" in table else _GENERIC
        fields = {} if path == _GENERIC else _fields(base, depth + 1) | {"description": "", "port_names": ()}
        for key, value in table.items():
            fields[key.replace("-", "_")] = _READERS[known(key, _READERS, "key")](value, key)
    return fields


def _range(low: int, span: int) -> Callable[[object, str], tuple[int, int]]:
    def read(value: object, what: str) -> tuple[int, int]:
        first, last = (whole(end, what, low, 127) for end in list_of(value, what, 2))
        if last - first < span:
            raise SettingsError(f"{what} must rise{' by an octave or more' if span else ''}")
        return first, last

    return read


def _channel(word: str) -> Callable[[object, str], int | None]:
    return lambda value, what: None if spelled(str(value)) == word else whole(value, what, 1, 16)


def _curve(value: object, what: str) -> tuple[float, ...]:
    if isinstance(value, str):
        known(value, ["soundfont"], what)
        return ()
    factors = tuple(number(factor, what, -1000, 1000) for factor in list_of(value, what))
    if not 2 <= len(factors) <= 6 or factors[1] < MIN_SLOPE:
        raise SettingsError(f"{what} must be 2 to 6 factors, constant first, and rise at 0 dB")
    return factors


def _hammer_curve(value: object, what: str) -> Curve:
    points = [list_of(point, f"a point of {what}", 2) for point in list_of(value, what)]
    curve = tuple(
        (number(db, f"{what}'s dB", 0, 150), number(m_s, f"{what}'s m/s", 0.05, 50)) for db, m_s in points
    )
    if len(curve) < 2 or any(a[0] >= b[0] or a[1] > b[1] for a, b in pairwise(curve)):
        raise SettingsError(f"{what} must be two or more rising [dB, m/s] points")
    return curve


def _hammer(value: object, what: str) -> Hammer:
    curves = {
        whole(key, "a hammer's key", 0, 127): _hammer_curve(points, f"hammer {key}")
        for key, points in table_of(value, what).items()
    }
    if not curves:
        raise SettingsError("[hammer] needs a curve for at least one key")
    return Hammer(tuple(sorted(curves)), tuple(curves[key] for key in sorted(curves)))


_READERS: dict[str, Callable[[object, str], object]] = {
    "description": text,
    "port-names": lambda value, what: tuple(text(name, what) for name in list_of(value, what)),
    "velocity-curve": _curve,
    "velocity-range": _range(1, 0),
    "key-range": _range(0, 11),
    "channel": _channel("score"),
    "half-pedal-channel": _channel("none"),
    "half-pedal": flag,
    "soft-pedal": flag,
    "percussion": flag,
    "controllers": flag,
    "polyphony": lambda value, what: whole(value, what, 2, 2048),
    "restrike-gap-ms": lambda value, what: number(value, what, 0, 500),
    "pedal-gap-ms": lambda value, what: number(value, what, 0, 500),
    "latency-ms": lambda value, what: number(value, what, 0, 5000),
    "undo-travel": flag,
    "active-sensing": flag,
    "hammer": _hammer,
}
