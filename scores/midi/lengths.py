"""Telling a written-out MIDI file from a recording, and giving its notes back their written lengths."""

import math
from bisect import bisect_left
from itertools import pairwise
from statistics import median

from scores.midi.played import Press

_GRID_TOLERANCE_Q = 0.011
_GRID_SHARE = 0.6  # of onsets; by chance about a quarter are that near to the grid
_GRIDS = (1, 2, 4, 3, 8, 6, 16, 12)  # divisions of a quarter note, the likeliest first
_SHORTEST_GATE = 0.78  # a note that sounds for less of its time is meant to be short
_USUAL_GATE = 0.89  # what we allow for where a voice shows no habit of its own
_LONGEST_GAP_Q = 1.0
_BLIP_Q = 1 / 16  # for a note of no length


def follows_grid(presses: list[Press]) -> bool:
    near = sum(any(_on(press.onset_q, grid, _GRID_TOLERANCE_Q) for grid in (8, 6)) for press in presses)
    return near >= _GRID_SHARE * len(presses)


def _on(time_q: float, grid: int, tolerance_q: float) -> bool:
    return abs(time_q - round(time_q * grid) / grid) <= tolerance_q


def restore_lengths(voice: list[Press], tick_q: float) -> None:
    """Lengthen the notes that a program wrote a little short, so as to part them from the next."""
    onsets_q = sorted({press.onset_q for press in voice})
    gate = _gate(voice, onsets_q)
    slack_q = min(2 * tick_q, 1 / 48) + 1e-9
    restruck_q: dict[int, float] = {}
    for press in reversed(voice):
        length_q = press.end_q - press.onset_q
        if not length_q:
            continue
        # Where notes are held in full, one that ends on the grid has its written length already.
        exact = gate > 0.97 and any(_on(press.end_q, grid, slack_q) for grid in (4, 3))
        gap_q = 0.0 if exact else min(length_q / min(gate, _USUAL_GATE) - length_q, _LONGEST_GAP_Q)
        latest_q = press.end_q + gap_q + slack_q
        if restruck_q.get(press.pitch, 0.0) >= press.end_q:
            latest_q = min(latest_q, restruck_q[press.pitch])
        press.end_q = _written_end(press.end_q, latest_q, onsets_q)
        restruck_q[press.pitch] = press.onset_q


def _gate(voice: list[Press], onsets_q: list[float]) -> float:
    """Return the share of the time to the next onset for which a voice's ordinary notes sound."""
    following_q = dict(pairwise(onsets_q))
    shares = [
        (press.end_q - press.onset_q) / (following_q[press.onset_q] - press.onset_q)
        for press in voice
        if press.onset_q in following_q
    ]
    return median([share for share in shares if _SHORTEST_GATE <= share <= 1.001] or [1.0])


def _written_end(end_q: float, latest_q: float, onsets_q: list[float]) -> float:
    """Return the likeliest end up to `latest_q`: a simple division of the beat, or another note's onset."""
    index = bisect_left(onsets_q, end_q)
    onset_q = onsets_q[index] if index < len(onsets_q) else math.inf
    for grid in _GRIDS:
        if grid > 4 and onset_q <= latest_q:
            return onset_q
        if (line_q := math.ceil(end_q * grid - 1e-9) / grid) <= latest_q:
            return line_q
    return end_q


def lengthen_blips(voice: list[Press]) -> None:
    """Give a note of no length that of its unison, which is how some programs write one, or else a little."""
    ends_q: dict[tuple[float, int], float] = {}
    for press in voice:
        ends_q[press.onset_q, press.pitch] = max(press.end_q, ends_q.get((press.onset_q, press.pitch), 0.0))
    for press in voice:
        if press.end_q == press.onset_q:
            press.end_q = max(ends_q[press.onset_q, press.pitch], press.onset_q + _BLIP_Q)
