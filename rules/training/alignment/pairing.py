"""Pairing notes key by key, once it is known roughly when each should sound."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pdmfile.piece import Note
from rules.training.alignment.following import Floats, Ints

UNPAIRED = -1

_ROUNDS = 2
_REACH_MS = 350.0  # how far from its expected time a note may be, besides the time between chords there
_REACH_CHORDS = 2
_FREE_REACH = 2.0  # times as far, for grace notes and arpeggios
_FREE_MARKS = frozenset({"grace", "arpeggio"})
_ORNAMENT_WORTH = 0.4  # a written note has the first claim on a stroke


def paired(notes: Sequence[Note], pitches: Ints, onsets_ms: Floats, anchors: tuple[Floats, Floats]) -> Ints:
    """For each note, the index of the stroke that plays it. `anchors` are nominal times and played ones."""
    times_ms = np.array([note.time_ms for note in notes])
    written = np.array([note.pitch for note in notes])
    worth = np.array([_ORNAMENT_WORTH if "ornament" in note.marks else 1.0 for note in notes])
    freedom = np.array([_FREE_REACH if note.marks & _FREE_MARKS else 1.0 for note in notes])
    strokes = np.full(len(notes), UNPAIRED)
    for _ in range(_ROUNDS):
        known_ms, heard_ms = clock(*anchors)
        expected_ms = _extended(times_ms, known_ms, heard_ms)
        reach_ms = freedom * (_REACH_MS + np.interp(times_ms, known_ms, _spacing_ms(heard_ms)))
        for pitch in np.unique(written):
            mine, theirs = np.flatnonzero(written == pitch), np.flatnonzero(pitches == pitch)
            strokes[mine] = UNPAIRED
            for note, stroke in _in_order(expected_ms[mine], reach_ms[mine], worth[mine], onsets_ms[theirs]):
                strokes[mine[note]] = theirs[stroke]
        sure = (strokes != UNPAIRED) & (worth == 1)
        if not sure.any():
            break
        anchors = times_ms[sure], onsets_ms[strokes[sure]]
    return strokes


def clock(times_ms: Floats, onsets_ms: Floats) -> tuple[Floats, Floats]:
    """Each nominal time once, with the median of its onsets, never running backwards."""
    order = np.lexsort((onsets_ms, times_ms))
    known_ms, starts, counts = np.unique(times_ms[order], return_index=True, return_counts=True)
    ordered_ms = onsets_ms[order]
    return known_ms, np.sort((ordered_ms[starts + (counts - 1) // 2] + ordered_ms[starts + counts // 2]) / 2)


def with_unisons(notes: Sequence[Note], strokes: Ints, channels: Sequence[int]) -> list[int]:
    """Voices that meet on a key share its stroke, unless each was played on its own channel."""
    meetings = defaultdict(list)
    for index, note in enumerate(notes):
        meetings[note.time_ms, note.pitch].append(index)
    shared: list[int] = strokes.tolist()
    for indices in meetings.values():
        if len(indices) > 1 and (found := [shared[i] for i in indices if shared[i] != UNPAIRED]):
            for index in indices:
                own = (stroke for stroke in found if channels[stroke] == notes[index].channel)
                shared[index] = next(own, found[0])
    return shared


def _extended(times_ms: Floats, known_ms: Floats, heard_ms: Floats) -> Floats:
    pace = (heard_ms[-1] - heard_ms[0]) / (known_ms[-1] - known_ms[0]) if len(known_ms) > 1 else 1.0
    beyond_ms = times_ms - np.clip(times_ms, known_ms[0], known_ms[-1])
    expected_ms: Floats = np.interp(times_ms, known_ms, heard_ms) + pace * beyond_ms
    return expected_ms


def _spacing_ms(heard_ms: Floats) -> Floats:
    padded_ms = np.pad(heard_ms, _REACH_CHORDS, "edge")
    return (padded_ms[2 * _REACH_CHORDS :] - padded_ms[: -2 * _REACH_CHORDS]) / (2 * _REACH_CHORDS)


def _in_order(
    expected_ms: Floats, reach_ms: Floats, worth: Floats, onsets_ms: Floats
) -> list[tuple[int, int]]:
    """The pairs of one key's notes and strokes that keep both in order and lie closest."""
    totals = np.zeros((len(expected_ms) + 1, len(onsets_ms) + 1), np.float32)
    for at in range(len(expected_ms)):
        gains = worth[at] * (1 - np.abs(onsets_ms - expected_ms[at]) / reach_ms[at])
        totals[at + 1, 1:] = np.maximum.accumulate(np.maximum(totals[at, 1:], totals[at, :-1] + gains))
    pairs = []
    note, stroke = len(expected_ms), len(onsets_ms)
    while note and stroke:
        if totals[note, stroke] == totals[note, stroke - 1]:
            stroke -= 1
        elif totals[note, stroke] == totals[note - 1, stroke]:
            note -= 1
        else:
            note, stroke = note - 1, stroke - 1
            pairs.append((note, stroke))
    return pairs
