"""A piece's columns as they would have been compiled with a palette's phrase shapes and normalisations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from operator import itemgetter
from weakref import WeakKeyDictionary

from pdmfile.piece import Arch, Note, Piece
from rules.arithmetic import mean
from rules.phrase_shapes import LENGTHENING, SHAPE_SETTINGS, SHAPES, SOFTENING_DB, Shape, heights, level_of
from sequencer.timeline import Timeline

_SETTINGS = itemgetter(*SHAPE_SETTINGS)
_AS_COMPILED = tuple(setting[-1] for setting in SHAPE_SETTINGS.values())
_PULSE = 0  # among an arch's lines
_ROUNDING_MS = 0.01
_LEAST_SHARE = 0.1  # of a segment, whatever the shape
_latest: "WeakKeyDictionary[Timeline, Reshaping]" = WeakKeyDictionary()


def reshaping_of(timeline: Timeline, values: Mapping[str, float]) -> "Reshaping | None":
    """None if the columns hold as they are, as they always do in a file that lacks what this needs."""
    settings = _SETTINGS(values)
    if settings == _AS_COMPILED or not timeline.piece.normalisations:
        return None
    if timeline not in _latest or _latest[timeline].settings != settings:
        _latest[timeline] = Reshaping(timeline.piece, values)
    return _latest[timeline]


class Reshaping:
    def __init__(self, piece: Piece, values: Mapping[str, float]) -> None:
        self.settings = _SETTINGS(values)
        self._piece = piece
        self._length_left = 1 - values["normalise-length"]  # the share of each stretch that is heard
        self._level_left = 1 - values["normalise-level"]
        shapes = {rule: Shape(*(values[f"{rule}.{part}"] for part in Shape._fields)) for rule in SHAPES}
        self._shapes = {rule: shape for rule, shape in shapes.items() if shape != SHAPES[rule]}
        self._rows_ms = [row.time_ms for row in piece.tempo_deltas]
        self._levels: dict[tuple[str, int], tuple[list[float], list[float]]] = {}

    def dt(self, row: int) -> list[float]:
        deltas = list(self._piece.tempo_deltas[row].dt)
        for at, stretch in self._stretches:
            deltas[at] = (deltas[at] + 1) / stretch - 1
        for at, column in self._tempo_columns:
            deltas[at] = column[row]
        return deltas

    def dsl(self, note: Note) -> list[float]:
        deltas, voice = list(note.dsl), note.voice or 0
        for at, means_db in self._means_db:
            deltas[at] += self._level_left * means_db[voice] if voice < len(means_db) else 0.0
        for rule in self._shapes:
            if (rule, voice) not in self._levels:
                self._levels[rule, voice] = self._level_column(rule, voice)
            onsets_ms, levels_db = self._levels[rule, voice]
            if onsets_ms:
                deltas[self._piece.dsl_columns.index(rule)] = levels_db[_in_force(onsets_ms, note.time_ms)]
        return deltas

    @cached_property
    def _stretches(self) -> list[tuple[int, float]]:
        names = self._piece.dt_columns
        return [
            (names.index(each.rule), each.stretch**self._length_left)
            for each in self._piece.normalisations
            if self._length_left and each.rule in names
        ]

    @cached_property
    def _means_db(self) -> list[tuple[int, Sequence[float]]]:
        names = self._piece.dsl_columns
        return [
            (names.index(each.rule), each.means_db)
            for each in self._piece.normalisations
            if self._level_left and each.rule in names
        ]

    @cached_property
    def _tempo_columns(self) -> list[tuple[int, list[float]]]:
        edges_ms = [*self._rows_ms, max([self._piece.length_ms, *self._rows_ms[-1:]])]
        lengths_ms = [end_ms - start_ms for start_ms, end_ms in pairwise(edges_ms)]
        arches, columns = [arch for arch in self._piece.arches if _PULSE in arch.lines], []
        for rule, shape in self._shapes.items():
            curve = _curve(self._rows_ms, arches, rule, shape)
            factors = [max(_LEAST_SHARE, 1 + LENGTHENING * s) for s in curve]
            performed_ms = sum(n * factor for n, factor in zip(lengths_ms, factors, strict=True))
            stretch = (performed_ms / sum(lengths_ms) if performed_ms else 1.0) ** (1 - self._length_left)
            columns.append((self._piece.dt_columns.index(rule), [stretch / factor - 1 for factor in factors]))
        return columns

    @cached_property
    def _by_voice(self) -> dict[int, list[Note]]:
        notes = defaultdict(list)
        for note in self._piece.notes:
            if "ornament" not in note.marks and "grace" not in note.marks:
                notes[note.voice or 0].append(note)
        return notes

    def _level_column(self, rule: str, voice: int) -> tuple[list[float], list[float]]:
        """A voice's onsets and their levels."""
        arches = [arch for arch in self._piece.arches if voice + 1 in arch.lines]
        if not (arches and self._rows_ms):
            return [], []
        # A phrase may end on a rest or in a tie, where no note starts.
        times_ms = [ms for arch in arches for ms in (arch.time_ms, arch.time_ms + arch.length_ms)]
        times_ms += (note.time_ms for note in self._by_voice[voice])
        onsets_ms = sorted({self._rows_ms[_in_force(self._rows_ms, time_ms)] for time_ms in times_ms})
        levels_db, compiled_db = (
            [-SOFTENING_DB * s for s in _curve(onsets_ms, arches, rule, shape._replace(last=1.0))]
            for shape in (self._shapes[rule], SHAPES[rule])
        )
        # The compiled mean also counts tied notes, which a piece no longer shows, so it is only moved.
        means_db = next((each.means_db for each in self._piece.normalisations if each.rule == rule), ())
        mean_db = sum(means_db[voice : voice + 1]) + mean(levels_db) - mean(compiled_db)
        return onsets_ms, [db - (1 - self._level_left) * mean_db for db in levels_db]


def _in_force(onsets_ms: list[float], time_ms: float) -> int:
    return max(0, bisect_right(onsets_ms, time_ms + _ROUNDING_MS) - 1)


def _curve(onsets_ms: list[float], arches: Iterable[Arch], rule: str, shape: Shape) -> list[float]:
    """The height at each onset of a line."""
    level, spans = level_of(rule), []
    ends: dict[int, set[int]] = defaultdict(set)
    for arch in arches:
        if level - 2 <= arch.level <= level:
            first, last = (_in_force(onsets_ms, arch.time_ms + ms) for ms in (0.0, arch.length_ms))
            if first < last:
                ends[last].add(arch.level)
                spans += [(first, last, ends[last])] * (arch.level == level)
    return heights(onsets_ms, spans, level, shape)
