"""What is remembered between runs: the chosen output, each port's instrument, and the learned knobs."""

import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rules.config.folders import config_folder
from rules.config.tomlfile import known, list_of, made, naming, read_toml, table_of, text, whole, write_toml
from rules.errors import SettingsError, SettingsWarning

VERSION = 2
ABSOLUTE, RELATIVE, RELATIVE_64 = _ENCODINGS = "absolute", "relative", "relative-64"
Knob = tuple[int, int]  # channel from 1, and controller


@dataclass(frozen=True, kw_only=True)
class Preferences:
    output: str | None = None
    instruments: Mapping[str, str] = field(default_factory=dict)  # by output
    knobs: Mapping[Knob, str] = field(default_factory=dict)
    encodings: Mapping[Knob, str] = field(default_factory=dict)  # of the knobs that are not absolute


def load_preferences() -> Preferences:
    """A broken file must not keep the music from starting, so it only warns."""
    try:
        return _read()
    except SettingsError as fault:
        warnings.warn(f"{fault} (these settings are left out)", SettingsWarning, stacklevel=2)
        return Preferences()


def remember(**changes: Any) -> None:
    """Change fields of the saved Preferences. Raises SettingsError, and leaves a broken file as it is."""
    old = _read()
    if (new := replace(old, **changes)) == old:
        return
    table = {
        "output": new.output,
        "instrument": [{"output": output, "profile": profile} for output, profile in new.instruments.items()],
        "knob": [
            {"channel": knob[0], "controller": knob[1], "moves": target}
            | ({"sends": new.encodings[knob]} if knob in new.encodings else {})
            for knob, target in new.knobs.items()
        ],
    }
    made(config_folder())
    write_toml(_path(), VERSION, {key: value for key, value in table.items() if value})


def _path() -> Path:
    return config_folder() / "settings.toml"


def _read() -> Preferences:
    if not os.path.isfile(_path()) or not _path().stat().st_size:
        return Preferences()
    table = read_toml(_path(), VERSION)
    with naming(_path()):
        instruments, knobs = (
            [table_of(entry, name) for entry in list_of(table.get(name, []), name)]
            for name in ("instrument", "knob")
        )
        return Preferences(
            output=_output(table) if "output" in table else None,
            instruments={_output(entry): text(entry.get("profile"), "profile") for entry in instruments},
            knobs={_knob(entry): text(entry.get("moves"), "moves") for entry in knobs},
            encodings={_knob(entry): sends for entry in knobs if (sends := _encoding(entry)) != ABSOLUTE},
        )


def _output(entry: dict[str, Any]) -> str:
    """Version 1 holds the UTF-8 of a port's name as if it were Latin-1 on Windows, or Mac Roman on macOS."""
    name = text(entry.get("output"), "output")
    try:
        return name.encode({"win32": "latin-1", "darwin": "mac-roman"}.get(sys.platform, "utf-8")).decode()
    except UnicodeError:
        return name


def _encoding(entry: dict[str, Any]) -> str:
    return known(text(entry.get("sends", ABSOLUTE), "sends"), _ENCODINGS, "kind of knob")


def _knob(entry: dict[str, Any]) -> Knob:
    return whole(entry.get("channel"), "channel", 1, 16), whole(entry.get("controller"), "controller", 0, 119)
