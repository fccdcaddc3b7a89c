"""The live settings: controls that may be gliding, options, the pad's point and the stored set."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rules.palettes.controls import CONTROLS, MELODY_TOTAL, NEUTRAL, OPTIONS, PLAIN_OPTIONS
from rules.palettes.palette import Pad, overlaid
from rules.palettes.palette_file import emotion_pad
from sequencer.commands import Command, Home, MovePad, Set, Store, UsePad

GLIDE_STEP_MS = 20.0
DEADPAN_OPTIONS = PLAIN_OPTIONS | {"pedal": "score"}
PAD = "pad"  # the name of the settings that it gives
_AXES = ("pad-x", "pad-y")


@dataclass(frozen=True)
class Now:
    """The two clocks that a glide may follow."""

    time_ms: float
    travel_q: float
    bar_q: float


@dataclass(frozen=True)
class _Glide:
    first: float
    last: float
    start: float
    span: float
    by_music: bool  # start and span are then in quarter notes, and otherwise in ms

    def elapsed(self, now: Now) -> float:
        return (now.travel_q if self.by_music else now.time_ms) - self.start


class Settings:
    def __init__(self) -> None:
        self.values = dict(NEUTRAL)
        self.options = dict(PLAIN_OPTIONS)
        self.name, self.changed = "", False
        self.home: Home | None = None
        self.swapped = False
        self.pad: Pad | None = None
        self._emotion_pad = emotion_pad()
        self._point: dict[str, float] = {}
        self._stored = dict(NEUTRAL), dict(DEADPAN_OPTIONS)
        self._stored_name = "deadpan", False
        self._glides: dict[str, _Glide] = {}
        self._updated_ms = 0.0
        self._balance_db = 0.0
        self._melody_total_db: float | None = None

    @property
    def point(self) -> tuple[float, float] | None:
        return (self._point["pad-x"], self._point["pad-y"]) if self._point else None

    @property
    def kept(self) -> Store:
        return Store(dict(self._stored[0]), self._stored[1])

    @property
    def kept_name(self) -> str:
        return "deadpan" if self._stored == (NEUTRAL, DEADPAN_OPTIONS) else "kept"

    @property
    def pad_controls(self) -> Iterable[str]:
        return (self.pad or self._emotion_pad).mix(0, 0).keys()

    @property
    def heading_for(self) -> dict[str, float]:
        """The values as they will be when the glides have ended."""
        values = self.values | {name: glide.last for name, glide in self._glides.items() if name not in _AXES}
        return (
            values
            if self._melody_total_db is None
            else overlaid(values, {MELODY_TOTAL: self._melody_total_db})
        )

    def whole(self) -> list[Command]:
        """The commands that set everything as it is, or will be after its glide."""
        place = (self._heading("pad-x"), self._heading("pad-y")) if self._point else None
        return [
            UsePad(self.pad),
            Set(self.heading_for, self.options, place=place, name=self.name),
            *[Set()] * self.changed,
        ]

    def use_home(self, command: Home) -> None:
        given = command.values or {}
        total = {
            name: db for name, db in given.items() if name == MELODY_TOTAL
        }  # so that it suits each piece
        values = overlaid(NEUTRAL | self._targets(given), total)
        self.home = Home(command.name, values, PLAIN_OPTIONS | _valid(command.options))

    @property
    def is_gliding(self) -> bool:
        return bool(self._glides)

    def next_ms(self, moving: bool) -> float:
        """When a glide next needs a step."""
        due = any(moving or not glide.by_music for glide in self._glides.values())
        return self._updated_ms + GLIDE_STEP_MS if due else math.inf

    def update(self, now: Now) -> None:
        self._updated_ms = now.time_ms
        for name, glide in list(self._glides.items()):
            share = max(0.0, glide.elapsed(now) / glide.span)
            if share >= 1 - 1e-9:
                del self._glides[name]
            self._put(
                name, glide.first + share * (glide.last - glide.first) if name in self._glides else glide.last
            )

    def set(self, command: Set, now: Now) -> None:
        self.update(now)
        self.name, self.changed = (self.name, True) if command.name is None else (command.name, False)
        targets = self._targets(command.values)
        if MELODY_TOTAL in command.values or "melody" in targets:
            self._melody_total_db = command.values.get(MELODY_TOTAL)
        self.options = self.options | _valid(command.options)
        if command.place and all(map(math.isfinite, command.place)):
            place = {axis: min(1.0, max(-1.0, at)) for axis, at in zip(_AXES, command.place, strict=True)}
            self._point = self._point or dict.fromkeys(_AXES, 0.0)
            targets |= place
        by_music = command.glide_bars > 0
        start, span = (
            (now.travel_q, command.glide_bars * now.bar_q) if by_music else (now.time_ms, command.glide_ms)
        )
        for name, target in targets.items():
            self._glides.pop(name, None)
            present = self._point[name] if name in _AXES else self.values[name]
            if 0 < span < math.inf and present != target:
                self._glides[name] = _Glide(present, target, start, span, by_music)
            else:
                self._put(name, target)

    def move_pad(self, command: MovePad, now: Now) -> None:
        x, y = (
            self._heading(axis) if at is None or math.isnan(at) else min(1.0, max(-1.0, at))
            for axis, at in zip(_AXES, (command.x, command.y), strict=True)
        )
        home = self.home if command.centred and self.pad in (None, self._emotion_pad) else None
        values = (self.pad or self._emotion_pad).mix(x, y, home.values if home else None)
        name = home.name if home and x == y == 0 else PAD
        self.set(Set(values, {}, command.glide_ms, command.glide_bars, (x, y), name), now)

    def use_pad(self, pad: Pad | None) -> None:
        self.pad, self._point = pad, {}
        self._glides = {name: glide for name, glide in self._glides.items() if name not in _AXES}

    def store(self, command: Store) -> None:
        if command.values is None:
            self._stored = dict(self.values), self.options
        else:
            self._stored = NEUTRAL | self._targets(command.values), PLAIN_OPTIONS | _valid(command.options)
        self._stored_name = self.kept_name, False

    def swap(self) -> None:
        self._finish_glides()
        self._melody_total_db = None
        (self.values, self.options), self._stored = self._stored, (self.values, self.options)
        (self.name, self.changed), self._stored_name = self._stored_name, (self.name, self.changed)
        self.swapped = not self.swapped

    def begin_piece(self, balance_db: float) -> None:
        """Take note of a new piece's own balance, which a total for the melody must not add to."""
        self._finish_glides()
        self._balance_db = balance_db
        if self._melody_total_db is not None:
            self.values |= self._targets({MELODY_TOTAL: self._melody_total_db})

    def opening(self, now: Now) -> list[Command]:
        """The commands that bring a new mixer to this state, glides included."""
        self.update(now)
        commands: list[Command] = [UsePad(self.pad), self.kept, *filter(None, [self.home])]
        commands.append(Set(dict(self.values), self.options, place=self.point, name=self.name))
        groups: dict[tuple[float, float], dict[str, float]] = {}
        for name, glide in self._glides.items():
            left = glide.span - glide.elapsed(now)
            groups.setdefault((0.0, left / now.bar_q) if glide.by_music else (left, 0.0), {})[name] = (
                glide.last
            )
        for (glide_ms, glide_bars), targets in groups.items():
            place = (self._heading("pad-x"), self._heading("pad-y")) if targets.keys() & _AXES else None
            commands.append(Set(self._targets(targets), {}, glide_ms, glide_bars, place, self.name))
        return commands + [Set()] * self.changed

    def _finish_glides(self) -> None:
        for name, glide in self._glides.items():
            self._put(name, glide.last)
        self._glides.clear()

    def _heading(self, axis: str) -> float:
        return self._glides[axis].last if axis in self._glides else self._point.get(axis, 0.0)

    def _put(self, name: str, value: float) -> None:
        (self._point if name in _AXES else self.values)[name] = value

    def _targets(self, values: Mapping[str, float]) -> dict[str, float]:
        wanted = dict(values)
        if (total_db := wanted.get(MELODY_TOTAL)) is not None:
            wanted["melody"] = total_db - round(min(max(0.0, self._balance_db), max(0.0, total_db)), 1)
        return {
            name: float(CONTROLS[name].clamped(value))
            for name, value in wanted.items()
            if name in CONTROLS and not math.isnan(value)
        }


def _valid(options: Mapping[str, str]) -> dict[str, str]:
    return {
        name: choice
        for name, choice in options.items()
        if name in OPTIONS and choice in OPTIONS[name].choices
    }
