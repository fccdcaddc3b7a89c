"""The way that a player took through a piece, and the piece cut to it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Protocol, TypeVar

from pdmfile.piece import Piece

Span = tuple[float, float]  # from one nominal time to before another

_SAME_LENGTH = 0.02
_DECIMALS = 3


class Timed(Protocol):
    @property
    def time_ms(self) -> float: ...


T = TypeVar("T", bound=Timed)


def repeats_of(piece: Piece) -> list[Span]:
    """The spans that can be left out: from a bar to where a repeat or a jump brings it again."""
    bars = piece.bars
    lengths_ms = [after.time_ms - bar.time_ms for bar, after in pairwise(bars)]
    lengths_ms.append(lengths_ms[-1] if lengths_ms else 0.0)
    visits: dict[int, list[int]] = {}
    spans = []
    for at, bar in enumerate(bars):
        earlier = visits.setdefault(bar.number, [])
        if at and bar.number <= bars[at - 1].number:
            # The halves of a bar that a repeat sign splits may share a number.
            alike = (
                i
                for i in reversed(earlier)
                if math.isclose(lengths_ms[i], lengths_ms[at], rel_tol=_SAME_LENGTH)
            )
            if (first := next(alike, None)) is not None:
                spans.append((bars[first].time_ms, bar.time_ms))
        earlier.append(at)
    return spans


def spliced(piece: Piece, spans: Sequence[Span]) -> tuple[Piece, list[int]]:
    """The spans joined end to end, and for each of their notes its index in `piece`."""
    sources = [index for span in spans for index in _within(piece.notes, span)]
    if list(spans) == [(0.0, math.inf)]:
        return piece, sources
    cut = replace(
        piece,
        notes=_joined(piece.notes, spans),
        tempo_deltas=_joined(piece.tempo_deltas, spans, lasting=True),
        bars=_joined(piece.bars, spans, lasting=True),
        meters=_joined(piece.meters, spans, lasting=True),
        tempos=_joined(piece.tempos, spans, lasting=True),
        chords=_joined(piece.chords, spans, lasting=True),
        phrases=_joined(piece.phrases, spans),
        pedals=_joined(piece.pedals, spans),
        midi=_joined(piece.midi, spans),
        unknown=(),
    )
    return cut, sources


def _within(events: Sequence[Timed], span: Span) -> range:
    start, end = (bisect_left(events, time_ms, key=lambda event: event.time_ms) for time_ms in span)
    return range(start, end)


def _joined(events: Sequence[T], spans: Sequence[Span], *, lasting: bool = False) -> tuple[T, ...]:
    """With `lasting`, each span starts with the event that was in force there."""
    joined: list[T] = []
    offset_ms = 0.0
    for start_ms, end_ms in spans:
        indices = _within(events, (start_ms, end_ms))
        in_force = bisect_right(events, start_ms, key=lambda event: event.time_ms) - 1
        for index in [in_force, *indices] if lasting and 0 <= in_force < indices.start else indices:
            time_ms = round(offset_ms + max(0.0, events[index].time_ms - start_ms), _DECIMALS)
            joined.append(replace(events[index], time_ms=time_ms))  # type: ignore[type-var]
        offset_ms += end_ms - start_ms
    return tuple(joined)
