"""Reading the entries of an articulation map."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pdmfile.text import read_text
from pdmfile.values import MAX_BAR, MAX_TRACKS
from rules.config import tomlfile
from rules.config.tomlfile import known, naming, number, spelled, whole
from rules.errors import SettingsError
from rules.styles.style import Style
from rules.styles.style_file import STYLES, load_style, pitch_of

VERSION = 1
MAX_ENTRIES = 20_000
MAX_STACK = 32  # articulations on one note
_NARROWING = ("last-bar", "pitch", "length", "voice", "channel")
_KEYS = ("bar", "beat", "pass", "style", "articulations", *_NARROWING)
# Text and comments are matched so that they are passed over; the group is where an entry starts.
_TOKEN = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(^[ \t]*\[\[|\{)""", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """An empty choice of pitches, voices or channels takes them all."""

    place: str  # its file and line
    bar: int
    beat: float | None  # None is the bar's start
    occurrence: int | None  # None is each time that the bar is played
    style: Style | None
    articulations: tuple[str, ...]
    last_bar: int | None
    pitches: tuple[int, ...]
    length_beats: float | None
    voices: tuple[int | str, ...]  # numbers from 1, names, or "melody"
    channels: tuple[int, ...]


def read_entries(path: Path) -> tuple[list[Entry], bool]:
    """Return a map's entries, and whether the score's marks hold for the other notes."""
    table = tomlfile.read_toml(path, VERSION)
    with naming(path):
        for key in table:
            known(key, ("marks", "entry"), "part of a map")
        marks = tomlfile.flag(table.get("marks", True), "marks")
        tables = table.get("entry", [])
        if not isinstance(tables, list) or not all(isinstance(entry, dict) for entry in tables):
            raise SettingsError("start each entry with a line [[entry]]")
        if marks and not tables:
            raise SettingsError("has no entries; each starts with a line [[entry]]")
        if len(tables) > MAX_ENTRIES:
            raise SettingsError(f"has {len(tables)} entries, but the limit is {MAX_ENTRIES}")
    style_named = cache(lambda name: load_style(STYLES.find(name, path.parent)))
    entries = []
    for given, place in zip(tables, _places(path, len(tables)), strict=True):
        with naming(place):
            entries.append(_entry(given, place, style_named))
    return entries, marks


def _places(path: Path, count: int) -> list[str]:
    """tomllib keeps no line numbers, so the entries' starts are found again in the text."""
    text, lines = read_text(path, tomlfile.MAX_BYTES, SettingsError), []
    line, passed = 1, 0
    for token in _TOKEN.finditer(text):
        if token[1]:
            line, passed = line + text.count("\n", passed, token.start()), token.start()
            lines.append(line)
    if len(lines) == count:
        return [f"{path}, line {line}" for line in lines]
    return [f"{path}, entry {index + 1}" for index in range(count)]


def _entry(given: dict[str, Any], place: str, style_named: Callable[[str], Style]) -> Entry:
    for key in given:
        known(key, _KEYS, "part of an entry")
    if "bar" not in given:
        raise SettingsError("an entry needs its bar, such as bar = 5")
    names = tuple(spelled(tomlfile.text(name, "an articulation")) for name in _all(given, "articulations"))
    if not names and ("style" not in given or given.keys() & _NARROWING):
        raise SettingsError('an entry switches the style of all notes, or needs articulations = ["..."]')
    bar = whole(given["bar"], "bar", -MAX_BAR, MAX_BAR)
    return Entry(
        place=place,
        bar=bar,
        beat=number(given["beat"], "beat", 1, 1025) if "beat" in given else None,
        occurrence=whole(given["pass"], "pass", 1, 1000) if "pass" in given else None,
        style=style_named(tomlfile.text(given["style"], "style")) if "style" in given else None,
        articulations=names,
        last_bar=whole(given["last-bar"], "last-bar", bar, MAX_BAR) if "last-bar" in given else None,
        pitches=tuple(pitch_of(pitch, "pitch") for pitch in _all(given, "pitch")),
        length_beats=number(given["length"], "length in beats", 0, 1024) if "length" in given else None,
        voices=tuple(map(_voice, _all(given, "voice"))),
        channels=tuple(whole(channel, "channel", 1, 16) for channel in _all(given, "channel")),
    )


def _all(given: dict[str, Any], key: str) -> list[Any]:
    """One value, or a list of them."""
    value = given.get(key, [])
    return value if isinstance(value, list) else [value]


def _voice(value: object) -> int | str:
    if isinstance(value, str) and not value.strip().isdecimal():
        return spelled(value)
    return whole(value, "voice", 1, MAX_TRACKS)
