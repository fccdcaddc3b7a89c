"""Loading and saving palettes, emotions and pads."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from rules.catalogue import RULES
from rules.config import tomlfile
from rules.config.presets import Presets
from rules.errors import SettingsError
from rules.palettes.controls import TARGETS, setting
from rules.palettes.palette import CORNERS, Pad, Palette

VERSION = 1
PALETTES = Presets("palette", Path(__file__).with_name("bundled"))
EMOTIONS = ("happiness", "sadness", "anger", "tenderness", "fear", "solemnity")
_ADJECTIVES = dict(zip(("happy", "sad", "angry", "tender", "fearful", "solemn"), EMOTIONS, strict=True))
_EMOTION_CORNERS = ("happy", "tender", "angry", "sad")
_MAX_DEPTH = 6


def load_palette(source: str | os.PathLike[str]) -> Palette:
    """Load a palette by name, or from a .toml or Director Musices .pal file. Raises SettingsError."""
    return _load(PALETTES.find(source), ())


def load_emotion(name: str) -> Palette:
    name = _ADJECTIVES.get(tomlfile.spelled(name), name)
    return _load(PALETTES.bundled / f"{tomlfile.known(name, EMOTIONS, 'emotion')}.toml", ())


@cache
def emotion_pad() -> Pad:
    corners = tuple(_load(PALETTES.bundled / f"{name}.toml", ()) for name in _EMOTION_CORNERS)
    return Pad(corners=corners, x_axis="valence", y_axis="activity")


@cache
def emotion_settings() -> frozenset[str]:
    """The controls and options that any emotion sets."""
    return frozenset(name for e in map(load_emotion, EMOTIONS) for name in (*e.values, *e.options))


def listed_palettes() -> list[str]:
    """One name for each idea: the emotions and the pad's corners load too, but are not offered."""
    others = (*EMOTIONS, *_EMOTION_CORNERS)
    return [
        name
        for name, path in PALETTES.paths().items()
        if name not in others or path.parent != PALETTES.bundled
    ]


def save_palette(palette: Palette, path: Path) -> None:
    tomlfile.write_toml(path, VERSION, palette_table(palette))


def palette_from(table: dict[str, Any], name: str, path: Path) -> Palette:
    """A palette that stands as a table in another file."""
    return _palette(dict(table), name, (path,))


def _load(path: Path, within: tuple[Path, ...]) -> Palette:
    if path.suffix.lower() == ".pal":
        from rules.palettes.pal import read_pal

        return Palette(name=path.stem, values=read_pal(path))
    if path in within or len(within) > _MAX_DEPTH:
        raise SettingsError(f"{path.name} is built on itself, or on more than {_MAX_DEPTH} other palettes")
    table = tomlfile.read_toml(path, VERSION)
    with tomlfile.naming(path):
        return _palette(table, path.stem, (*within, path))


def _named(source: object, what: str, within: tuple[Path, ...]) -> Palette:
    return _load(PALETTES.find(tomlfile.text(source, what), within[-1].parent), within)


def _palette(table: dict[str, Any], name: str, within: tuple[Path, ...], *, corner: bool = False) -> Palette:
    base = _named(table.pop("base"), "base", within) if "base" in table else Palette()
    palette = replace(
        base,
        name=tomlfile.text(table.pop("name", name), "name"),
        description=tomlfile.text(table.pop("description", ""), "description"),
    )
    if "place" in table:
        x, y = (tomlfile.number(v, "place", -1, 1) for v in tomlfile.list_of(table.pop("place"), "place", 2))
        palette = replace(palette, place=(x, y))
    if "pad" in table and not corner:
        palette = replace(palette, pad=_pad(tomlfile.table_of(table.pop("pad"), "pad"), within))
    rules = tomlfile.table_of(table.pop("k", {}), "k")
    settings = []
    for key, value in (*table.items(), *rules.items()):
        sides = [(f"{key}.{side}", k) for side, k in value.items()] if isinstance(value, dict) else []
        settings += sides or [(key, value)]
    # A rule's own side wins over the whole rule, wherever each stands.
    for key, value in sorted(settings, key=lambda pair: "." in pair[0]):
        palette = palette.updated(*setting(key, value))
    return palette


def _pad(table: dict[str, Any], within: tuple[Path, ...]) -> Pad:
    for key in table:
        tomlfile.known(key, ("x", "y", *CORNERS), "part of [pad]")
    if missing := [corner for corner in CORNERS if corner not in table]:
        raise SettingsError(f"[pad] lacks its {' and '.join(missing)} corner")
    corners = []
    for corner in CORNERS:
        with tomlfile.naming(corner):
            given = table[corner]
            inline = isinstance(given, dict)
            corners.append(
                _palette(given, corner, within, corner=True) if inline else _named(given, corner, within)
            )
    x_axis, y_axis = (tomlfile.text(table.get(axis, ""), axis) for axis in "xy")
    return Pad(corners=tuple(replace(c, pad=None) for c in corners), x_axis=x_axis, y_axis=y_axis)


def palette_table(palette: Palette) -> dict[str, Any]:
    values = {name: round(value, 4) + 0.0 for name, value in palette.values.items()}
    k: dict[str, Any] = {}
    for rule in RULES:
        sides = {name.partition(".")[2]: values.pop(name) for name in TARGETS[rule.name] if name in values}
        if sides:
            alike = len(sides) == len(rule.sides) and len(set(sides.values())) == 1
            k[rule.name] = sides[rule.sides[0]] if alike else sides
    words = {"name": palette.name, "description": palette.description, "place": palette.place}
    table = {key: word for key, word in words.items() if word} | values | dict(palette.options) | {"k": k}
    if palette.pad and palette.pad != emotion_pad():
        corners = dict(zip(CORNERS, map(palette_table, palette.pad.corners), strict=True))
        return table | {"pad": {"x": palette.pad.x_axis, "y": palette.pad.y_axis, **corners}}
    return table
