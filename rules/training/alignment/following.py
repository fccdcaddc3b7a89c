"""Following a recording through a piece: the cheapest path over its chords, by Viterbi's algorithm.

Costs are in wrong notes. Only pitches and the order of notes count, so any tempo will do.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pdmfile.piece import Note

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_EXTRA = 1.0
_NEIGHBOUR = 0.6  # a note of the chord before or after, as when the hands are apart
_ORNAMENT = 0.25
_MISSED_CHORD = 0.7
_MAX_STEP = 4  # chords
_LINGERING = 0.7  # a note that joins its chord long after the last one
_HURRYING = 0.3  # a note that starts a new chord with no time between
_TOGETHER_MS, _APART_MS = 30.0, 150.0
_REPEAT_LEFT_OUT = 1.5
_LEAP = 25.0  # to anywhere: a cut, a restart, or a repeat that the score does not show
_LATE_START = 6.0  # or an early end
_BY_REPEAT, _BY_LEAP = _MAX_STEP + 1, _MAX_STEP + 2


@dataclass(frozen=True)
class Path:
    """For each played note, its chord, and whether the player came to it by a jump."""

    chords: Ints
    leaps: NDArray[np.bool_]
    skips: NDArray[np.bool_]  # over a repeat


def follow(
    notes: Sequence[Note], times_ms: Floats, repeats: dict[int, int], pitches: Ints, onsets_ms: Floats
) -> Path:
    """`times_ms` are the chords. `repeats` gives, for a chord that starts a repeat, its first pass."""
    count = len(times_ms)
    misfits = _misfits(notes, times_ms)
    apart = np.interp(np.diff(onsets_ms, prepend=-np.inf), (_TOGETHER_MS, _APART_MS), (0, 1))
    moves = np.zeros((len(pitches), count), np.uint8)
    leaders = np.zeros(len(pitches), np.intp)
    costs = np.minimum(np.arange(count) * _MISSED_CHORD, _LATE_START).astype(np.float32)
    for second in repeats:
        costs[second] = min(costs[second], costs[repeats[second]] + _REPEAT_LEFT_OUT)
    costs += misfits[pitches[0]]
    for at in range(1, len(pitches)):
        misfit, move, gap = misfits[pitches[at]], moves[at], float(apart[at])
        best = costs + (misfit == 0) * np.float32(_LINGERING * gap)
        for step in range(1, _MAX_STEP + 1):
            moved = costs[:-step] + (_HURRYING * (1 - gap) + _MISSED_CHORD * (step - 1))
            move[step:][moved < best[step:]] = step
            np.minimum(best[step:], moved, out=best[step:])
        for second, first in repeats.items():
            if first and costs[first - 1] + _REPEAT_LEFT_OUT < best[second]:
                best[second], move[second] = costs[first - 1] + _REPEAT_LEFT_OUT, _BY_REPEAT
        leaders[at] = costs.argmin()
        leap = costs[leaders[at]] + _LEAP
        move[leap < best] = _BY_LEAP
        costs = np.minimum(best, leap) + misfit
    costs += np.minimum(np.arange(count)[::-1] * _MISSED_CHORD, _LATE_START)
    return _traced(int(costs.argmin()), moves, leaders, repeats)


def _traced(chord: int, moves: NDArray[np.uint8], leaders: Ints, repeats: dict[int, int]) -> Path:
    chords, taken = np.zeros(len(moves), np.intp), np.zeros(len(moves), np.intp)
    for at in reversed(range(len(moves))):
        move = int(moves[at, chord])
        chords[at], taken[at] = chord, move
        if move == _BY_LEAP:
            chord = int(leaders[at])
        else:
            chord = repeats[chord] - 1 if move == _BY_REPEAT else chord - move
    return Path(chords, taken == _BY_LEAP, taken == _BY_REPEAT)


def _misfits(notes: Sequence[Note], times_ms: Floats) -> NDArray[np.float32]:
    """The cost of each pitch at each chord."""
    misfits = np.full((128, len(times_ms)), _EXTRA, np.float32)
    chords = np.maximum(0, np.searchsorted(times_ms, [note.time_ms for note in notes], "right") - 1)
    for note, chord in zip(notes, chords, strict=True):
        misfits[note.pitch, max(0, chord - 1) : chord + 2] = _NEIGHBOUR
    for note, chord in zip(notes, chords, strict=True):
        if "ornament" not in note.marks:
            misfits[note.pitch, chord] = 0
    for note, chord in zip(notes, chords, strict=True):
        if "ornament" in note.marks:
            misfits[note.pitch, chord] = _ORNAMENT
    return misfits
