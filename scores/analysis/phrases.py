"""Nested phrases: the strongest boundaries that leave spans of a musical size and regular length.

Level 5 is chosen first. Sections are then made of phrases, and phrases divided into halves and motifs.
"""

import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from scores.analysis.boundaries import Boundary, find_cues, strength
from scores.analysis.events import Event
from scores.analysis.grid import Grid, downbeat
from scores.model import Phrase, Score


class Size(NamedTuple):
    """A level's usual length lies between these two, since neither bars nor seconds tell it alone."""

    bars: float
    ms: float
    threshold: float  # the strength at which a boundary pays for itself


SIZES = {4: Size(16, 32_000, 4.0), 5: Size(4, 9_000, 2.2), 6: Size(2, 4_500, 1.2), 7: Size(1, 2_200, 1.1)}
SIZE_COST = 2.0  # for twice or half the usual length
ODD_BARS_COST = 0.8
UNEVEN_BARS_COST = 0.25  # for 6, 10 or 12 bars
SHIFT_COST = 0.6  # for starting at another place in the bar than the phrase before
LONGEST = 3.0  # times the usual length
SLOTS_IN_BAR = 4  # each keeps only its strongest boundary
LOOK_BACK = 64  # boundaries


@dataclass(frozen=True)
class Given:
    """What is already known of one level: the onsets where a phrase starts, and those where none does."""

    starts_ms: frozenset[float] = frozenset()
    barred_ms: frozenset[float] = frozenset()


def find_phrases(
    score: Score, events: list[Event], grid: Grid, given: dict[int, Given]
) -> tuple[Phrase, ...]:
    """Return phrases at every level, each level covering all the notes and lying within the one above."""
    first_ms = score.notes[0].onset_ms
    end_ms = max(note.onset_ms + max(note.length_ms, 1.0) for note in score.notes)
    places = {b.onset_ms: b for b in _candidates(score, events, grid) if b.onset_ms > first_ms}
    pinned = {ms for known in given.values() for ms in known.starts_ms if first_ms < ms < end_ms}
    places |= {ms: _boundary(ms, grid, 0.0) for ms in (pinned | {first_ms, end_ms}) - places.keys()}
    everywhere = sorted(places.values())

    def choose(level: int, among: list[Boundary], kept: list[Boundary]) -> list[Boundary]:
        fixed = {boundary.onset_ms for boundary in kept}
        fixed.update(*(known.starts_ms for other, known in given.items() if other <= level))
        barred = {ms for other, known in given.items() if other >= level for ms in known.barred_ms} - fixed
        allowed = [boundary for boundary in among if boundary.onset_ms not in barred]
        return _cheapest(allowed, fixed, SIZES[level], grid.metrical)

    chosen = {5: choose(5, everywhere, [everywhere[0], everywhere[-1]])}
    chosen[4] = choose(4, chosen[5], [everywhere[0], everywhere[-1]])
    chosen[6] = choose(6, everywhere, chosen[5])
    chosen[7] = choose(7, everywhere, chosen[6])
    phrases = [
        Phrase(level=level, onset_ms=start.onset_ms, end_ms=end.onset_ms)
        for level in SIZES
        for start, end in pairwise(chosen[level])
    ]
    return tuple(sorted(phrases, key=lambda phrase: (phrase.onset_ms, phrase.level)))


def _boundary(at_ms: float, grid: Grid, worth: float) -> Boundary:
    at_q = grid.to_q(at_ms)
    return Boundary(at_ms, grid.position(at_q), grid.bar_ms(at_q), worth)


def _candidates(score: Score, events: list[Event], grid: Grid) -> list[Boundary]:
    if not events:
        return []
    found = [_boundary(e.onset_ms, grid, strength(cues)) for e, cues in find_cues(score, events, grid)]
    slots = groupby(found, key=lambda boundary: int(boundary.position * SLOTS_IN_BAR))
    return [max(slot, key=lambda boundary: boundary.strength) for _, slot in slots]


def _usual_ms(size: Size, bar_ms: float) -> float:
    return math.sqrt(size.bars * bar_ms * size.ms)


def _bars_cost(bars: int, size: Size) -> float:
    if bars & (bars - 1) or (bars == 1 and size.bars > 2):
        return ODD_BARS_COST if bars % 2 else UNEVEN_BARS_COST
    return 0.0


def _cheapest(boundaries: list[Boundary], fixed: set[float], size: Size, metrical: bool) -> list[Boundary]:
    """Return the best chain from the first boundary to the last that passes through all the fixed ones."""
    starts = [(b.onset_ms, _usual_ms(size, b.bar_ms), b.position, downbeat(b.position)) for b in boundaries]
    bars_cost = cache(partial(_bars_cost, size=size))
    totals, links = [0.0], [0]
    earliest = 0
    for index, end in enumerate(boundaries[1:], start=1):
        end_ms, end_usual_ms, end_position, end_bar = starts[index]
        earliest = max(earliest, index - LOOK_BACK)
        while earliest < index - 1 and starts[earliest][0] < end_ms - LONGEST * end_usual_ms:
            earliest += 1
        total, link = math.inf, earliest
        for option in range(earliest, index):
            if totals[option] >= total:  # no cost is negative
                continue
            start_ms, usual_ms, position, bar = starts[option]
            cost = SIZE_COST * math.log2((end_ms - start_ms) / usual_ms) ** 2
            if metrical and totals[option] + cost < total:
                bars = end_bar - bar
                cost += bars_cost(bars)
                if (2 * (end_position - position) + 0.01) % (2 if bars > 1 else 1) > 0.02:
                    cost += SHIFT_COST
            if totals[option] + cost < total:
                total, link = totals[option] + cost, option
        totals.append(total + size.threshold - end.strength)
        links.append(link)
        if end.onset_ms in fixed:
            earliest = index
    chain = [len(boundaries) - 1]
    while chain[-1]:
        chain.append(links[chain[-1]])
    return [boundaries[index] for index in reversed(chain)]
