"""The bars of a .mus track, from its bar numbers or else from its meter."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from scores.model import Bar, Segment
from scores.mus.track import Track


def is_numbered(track: Track) -> bool:
    return any(segment.bar is not None for segment in track.segments)


def barred_segments(track: Track) -> tuple[Segment, ...]:
    """Return the segments, with bars counted where the track numbers none. A new meter starts a bar."""
    if is_numbered(track):
        return tuple(track.segments)
    barred = []
    first_number, first_q, bar_q = 1, Fraction(0), Fraction(4)
    for index, (segment, onset_q) in enumerate(zip(track.segments, track.onsets_q, strict=True)):
        if index in track.meter_marks:
            first_number += ceil((onset_q - first_q) / bar_q)
            first_q, bar_q = onset_q, _bar_q(segment)
        passed, within_q = divmod(onset_q - first_q, bar_q)
        barred.append(segment if within_q else replace(segment, bar=first_number + passed))
    return tuple(barred)


def track_bars(track: Track, segments: Sequence[Segment]) -> Iterator[Bar]:
    """Yield every bar, also one that starts within a long note or rest and so has no mark."""
    marks = [(index, segment.bar) for index, segment in enumerate(segments) if segment.bar is not None]
    if marks[0][0] > 0:
        marks.insert(0, (0, marks[0][1] - 1))
    for (index, number), following in zip(marks, [*marks[1:], None], strict=True):
        onset_q, bar_q = track.onsets_q[index], _bar_q(segments[index])
        end_q = track.onsets_q[following[0]] if following else track.end_q
        count = ceil((end_q - onset_q) / bar_q)
        if following:
            count = min(count, max(1, following[1] - number))
        for passed in range(count):
            start_q = onset_q + passed * bar_q
            length_q = end_q - start_q if passed == count - 1 else bar_q
            is_pickup = start_q == 0 and following is not None and length_q < bar_q
            yield Bar(
                number=number + passed,
                onset_ms=_time_ms(track, start_q),
                onset_q=float(start_q),
                length_q=float(length_q),
                meter=segments[index].meter,
                skipped_q=float(bar_q - length_q) if is_pickup else 0.0,
            )


def _bar_q(segment: Segment) -> Fraction:
    return Fraction(4 * segment.meter[0], segment.meter[1])


def _time_ms(track: Track, place_q: Fraction) -> float:
    index = bisect_right(track.onsets_q, place_q) - 1
    segment = track.segments[index]
    return segment.onset_ms + float(place_q - track.onsets_q[index]) * segment.unit_ms * segment.meter[1] / 4
