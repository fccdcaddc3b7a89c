"""The aids for conducting and rehearsing, which belong to no palette."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pdmfile.piece import Note
from pdmfile.values import MAX_BAR, MAX_TRACKS
from rules.catalogue import RULES
from rules.config.tomlfile import flag, known, number, whole
from rules.errors import SettingsError

MELODY = 0  # stands for the melody among voices, which count from 1
BATONS = ("off", "follow", "strict")
MAX_TRANSPOSE = 24
MAX_BALANCE_DB = 30


@dataclass(frozen=True, kw_only=True)
class Rehearsal:
    loop: tuple[int, int] | None = None  # its first and last bar
    mute: frozenset[int] = frozenset()
    solo: frozenset[int] = frozenset()
    balance_db: Mapping[int, float] = field(default_factory=dict)
    transpose: int = 0
    count_in: int = 0  # bars
    metronome: bool = False
    clock: bool = False
    baton: str = "off"
    beat_q: float | None = None  # in quarter notes; None follows the meter
    tap_level: bool = False
    spotlight: str | None = None  # the one rule that is heard, exaggerated
    seed: int = 0

    def sounds(self, note: Note) -> bool:
        if not (self.mute or self.solo):
            return True
        voices = _voices(note)
        return self.mute.isdisjoint(voices) and not (self.solo and self.solo.isdisjoint(voices))

    def level_db(self, note: Note) -> float:
        return sum(self.balance_db.get(voice, 0.0) for voice in _voices(note)) if self.balance_db else 0.0


def checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return changes to a Rehearsal in their proper types, or raise SettingsError."""
    for name in changes:
        if name not in _CHECKS:
            raise SettingsError(f"unknown rehearsal setting {name!r}; choose from {', '.join(_CHECKS)}")
    return {name: _CHECKS[name](value) for name, value in changes.items()}


def bar_range(text: str) -> tuple[str, str]:
    """Split `5-8`, or a lone `5`, for `checked`."""
    first, *rest = re.split(r"(?<=\d)\s*(?:-|–|\.\.|:)\s*", text.strip(), maxsplit=1)
    return first, rest[0] if rest else first


def _voices(note: Note) -> tuple[int, ...]:
    voice = (note.voice or 0) + 1
    return (voice, MELODY) if note.melody else (voice,)


def _voice(value: object) -> int:
    if value == MELODY or str(value).strip().lower() == "melody":
        return MELODY
    return whole(value, "a voice (its number, or melody)", 1, MAX_TRACKS)


def _voice_set(value: Any) -> frozenset[int]:
    return frozenset(map(_voice, [value] if isinstance(value, str | int) else value))


def _loop(value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise SettingsError("a loop is its first and last bar, such as (5, 8)")
    first, last = (whole(bar, "a bar of the loop", -MAX_BAR, MAX_BAR) for bar in value)
    if last < first:
        raise SettingsError(f"the loop ends at bar {last}, before it starts at bar {first}")
    return first, last


def _balance(value: Any) -> dict[int, float]:
    return {_voice(v): number(db, "a balance", -MAX_BALANCE_DB, MAX_BALANCE_DB) for v, db in value.items()}


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "loop": _loop,
    "mute": _voice_set,
    "solo": _voice_set,
    "balance_db": _balance,
    "transpose": lambda value: whole(value, "transpose", -MAX_TRANSPOSE, MAX_TRANSPOSE),
    "count_in": lambda value: whole(value, "count-in", 0, 8),
    "metronome": lambda value: flag(value, "metronome"),
    "clock": lambda value: flag(value, "clock"),
    "baton": lambda value: known(str(value), BATONS, "baton mode"),
    "beat_q": lambda value: None if value is None else number(value, "the beat in quarter notes", 0.125, 16),
    "tap_level": lambda value: flag(value, "tap-level"),
    "spotlight": lambda value: (
        None if value is None else known(str(value), [r.name for r in RULES], "rule", "agogic rules")
    ),
    "seed": lambda value: whole(value, "the seed", -(2**53), 2**53),
}
