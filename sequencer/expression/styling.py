"""The style and map in force, and what an articulation does to one note."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Self

from pdmfile.piece import DRUM_CHANNEL, Note
from rules.onset.surroundings import is_inner_stroke, marks_of
from rules.styles.style import Articulation, Step, Style
from rules.styles.style_map import StyleMap
from sequencer.commands import Command, UseMap, UseStyle
from sequencer.instruments.instrument import Instrument

_NO_MAP = StyleMap()
_MAX_LEVEL_DB = 100.0


class Styling:
    """The chosen style holds wherever the map has not switched to one of its own.

    Chosen while a map is in force, it also stands in for the map's present style, until the next switch.
    """

    def __init__(self) -> None:
        self._chosen: Style | None = None
        self._map = _NO_MAP
        self._overruled_ms: float | None = None  # the switch that the chosen style stands in for

    @classmethod
    def of(cls, commands: Iterable[UseStyle | UseMap], position_ms: float) -> Self:
        styling = cls()
        for command in commands:
            if isinstance(command, UseStyle):
                styling.use_style(command.style, position_ms)
            else:
                styling.use_map(command.style_map)
        return styling

    def use_style(self, style: Style | None, position_ms: float) -> None:
        self._chosen, self._overruled_ms = style, self._map.switch_at(position_ms)[0]

    def use_map(self, style_map: StyleMap | None) -> None:
        self._map, self._overruled_ms = style_map or _NO_MAP, None

    def style_at(self, position_ms: float) -> Style | None:
        switch_ms, style = self._map.switch_at(position_ms)
        return self._chosen if style is None or switch_ms == self._overruled_ms else style

    def opening(self, position_ms: float) -> list[Command]:
        """The commands that bring a new engine to this state, once it is at the position."""
        commands: list[Command] = [UseStyle(self._chosen), UseMap(self._map if self._map.source else None)]
        if self._map.switches and self._map.switch_at(position_ms)[0] == self._overruled_ms:
            return commands[::-1]
        self._overruled_ms = None  # a replay could not know of it
        return commands

    def articulation(self, index: int, note: Note) -> tuple[tuple[str, ...], Articulation] | None:
        """A note's articulations, by name and stacked. A pick that the style cannot play is passed over."""
        style = self.style_at(note.time_ms)
        if style is None:
            return None
        names = tuple(name for name in self._map.picks.get(index, ()) if name in style.articulations)
        if not names and note.channel != DRUM_CHANNEL:
            names = style.chosen_by(marks_of(note) if self._map.marks else frozenset())
        stacked = style.stacked(names)
        if is_inner_stroke(note):
            stacked = Articulation(loudness=stacked.loudness, sampling=stacked.sampling)
        return (names, stacked) if names else None


def styled_length_ms(
    steps: Sequence[Step], length_ms: float, units_ms: Mapping[str, float], random: Random | None
) -> float:
    for step in steps:
        length_ms = max(0.0, step.applied(length_ms, step.varied(random) * units_ms[step.unit]))
    return length_ms


def styled_level_db(
    steps: Sequence[Step], level_db: float, instrument: Instrument, random: Random | None
) -> float:
    for step in steps:
        if step.unit == "db":
            level_db = min(_MAX_LEVEL_DB, max(-_MAX_LEVEL_DB, step.applied(level_db, step.varied(random))))
        else:
            velocity = round(step.applied(instrument.velocity(level_db), step.varied(random)))
            level_db = instrument.level_db(min(127, max(1, velocity)))
    return level_db
