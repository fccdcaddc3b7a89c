"""A set list: pieces in order, each with its own settings and take, and the TOML file that holds them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdmfile.piece import Piece, Reading
from rules.config import tomlfile
from rules.config.presets import Presets
from rules.errors import SettingsError
from rules.loading import load_piece, reading_of
from rules.palettes.palette import Palette
from rules.palettes.palette_file import PALETTES, load_emotion, load_palette, palette_from, palette_table
from rules.styles.mapping import load_map
from rules.styles.style_file import STYLES, load_style
from sequencer import commands as c
from sequencer.places import Places
from sequencer.rehearsal import MELODY, Rehearsal, bar_range, checked
from sequencer.timeline import Timeline

VERSION = 1
AT_END = ("play", "wait", "stay")  # start the next piece, load it and wait, or stay with this one
_KEYS = (
    "score",
    "repeats",
    "movement",
    "period",
    "take",
    "palette",
    "emotion",
    "style",
    "map",
    "from",
    "rehearsal",
)
_PLAIN = {name: value for name, value in vars(Rehearsal()).items() if name != "clock"}


@dataclass(frozen=True, kw_only=True)
class Entry:
    score: str  # a path, or a bundled piece's name
    reading: Mapping[str, Any] = field(default_factory=dict)  # keywords for `load_piece`
    take: Path | None = None
    palette: str | Palette | None = None  # a name, a path or the settings themselves
    emotion: str | None = None
    style: str | None = None
    map: Path | None = None
    start: str | None = None  # a place, such as "12" or "verse 2"
    rehearsal: Mapping[str, Any] = field(default_factory=dict)  # as `checked` returns them

    def load(self) -> Piece:
        return load_piece(self.score, **self.reading)

    def commands(self, piece: Piece, fallback: Palette) -> list[c.Command]:
        """Set everything for the loaded piece, so that nothing of the last stays. Raises SettingsError."""
        timeline = Timeline(piece)
        palette = load_palette(self.palette) if isinstance(self.palette, str) else self.palette or fallback
        style = load_style(self.style) if self.style else None
        style_map = load_map(self.map, timeline.piece) if self.map else None
        if style_map:
            style_map.check(style)
        start_ms = Places(timeline).find(self.start) if self.start else 0.0
        commands = [*c.use_palette(palette), c.UseStyle(style), c.UseMap(style_map)]
        if self.emotion:
            commands.append(c.Emotion(load_emotion(self.emotion)))
        commands.append(c.Rehearse(_PLAIN | timeline.resolved(self.rehearsal, start_ms)))
        return commands + [c.Seek(start_ms)] * bool(start_ms)


@dataclass(frozen=True)
class SetList:
    entries: tuple[Entry, ...]
    at_end: str = AT_END[0]


def load_set_list(path: str | os.PathLike[str]) -> SetList:
    """Paths in the file count from its own folder. Raises SettingsError."""
    table = tomlfile.read_toml(path := Path(path), VERSION)
    with tomlfile.naming(path):
        if not isinstance(pieces := table.get("piece"), list) or not pieces:
            raise SettingsError('is not a set list, which has a [[piece]] with a score = "…" for each piece')
        for key in table:
            tomlfile.known(key, ("at-end", "piece"), "part of a set list")
        entries = []
        for number, given in enumerate(pieces, 1):
            with tomlfile.naming(f"piece {number}"):
                entries.append(_entry(tomlfile.table_of(given, "[piece]"), path))
        return SetList(tuple(entries), tomlfile.known(str(table.get("at-end", "play")), AT_END, "at-end"))


def save_set_list(set_list: SetList, path: Path) -> None:
    pieces = [_table(entry, path.absolute().parent) for entry in set_list.entries]
    tomlfile.write_toml(path, VERSION, {"at-end": set_list.at_end, "piece": pieces})


def keywords(reading: Reading) -> dict[str, Any]:
    """What `load_piece` needs to read a score that way again."""
    plain = vars(Reading(bundled=reading.bundled))
    return {name: value for name, value in vars(reading).items() if value != plain[name]}


def changes_in(rehearsal: Rehearsal) -> dict[str, Any]:
    """What an entry must hold to bring it back. The MIDI clock belongs to the output, not to a piece."""
    return {
        name: getattr(rehearsal, name) for name, plain in _PLAIN.items() if getattr(rehearsal, name) != plain
    }


def _entry(table: dict[str, Any], path: Path) -> Entry:
    for key in table:
        tomlfile.known(key, _KEYS, "setting of a piece")
    if not table.get("score"):
        raise SettingsError('names no score; add score = "…"')

    def file(key: str) -> Path | None:
        return _beside(tomlfile.text(table[key], key), path) if key in table else None

    def preset(key: str, presets: Presets) -> str | None:
        if key not in table:
            return None
        name = tomlfile.spelled(tomlfile.text(table[key], key))
        return (
            name
            if name in presets.paths()
            else str(presets.find(str(file(key) if "." in name else name), path.parent))
        )

    score, palette = tomlfile.text(table["score"], "score").strip(), table.get("palette")
    is_file = Path(score).suffix or os.path.isfile(_beside(score, path))
    repeats = tomlfile.flag(table.get("repeats", True), "repeats")
    period = tomlfile.text(table["period"], "period") if "period" in table else None
    changes = tomlfile.table_of(table.get("rehearsal", {}), "piece.rehearsal")
    return Entry(
        score=str(_beside(score, path)) if is_file else score,
        reading=keywords(reading_of(repeats, table.get("movement"), period)),
        take=file("take"),
        palette=palette_from(palette, "own", path)
        if isinstance(palette, dict)
        else preset("palette", PALETTES),
        emotion=tomlfile.text(table["emotion"], "emotion") if "emotion" in table else None,
        style=preset("style", STYLES),
        map=file("map"),
        start=str(table["from"]) if "from" in table else None,
        rehearsal=checked({key.replace("-", "_"): _read(key, value) for key, value in changes.items()}),
    )


def _read(key: str, value: object) -> object:
    return bar_range(str(value)) if key in ("loop", "bars") and isinstance(value, str | int) else value


def _beside(text: str, path: Path) -> Path:
    """A list that was written on Windows has backslashes."""
    return path.parent / os.path.expanduser(text.strip().replace("\\", "/"))


def _table(entry: Entry, folder: Path) -> dict[str, Any]:
    palette = entry.palette
    table = {
        "score": _relative(entry.score, folder),
        **entry.reading,
        "take": _relative(entry.take, folder),
        "from": entry.start,
        "palette": palette_table(palette) if isinstance(palette, Palette) else _relative(palette, folder),
        "emotion": entry.emotion,
        "style": _relative(entry.style, folder),
        "map": _relative(entry.map, folder),
        "rehearsal": {name.replace("_", "-"): _written(v) for name, v in entry.rehearsal.items()} or None,
    }
    return {key: value for key, value in table.items() if value is not None}


def _written(value: object) -> object:
    if isinstance(value, frozenset):
        return ["melody" if voice == MELODY else voice for voice in sorted(value, key=str)]
    if isinstance(value, Mapping):
        return {"melody" if voice == MELODY else str(voice): given for voice, given in value.items()}
    return "{}-{}".format(*value) if isinstance(value, tuple) else value


def _relative(source: str | Path | None, folder: Path) -> str | None:
    """A file's path from the list's folder, so that the two can be moved together. A name stays as it is."""
    if source is None or not (isinstance(source, Path) or Path(source).suffix):
        return source
    try:
        return Path(os.path.relpath(source, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(source).absolute().as_posix()
