"""Loading styles. A step is a short phrase, such as "set length 173 ms (160 to 225)"."""

import os
import re
from pathlib import Path
from typing import cast

from rules.config import tomlfile
from rules.config.presets import Presets
from rules.config.tomlfile import known, naming, number, spelled, whole
from rules.errors import SettingsError
from rules.styles.style import MAX_BEND_CENTS, Articulation, Mode, Sampling, Step, Style

VERSION = 1
STYLES = Presets("style", Path(__file__).with_name("bundled"))
MAX_STEPS = 32  # in an articulation
_MAX_DEPTH = 6
_MAX_PHRASE = 200
_MAX_FACTOR = 100
_KINDS = ("set", "add", "scale", "limit", "key-switch", "controller", "bend")
_RANGES = {
    "length": {"beats": (0, 64), "ioi": (0, 16), "ms": (0, 60_000)},
    "loudness": {"db": (-60, 60), "velocity": (1, 127)},
}
_PEDALS = (64, 66, 67)
_LAST_CONTROLLER = 119  # the rest end notes or change the channel's mode
_STEP = re.compile(r"(\S+) (\S+?) ?([a-z]*)(?: ?\( ?(\S+) to (\S+?) ?\))?")
_NOTE_NAME = re.compile(r"([a-g])([#♯b♭]?)(-?\d)")
_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11, "#": 1, "♯": 1}


def load_style(source: str | os.PathLike[str]) -> Style:
    """Load a style by name or from a .toml file. Raises SettingsError."""
    return _load(STYLES.find(source), 0)


def pitch_of(value: object, what: str) -> int:
    """A MIDI key from its number or its name. Middle C is C4, or 60."""
    if name := _NOTE_NAME.fullmatch(str(value).strip().lower()):
        accidental = -1 if name[2] in ("b", "♭") else _SEMITONES.get(name[2], 0)
        value = 12 * (int(name[3]) + 1) + _SEMITONES[name[1]] + accidental
    elif str(value).strip()[:1].isalpha():
        raise SettingsError(f"{what} is {repr(value)[:40]}; write a key's number or a name such as F#4")
    return whole(value, what, 0, 127)


def _load(path: Path, depth: int) -> Style:
    if depth > _MAX_DEPTH:
        raise SettingsError(f"{path.name} is built on itself, or on more than {_MAX_DEPTH} other styles")
    table = tomlfile.read_toml(path, VERSION)
    articulations: dict[str, Articulation] = {}
    with naming(path):
        for key in table:
            known(key, ("description", "base", "articulations"), "part of a style")
        if "base" in table:
            base = STYLES.find(tomlfile.text(table["base"], "base"), path.parent)
            articulations |= _load(base, depth + 1).articulations
        for name, steps in tomlfile.table_of(table.get("articulations", {}), "articulations").items():
            if not name or not name.isprintable():
                raise SettingsError(f"{name[:40]!r} cannot name an articulation")
            with naming(name):
                articulations[name] = _articulation(steps)
        if not articulations:
            raise SettingsError('has no [articulations], such as staccato = ["set length 170 ms"]')
        description = tomlfile.text(table.get("description", ""), "description")
    named = STYLES.paths().get(spelled(path.stem)) == path
    source = path.stem if named else str(path.resolve())
    return Style(name=path.stem, source=source, description=description, articulations=articulations)


def _articulation(steps: object) -> Articulation:
    steps = tomlfile.list_of([steps] if isinstance(steps, str) else steps, "an articulation")
    if len(steps) > MAX_STEPS:
        raise SettingsError(f"has {len(steps)} steps, but the limit is {MAX_STEPS}")
    articulation = Articulation()
    for step in steps:
        phrase = " ".join(tomlfile.text(step, "a step").split())
        with naming(repr(phrase[:60])):
            if len(phrase) > _MAX_PHRASE:
                raise SettingsError(f"is longer than the limit of {_MAX_PHRASE} characters")
            articulation += _phrase(re.sub("^key switch", "key-switch", phrase.lower()))
    return articulation


def _phrase(phrase: str) -> Articulation:
    first, _, rest = phrase.partition(" ")
    match known(first, _KINDS, "step"):
        case "key-switch":
            return Articulation(sampling=Sampling(key_switches=(pitch_of(rest, "the key"),)))
        case "controller":
            return Articulation(sampling=Sampling(controllers=(_controller(rest),)))
        case "bend":
            cents = number(re.sub("cents?$", "", rest), "the bend in cents", -MAX_BEND_CENTS, MAX_BEND_CENTS)
            return Articulation(sampling=Sampling(bend_cents=cents))
    parts = _STEP.fullmatch(rest)
    if not parts:
        raise SettingsError('write a step as "set length 173 ms", or with quartiles as "... ms (160 to 225)"')
    attribute = known(parts[1], _RANGES, "attribute")
    step = _step(cast(Mode, first), attribute, *parts.groups()[1:])
    return Articulation(length=(step,)) if attribute == "length" else Articulation(loudness=(step,))


def _step(mode: Mode, attribute: str, *words: str) -> Step:
    amount, unit, *quartiles = words
    units = _RANGES[attribute]
    if mode == "scale":
        if unit:
            raise SettingsError("scale takes a bare factor, such as 0.8")
        unit, low, high = "ms" if attribute == "length" else "velocity", 0, _MAX_FACTOR
    elif not unit:
        raise SettingsError(f"the unit is missing; choose from {', '.join(units)}")
    else:
        unit = known("beats" if unit == "beat" else unit, units, f"unit of {attribute}")
        low, high = units[unit]
        low = -high if mode == "add" else low
    value = number(amount, "the amount", low, high)
    if not quartiles[0]:
        return Step(mode, value, unit)
    lower = number(quartiles[0], "the lower quartile", low, value)
    return Step(mode, value, unit, (lower, number(quartiles[1], "the upper quartile", value, high)))


def _controller(words: str) -> tuple[int, int]:
    which, equals, value = words.partition("=")
    if not equals:
        raise SettingsError('write it as "controller 32 = 5"')
    controller = whole(which, "the controller", 0, _LAST_CONTROLLER)
    if controller in _PEDALS:
        raise SettingsError(f"controller {controller} is a pedal, which a style may not hold down")
    return controller, whole(value, "its value", 0, 127)
