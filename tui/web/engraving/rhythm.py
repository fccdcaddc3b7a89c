"""Spelling lengths as note values, dots, ties and tuplets. Lengths and places are in quarter notes."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from scores.errors import ScoreError

_PLAIN = [Fraction(8, 2**halvings) for halvings in range(10)]  # from a breve to a 256th
_DOTS = (Fraction(1), Fraction(3, 2), Fraction(7, 4))
_VALUES = {plain * factor: (plain, dots) for plain in _PLAIN for dots, factor in enumerate(_DOTS)}
_LONGEST_FIRST = sorted((length for length, (_, dots) in _VALUES.items() if dots < 2), reverse=True)
_MAX_TUPLET = 15


class Unwritable(ScoreError):
    def __init__(self) -> None:
        super().__init__("its rhythm has no ordinary notation")


class Span(NamedTuple):
    """A note or a rest, counted from its bar's first beat."""

    start_q: Fraction
    end_q: Fraction
    is_rest: bool


class Value(NamedTuple):
    """One written note or rest. Several for one span are tied."""

    span: Span
    start_q: Fraction
    end_q: Fraction
    plain_q: Fraction  # without its dots or its tuplet
    dots: int


class Run(NamedTuple):
    values: list[Value]
    tuplet: tuple[int, int] | None  # so many in the time of so many


def with_rests(notes: Sequence[Span], start_q: Fraction, end_q: Fraction, beat_q: Fraction) -> Iterator[Span]:
    """Fill the gaps between notes with rests, which are cut at their first and last beat."""
    for note in [*notes, None]:
        until_q = note.start_q if note else end_q
        for cut_q in (math.ceil(start_q / beat_q) * beat_q, until_q // beat_q * beat_q, until_q):
            if start_q < cut_q <= until_q:
                yield Span(start_q, cut_q, is_rest=True)
                start_q = cut_q
        if note:
            yield note
            start_q = note.end_q


def runs(spans: Sequence[Span], beat_q: Fraction) -> list[Run]:
    """Spell the spans of a bar, which follow one another without a gap. Raises Unwritable."""
    found: list[Run] = []
    waiting: list[Span] = []
    for span in spans:
        waiting.append(span)
        if _odd_part(span.end_q.denominator) > 1:
            continue
        count = _odd_part(math.lcm(*(each.end_q.denominator for each in waiting)))
        if count > _MAX_TUPLET:
            raise Unwritable
        usual = 2 ** (count.bit_length() - 1)
        if count > 1 or not found or found[-1].tuplet:
            found.append(Run([], (count, usual) if count > 1 else None))
        found[-1].values.extend(v for each in waiting for v in _values(each, Fraction(count, usual), beat_q))
        waiting = []
    if waiting:
        raise Unwritable
    return found


def _values(span: Span, stretch: Fraction, beat_q: Fraction) -> Iterator[Value]:
    start_q = span.start_q
    while start_q < span.end_q:
        left_q = (span.end_q - start_q) * stretch
        fitting = [length_q for length_q in _LONGEST_FIRST if length_q <= left_q]
        if left_q in _VALUES and (stretch > 1 or (not span.is_rest and _shows_beat(start_q, left_q, beat_q))):
            best = [left_q]
        elif span.is_rest:
            best = [length_q for length_q in fitting if _suits_rest(start_q, length_q, beat_q)]
        else:
            on_beat = [length_q for length_q in fitting if (start_q + length_q) % beat_q == 0]
            best = [length_q for length_q in on_beat if _shows_beat(start_q, length_q, beat_q)]
        if not (choices := best or fitting):
            raise Unwritable
        yield Value(span, start_q, start_q := start_q + choices[0] / stretch, *_VALUES[choices[0]])


def _shows_beat(start_q: Fraction, length_q: Fraction, beat_q: Fraction) -> bool:
    """Whether one value may stand for a note. Only a simple meter's plain syncopation crosses a beat."""
    if start_q % beat_q + length_q <= beat_q:
        return True
    if beat_q not in _PLAIN:
        return start_q % beat_q == length_q % beat_q == 0
    return start_q % beat_q == 0 or (2 * start_q % beat_q == 0 and length_q in (beat_q, beat_q * 3 / 2))


def _suits_rest(start_q: Fraction, length_q: Fraction, beat_q: Fraction) -> bool:
    if length_q < beat_q:
        return length_q in _PLAIN and start_q % beat_q % length_q == 0
    return length_q / beat_q in (1, 2, 4) and start_q % length_q == 0


def _odd_part(number: int) -> int:
    return number // (number & -number)
