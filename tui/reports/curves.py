"""A performance boiled down to a value for each beat or bar. NaN stands where there is nothing to measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdmfile.grid import Grid
from pdmfile.piece import DRUM_CHANNEL, Piece
from sequencer.events import Played
from sequencer.expression import live_shares
from sequencer.expression.weights import Weights
from sequencer.timeline import SNAP_MS

Floats = NDArray[np.float64]

MAX_POINTS = 400


@dataclass(frozen=True)
class Curves:
    """Each curve has a value for each span between two edges."""

    edges_ms: Floats  # nominal
    written_qpm: Floats  # quarter notes a minute
    tempo_qpm: Floats
    level_db: Mapping[str, Floats]  # for "melody" and "accompaniment", or else for "all notes"
    held_percent: Mapping[str, Floats]  # likewise: of each note's written length at the tempo played
    lead_ms: Floats  # by which the melody comes before the notes that are written with it


@dataclass(frozen=True)
class Shares:
    """What each rule that has any effect adds, by its name."""

    tempo_percent: Mapping[str, Floats]
    level_db: Mapping[str, Floats]
    held_percent: Mapping[str, Floats]
    swing_ms: Mapping[str, Floats]
    tuning_cents: Mapping[str, Floats]


def edges_of(grid: Grid, max_points: int = MAX_POINTS) -> Floats:
    """Return the starts of beats, bars or groups of bars, whichever are few enough, and then the end."""
    starts_ms = [measure.start_ms for measure in grid.measures]
    if len(starts_ms) <= max_points:
        beats_ms = {beat.time_ms for measure in grid.measures for beat in grid.beats(measure)}
        starts_ms = sorted(beats_ms | {0.0}) if len(beats_ms) <= max_points else starts_ms
    starts_ms = starts_ms[:: ceil(len(starts_ms) / (max_points + 1))]
    return np.unique([*starts_ms, max(grid.length_ms, starts_ms[-1] + 1)])


def curves_of(piece: Piece, played: Sequence[Played], edges_ms: Floats) -> Curves:
    """Measure the played notes of a completed piece, of which there must be at least one."""
    notes = [piece.notes[each.index] for each in played]
    written_ms, lengths_ms = np.array([(note.time_ms, note.length_ms) for note in notes]).T
    onsets_ms, offsets_ms, delays_ms, levels_db = np.array(
        [(each.onset_ms, each.offset_ms, each.delay_ms + each.swing_ms, each.level_db) for each in played]
    ).T
    moments_ms, moment = np.unique(written_ms, return_inverse=True)
    clock_ms = _means(moment, onsets_ms - delays_ms, len(moments_ms))

    def real_ms(nominal_ms: Floats) -> Floats:
        return np.interp(nominal_ms, moments_ms, clock_ms)

    grid = Grid(piece)
    quarters = np.diff([grid.quarters_at(edge_ms) for edge_ms in edges_ms])
    written_qpm = 60_000 * quarters / np.diff(edges_ms)
    # The tempo is known only from the first onset to the last.
    known_ms = np.clip(edges_ms, moments_ms[0], moments_ms[-1])
    rates = _ratio(np.diff(known_ms) * (np.diff(known_ms) > SNAP_MS), np.diff(real_ms(known_ms)))
    allotted_ms = real_ms(written_ms + lengths_ms) - real_ms(written_ms)
    held = 100 * _ratio(offsets_ms - onsets_ms, allotted_ms)
    held[written_ms + lengths_ms > moments_ms[-1] + SNAP_MS] = np.nan
    held[["grace" in note.marks or "ornament" in note.marks for note in notes]] = np.nan

    melody = np.array([note.melody for note in notes])
    others = ~melody & np.array([note.channel != DRUM_CHANNEL for note in notes])
    lines = {"melody": melody, "accompaniment": others} if melody.any() else {"all notes": ~melody}
    lines = {name: line for name, line in lines.items() if line.any()}
    melody_ms, others_ms = (_means(moment[n], onsets_ms[n], len(moments_ms)) for n in (melody, others))
    return Curves(
        edges_ms,
        written_qpm,
        written_qpm * np.where(rates > 0, rates, np.nan),
        {name: _by_span(edges_ms, written_ms[line], levels_db[line]) for name, line in lines.items()},
        {name: _by_span(edges_ms, written_ms[line], held[line]) for name, line in lines.items()},
        _by_span(edges_ms, moments_ms, others_ms - melody_ms),
    )


def shares_of(weights: Weights, edges_ms: Floats) -> Shares:
    """Return each rule's column times its k, as the engine weighs them. A piece must have a note."""
    piece, rows = weights.timeline.piece, weights.timeline.rows
    times_ms, lengths_ms = np.array([(note.time_ms, note.length_ms) for note in piece.notes]).T
    row_edges_ms = np.array([*(row.time_ms for row in rows), edges_ms[-1]])
    deltas = np.array([weights.dt_row(row) for row in range(len(rows))]).reshape(len(rows), len(weights.dt))
    gained_ms = np.vstack([np.zeros(len(weights.dt)), (deltas * np.diff(row_edges_ms)[:, None]).cumsum(0)])
    tempo = [np.diff(np.interp(edges_ms, row_edges_ms, ms)) / np.diff(edges_ms) * 100 for ms in gained_ms.T]
    level = [
        _by_span(edges_ms, times_ms, db) for db in np.array([weights.dsl_row(note) for note in piece.notes]).T
    ]
    held = [
        100 * _ratio(_by_span(edges_ms, times_ms, ms), _by_span(edges_ms, times_ms, lengths_ms))
        for ms in np.array([note.dart for note in piece.notes]).T
    ]

    def by_span(of_notes: Mapping[str, list[float]]) -> dict[str, Floats]:
        spans = [_by_span(edges_ms, times_ms, np.array(values)) for values in of_notes.values()]
        return _weighed(list(of_notes), [1.0] * len(spans), spans)

    return Shares(
        _weighed(piece.dt_columns, weights.dt, tempo),
        _weighed(piece.dsl_columns, weights.dsl, level),
        _weighed(piece.dart_columns, weights.dart, held),
        by_span(live_shares.swing_ms(weights)),
        by_span(live_shares.tuning_cents(weights)),
    )


def _weighed(names: Sequence[str], ks: Sequence[float], columns: list[Floats]) -> dict[str, Floats]:
    shares = {name: k * column for name, k, column in zip(names, ks, columns, strict=True)}
    return {name: share for name, share in shares.items() if np.nan_to_num(share).any()}


def _by_span(edges_ms: Floats, times_ms: Floats, values: Floats) -> Floats:
    spans = np.searchsorted(edges_ms[1:-1], times_ms + SNAP_MS, "right")
    return _means(spans, values, len(edges_ms) - 1)


def _means(groups: NDArray[np.intp], values: Floats, count: int) -> Floats:
    known = np.isfinite(values)
    return _ratio(np.bincount(groups[known], values[known], count), np.bincount(groups[known], None, count))


def _ratio(above: ArrayLike, below: ArrayLike) -> Floats:
    return np.asarray(above / np.where(np.asarray(below) > 0, below, np.nan))
