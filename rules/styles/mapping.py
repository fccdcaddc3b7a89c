"""Laying a map's entries over a piece."""

import math
import os
import warnings
from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from pdmfile.completion import completed
from pdmfile.grid import Grid, Measure
from pdmfile.piece import Note, Piece
from pdmfile.text import path_of
from rules.config.tomlfile import spelled
from rules.errors import SettingsError, SettingsWarning
from rules.styles.map_file import MAX_STACK, Entry, read_entries
from rules.styles.style import Style
from rules.styles.style_map import StyleMap, require
from rules.voices import matching

_SLACK_BEATS = 0.02  # so that 1.33 finds a triplet
_SLACK_MS = 2.0  # files round their times


def load_map(source: str | os.PathLike[str], piece: Piece) -> StyleMap:
    """Read a map for a piece. Raises SettingsError, and warns of each entry that finds nothing.

    What it asks of a style that is chosen elsewhere is left to `StyleMap.check`.
    """
    path = Path(os.path.expanduser(path_of(source, SettingsError)))
    entries, marks = read_entries(path)
    finder = _Finder(completed(piece))
    laid = StyleMap(source=str(path.resolve()), marks=marks, switches=finder.switches(entries))
    picks: dict[int, tuple[str, ...]] = defaultdict(tuple)
    needs: dict[str, str] = {}
    for entry in entries:
        indices, starts_ms = finder.notes(entry) if entry.articulations else [], finder.starts_ms(entry)
        for index in indices:
            picks[index] += entry.articulations
            if len(picks[index]) > MAX_STACK:
                raise SettingsError(f"{entry.place}: a note gets more than {MAX_STACK} articulations")
        times_ms = [finder.times_ms[index] for index in indices] or starts_ms or [math.inf]
        for style in dict(map(laid.switch_at, times_ms)).values():
            for name in entry.articulations:
                if style:
                    require(name, style, entry.place)
                else:
                    needs.setdefault(name, entry.place)
        if not starts_ms or (entry.articulations and not indices):
            warnings.warn(f"{entry.place}: {finder.miss(entry)}", SettingsWarning, stacklevel=2)
    return replace(laid, picks=dict(picks), needs=needs)


class _Finder:
    def __init__(self, piece: Piece) -> None:
        self._piece, self._grid = piece, Grid(piece)
        self.times_ms = [note.time_ms for note in piece.notes]
        self._named: dict[int | str, list[int]] = {}
        self._numbered: dict[int, list[int]] = defaultdict(list)
        for index, measure in enumerate(self._grid.measures):
            self._numbered[measure.number].append(index)

    def starts_ms(self, entry: Entry) -> list[float]:
        return [start_ms for _, start_ms in self._starts(entry)]

    def notes(self, entry: Entry) -> list[int]:
        found: dict[int, None] = {}
        for at, start_ms in self._starts(entry):
            slack_ms = self._slack_ms(at)
            end_ms = start_ms + slack_ms if entry.last_bar is None else self._end_ms(at, entry.last_bar)
            span = range(bisect_left(self.times_ms, start_ms - slack_ms), bisect_left(self.times_ms, end_ms))
            found |= dict.fromkeys(index for index in span if self._fits(self._piece.notes[index], entry))
        return list(found)

    def switches(self, entries: list[Entry]) -> tuple[tuple[float, Style | None], ...]:
        """A repeat goes back to the style that its first bar began with."""
        written: dict[int, list[tuple[float, Style | None]]] = defaultdict(list)
        for entry in entries:
            for at, start_ms in self._starts(entry) if entry.style else ():
                written[at].append((start_ms - self._slack_ms(at), entry.style))
        switches: list[tuple[float, Style | None]] = []
        began: dict[int, Style | None] = {}
        previous = -math.inf
        for at, measure in enumerate(self._grid.measures):
            present = switches[-1][1] if switches else None
            first = began.setdefault(measure.number, present)
            if measure.number < previous and first is not present:
                switches.append((measure.start_ms - self._slack_ms(at), first))
            switches += sorted(written[at], key=lambda switch: switch[0])
            previous = measure.number
        return tuple(switches)

    def miss(self, entry: Entry) -> str:
        what = "picks no note" if entry.articulations else "switches no style"
        if entry.bar not in self._numbered:
            return f"{what}: the piece has bars {min(self._numbered)} to {max(self._numbered)}"
        where = f"bar {entry.bar}" + f", beat {entry.beat or 1:g}" * (entry.last_bar is None)
        where += f", pass {entry.occurrence}" * bool(entry.occurrence)
        return f"{what}: nothing that fits starts at {where}"

    def _starts(self, entry: Entry) -> list[tuple[int, float]]:
        """Each pass's measure, by index, and time."""
        measures = self._grid.measures
        starts = [
            (at, self._grid.time_of(measures[at], entry.beat or 1))
            for at in self._numbered.get(entry.bar, [])
            if (_holds(measures[at], entry.beat) if entry.beat else self._opens_its_bar(at))
        ]
        return starts[entry.occurrence - 1 : entry.occurrence] if entry.occurrence else starts

    def _opens_its_bar(self, at: int) -> bool:
        """A repeat sign may split a bar in two."""
        measures = self._grid.measures
        return not (at and measures[at].skipped_q and measures[at - 1].number == measures[at].number)

    def _end_ms(self, at: int, last_bar: int) -> float:
        measures, first_bar = self._grid.measures, self._grid.measures[at].number
        while at + 1 < len(measures) and first_bar <= measures[at + 1].number <= last_bar:
            if measures[at + 1].number <= measures[at].number and self._opens_its_bar(at + 1):
                break
            at += 1
        return measures[at].end_ms - _SLACK_MS

    def _slack_ms(self, at: int) -> float:
        measure = self._grid.measures[at]
        return max(_SLACK_MS, _SLACK_BEATS * measure.unit_q * self._grid.quarter_ms_at(measure.start_ms))

    def _fits(self, note: Note, entry: Entry) -> bool:
        voice = note.voice or 0
        names = {voice + 1, spelled(self._piece.tracks[voice].name), *["melody"] * note.melody}
        names |= {name for name in entry.voices if voice + 1 in self._voices(name)}
        return (
            (not entry.pitches or note.pitch in entry.pitches)
            and (not entry.channels or note.channel in entry.channels)
            and (not entry.voices or not names.isdisjoint(entry.voices))
            and (entry.length_beats is None or abs(self._beats(note) - entry.length_beats) <= _SLACK_BEATS)
        )

    def _voices(self, name: int | str) -> list[int]:
        if name not in self._named:
            self._named[name] = [] if name == "melody" else matching(str(name), self._piece)
        return self._named[name]

    def _beats(self, note: Note) -> float:
        grid = self._grid
        length_q = grid.quarters_at(note.time_ms + note.length_ms) - grid.quarters_at(note.time_ms)
        return length_q / grid.measure_at(note.time_ms).unit_q


def _holds(measure: Measure, beat: float) -> bool:
    first, count = 1 + measure.skipped_q / measure.unit_q, measure.length_q / measure.unit_q
    return first <= beat + _SLACK_BEATS < first + count
