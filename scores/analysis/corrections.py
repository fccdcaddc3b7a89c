"""The file beside a score in which a user corrects its melody and phrases.

See docs/reference/melody-chords-phrases.md.
"""

import math
import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from scores.errors import ScoreError
from scores.files.movements import Movement
from scores.files.text import one_line, read_text

VERSION = 1
SUFFIX = ".agogic.toml"
LEVELS = (4, 5, 6, 7)
LINES = ("top", "bottom", "none")
MAX_BYTES = 2**20
MAX_ENTRIES = 2_000

_PLACE = re.compile(r"(\d{1,7})(?: *: *(\d{1,4}(?:\.\d{1,20})?))?", re.ASCII)


class Place(NamedTuple):
    bar: int  # as printed
    beat: float  # from 1, in the meter's unit; 0 is the start of the bar, and infinity its end


@dataclass(frozen=True, kw_only=True)
class MelodyEntry:
    where: str  # the file and the entry, for messages
    bars: tuple[Place, Place] | None  # the first and the last; None is the whole score
    voice: int | None = None  # from 1
    part: int | str | None = None  # from 1, or a name
    line: str = "top"


@dataclass(frozen=True, kw_only=True)
class PhraseEntry:
    where: str
    bars: tuple[Place, Place] | None
    level: int
    starts: tuple[Place, ...]


@dataclass(frozen=True)
class Corrections:
    """Where entries overlap, the later one wins."""

    melody: tuple[MelodyEntry, ...] = ()
    phrases: tuple[PhraseEntry, ...] = ()


def corrections_path(score_path: Path, movement: Movement = None) -> Path:
    """Return where corrections are kept: song.agogic.toml for song.mxl, song.2.agogic.toml for movement 2."""
    which = "" if movement is None else "." + re.sub(r"\W+", "-", str(movement).strip().casefold())
    return score_path.with_name(score_path.stem + which + SUFFIX)


def corrections_beside(score_path: Path, movement: Movement = None) -> Corrections | None:
    """Return a score's corrections, or None if it has none. Raises ScoreError for a faulty file."""
    path = corrections_path(score_path, movement)
    # Unlike Path.exists, this does not raise for a name that has grown too long.
    return parse(read_text(path, MAX_BYTES), str(path)) if os.path.exists(path) else None


def parse(text: str, name: str) -> Corrections:
    try:
        table = tomllib.loads(text.replace("\xa0", " "))
    except ValueError as fault:
        hint = "; use straight quotes" if re.search("[“”‘’]", text) else ""
        raise ScoreError(f"{name}: not valid TOML: {fault}{hint}") from None
    except RecursionError:
        raise ScoreError(f"{name}: its lists are nested too deeply") from None
    table = _lowered(table, name)
    if not table:
        return Corrections()
    version = table.get("version")
    if isinstance(version, str) and re.fullmatch(r"\s*[0-9]{1,6}(?:\.0)?\s*", version):
        version = float(version)
    if isinstance(version, float) and version.is_integer():
        version = int(version)
    if type(version) is not int or version < 1:
        found = "" if version is None else f", not {_shown(version)}"
        raise ScoreError(f"{name}: must start with the line: version = {VERSION}{found}")
    if version > VERSION:
        raise ScoreError(f"{name}: version {version} needs a newer Agogic; this one reads version {VERSION}")
    _check_keys(table, ("version", "melody", "phrases"), name)
    return Corrections(
        tuple(_melody(entry, where) for entry, where in _entries(table, "melody", name)),
        tuple(_phrases(entry, where) for entry, where in _entries(table, "phrases", name)),
    )


def _entries(table: dict[str, Any], kind: str, name: str) -> Iterator[tuple[dict[str, Any], str]]:
    entries = table.get(kind, [])
    entries = [entries] if isinstance(entries, dict) else entries
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ScoreError(f"{name}: start each {kind} entry with the line: [[{kind}]]")
    if len(entries) > MAX_ENTRIES:
        raise ScoreError(f"{name}: more than the limit of {MAX_ENTRIES:,} {kind} entries")
    for number, entry in enumerate(entries, start=1):
        where = f"{name}: {kind} entry {number}"
        yield _lowered(entry, where), where


def _melody(entry: dict[str, Any], where: str) -> MelodyEntry:
    _check_keys(entry, ("bars", "voice", "part", "line"), where)
    voice, part, line = entry.get("voice"), entry.get("part"), entry.get("line", "top")
    if not entry.keys() - {"bars"}:
        raise ScoreError(f"{where}: say where the melody is, with voice, part or line")
    if voice is not None and part is not None:
        raise ScoreError(f"{where}: give a voice or a part, not both")
    if voice is not None and type(voice) is not int:
        raise ScoreError(f"{where}: voice must be a number from `agogic inspect`, not {_shown(voice)}")
    if part is not None and type(part) not in (int, str):
        raise ScoreError(f"{where}: part must be a name or a number, not {_shown(part)}")
    if not isinstance(line, str) or line.strip().lower() not in LINES:
        raise ScoreError(f'{where}: line must be "top", "bottom" or "none", not {_shown(line)}')
    return MelodyEntry(
        where=where, bars=_bars(entry, where), voice=voice, part=part, line=line.strip().lower()
    )


def _phrases(entry: dict[str, Any], where: str) -> PhraseEntry:
    _check_keys(entry, ("bars", "level", "starts"), where)
    level, starts = entry.get("level", 5), entry.get("starts")
    if type(level) is not int or level not in LEVELS:
        raise ScoreError(f"{where}: level must be 4, 5, 6 or 7, not {_shown(level)}")
    if not isinstance(starts, list):
        raise ScoreError(f'{where}: needs a list of places, such as: starts = [1, "4:3", 9]')
    places = tuple(_place(start, 0.0, where) for start in starts)
    return PhraseEntry(where=where, bars=_bars(entry, where), level=level, starts=places)


def _bars(entry: dict[str, Any], where: str) -> tuple[Place, Place] | None:
    if "bars" not in entry:
        return None
    ends = entry["bars"] if isinstance(entry["bars"], list) else [entry["bars"]]
    if len(ends) not in (1, 2):
        raise ScoreError(f"{where}: bars must be the first and the last, such as: bars = [9, 16]")
    first, last = _place(ends[0], 0.0, where), _place(ends[-1], math.inf, where)
    if last < first:
        raise ScoreError(f"{where}: bars ends at {ends[-1]}, before it starts at {ends[0]}")
    return first, last


def _place(value: object, plain_beat: float, where: str) -> Place:
    match = _PLACE.fullmatch(str(value).strip()) if type(value) in (int, str) else None
    if not match:
        raise ScoreError(
            f'{where}: {_shown(value)} is not a place; write a bar as 12, and a bar and beat as "12:3.5"'
        )
    if match[2] and float(match[2]) < 1:
        raise ScoreError(f"{where}: {_shown(value)} is not a place; beats count from 1")
    return Place(int(match[1]), float(match[2] or plain_beat))


def _lowered(table: dict[str, Any], where: str) -> dict[str, Any]:
    lowered = {key.lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise ScoreError(f"{where}: a key is given twice, in different letter case")
    return lowered


def _check_keys(table: dict[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in known:
            raise ScoreError(f"{where}: unknown key {_shown(key)}; the keys are {', '.join(known)}")


def _shown(value: object) -> str:
    text = one_line(str(value))[:40]
    return f'"{text}"' if isinstance(value, str) else text
