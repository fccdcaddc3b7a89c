"""The aids for conducting and rehearsing, which belong to no palette."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from pdmfile.piece import Note
from pdmfile.values import MAX_BAR, MAX_TRACKS
from rules.catalogue import RULES
from rules.config.tomlfile import flag, known, number, spelled, whole
from rules.errors import SettingsError
from rules.voices import MELODY as MELODY
from sequencer.instruments.programs import program_of

BATONS = ("off", "follow", "strict")
FERMATAS = ("auto", "hold", "timed")  # auto holds them under the strict baton
OF_A_PIECE = ("loop", "bars", "mute", "solo", "balance_db", "sound")  # these end with their piece
MIN_SPEED, MAX_SPEED = 0.1, 4.0
MAX_TRANSPOSE = 24
MAX_BALANCE_DB = 30


@dataclass(frozen=True, kw_only=True)
class Rehearsal:
    loop: tuple[int, int] | None = None  # its first and last bar
    bars: tuple[int, int] | None = None  # likewise, of a passage that is played once
    speed: float = 1.0  # for practice: a factor that no palette, emotion or pad touches
    speed_step: float = 0.0  # added at each pass of the loop, until the speed is 1
    count_each_pass: bool = False
    fermatas: str = "auto"
    sound: Mapping[int, int] = field(default_factory=dict)  # General MIDI programs, by voice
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

    @property
    def holds_fermatas(self) -> bool:
        return self.fermatas == "hold" or (self.fermatas == "auto" and self.baton == "strict")

    def sounds(self, note: Note) -> bool:
        if not (self.mute or self.solo):
            return True
        voices = _voices(note)
        return self.mute.isdisjoint(voices) and not (self.solo and self.solo.isdisjoint(voices))

    def level_db(self, note: Note) -> float:
        return sum(self.balance_db.get(voice, 0.0) for voice in _voices(note)) if self.balance_db else 0.0


def checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return changes to a Rehearsal in their proper types, or raise SettingsError.

    Voices' names and `bpm` stay as they are, for `Timeline.resolved`.
    """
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


def _voice(value: object) -> int | str:
    if isinstance(value, str) and not value.strip().isdecimal():
        return MELODY if spelled(value) == "melody" else value
    if type(value) is int and value == MELODY:
        return MELODY
    return whole(value, "a voice (its number or name)", 1, MAX_TRACKS)


def _voice_set(value: object) -> frozenset[int | str]:
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return frozenset(map(_voice, value if several and isinstance(value, Iterable) else [value]))


def _bars(value: Any, what: str) -> tuple[int, int] | None:
    if value is None:
        return None
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Collection) or len(value) != 2:
        raise SettingsError(f"a {what} is its first and last bar, such as (5, 8)")
    first, last = (whole(bar, f"a bar of the {what}", -MAX_BAR, MAX_BAR) for bar in value)
    if last < first:
        raise SettingsError(f"the {what} ends at bar {last}, before it starts at bar {first}")
    return first, last


def _by_voice(value: object, what: str, read: Callable[[Any], object]) -> dict[int | str, object]:
    if not isinstance(value, Mapping):
        raise SettingsError(f"{what} is {repr(value)[:40]}, but must map voices to values; {{}} clears it")
    return {_voice(voice): read(given) for voice, given in value.items()}


def _balance_db(value: object) -> float:
    return number(value, "a balance", -MAX_BALANCE_DB, MAX_BALANCE_DB)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "loop": lambda value: _bars(value, "loop"),
    "bars": lambda value: _bars(value, "passage"),
    "speed": lambda value: number(value, "the speed", MIN_SPEED, MAX_SPEED),
    "bpm": lambda value: number(value, "the beats in a minute", 5, 1000),
    "speed_step": lambda value: number(value, "the speed's step", 0, 1),
    "count_each_pass": lambda value: flag(value, "count-each-pass"),
    "fermatas": lambda value: known(str(value), FERMATAS, "way with fermatas"),
    "sound": lambda value: _by_voice(value, "sound", program_of),
    "mute": _voice_set,
    "solo": _voice_set,
    "balance_db": lambda value: _by_voice(value, "balance_db", _balance_db),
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
