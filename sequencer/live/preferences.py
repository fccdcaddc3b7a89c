"""What is remembered between runs: the chosen output, each port's instrument, and the learned knobs."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rules.config.folders import config_folder
from rules.config.tomlfile import list_of, made, naming, read_toml, table_of, text, whole, write_toml
from rules.errors import SettingsError, SettingsWarning

VERSION = 1
Knob = tuple[int, int]  # channel from 1, and controller


@dataclass(frozen=True, kw_only=True)
class Preferences:
    output: str | None = None
    instruments: Mapping[str, str] = field(default_factory=dict)  # by output
    knobs: Mapping[Knob, str] = field(default_factory=dict)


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
        "knob": [{"channel": c, "controller": n, "moves": target} for (c, n), target in new.knobs.items()],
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
            output=text(table["output"], "output") if "output" in table else None,
            instruments={
                text(e.get("output"), "output"): text(e.get("profile"), "profile") for e in instruments
            },
            knobs={_knob(entry): text(entry.get("moves"), "moves") for entry in knobs},
        )


def _knob(entry: dict[str, Any]) -> Knob:
    return whole(entry.get("channel"), "channel", 1, 16), whole(entry.get("controller"), "controller", 0, 119)
