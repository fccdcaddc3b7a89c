"""Phrases as spans of time, and as marks on their first and last segments."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scores.limits import SAME_MS
from scores.model import Phrase, Segment


def phrase_spans(segments: Sequence[Segment], level: int) -> list[tuple[int, int]]:
    """Pair each start of `level` with the first later end, or else with the voice's last segment."""
    spans = []
    end = len(segments) - 1
    for index in range(len(segments) - 2, -1, -1):
        if level in segments[index].phrase_starts:
            spans.append((index, end))
        if level in segments[index].phrase_ends:
            end = index
    return spans[::-1]


def written_phrases(voices: Iterable[Sequence[Segment]]) -> tuple[Phrase, ...]:
    """Return each level's phrases as the first voice that marks that level has them."""
    phrases: list[Phrase] = []
    taken: set[int] = set()
    for segments in voices:
        marked = {level for segment in segments for level in segment.phrase_starts}
        for level in marked - taken:
            for start, end in phrase_spans(segments, level):
                taken.add(level)
                end_ms = segments[end].onset_ms + segments[end].length_ms
                phrases.append(Phrase(level=level, onset_ms=segments[start].onset_ms, end_ms=end_ms))
    return tuple(sorted(phrases, key=lambda phrase: (phrase.onset_ms, phrase.level)))


def with_phrases(
    segments: Sequence[Segment], phrases: Iterable[Phrase], levels: frozenset[int]
) -> tuple[Segment, ...]:
    """Replace the marks of `levels` with those of `phrases`, on each one's first and last note.

    A phrase in which the voice has under two notes has no shape, and leaves no mark.
    """
    sounding = [index for index, segment in enumerate(segments) if segment.pitches]
    onsets_ms = [segments[index].onset_ms for index in sounding]
    starts: dict[int, set[int]] = defaultdict(set)
    ends: dict[int, set[int]] = defaultdict(set)
    for phrase in phrases:
        first = bisect_left(onsets_ms, phrase.onset_ms - SAME_MS)
        last = bisect_left(onsets_ms, phrase.end_ms - SAME_MS) - 1
        if phrase.level in levels and first < last:
            starts[sounding[first]].add(phrase.level)
            ends[sounding[last]].add(phrase.level)
    return tuple(
        replace(
            segment,
            phrase_starts=segment.phrase_starts - levels | starts[index],
            phrase_ends=segment.phrase_ends - levels | ends[index],
        )
        if index in starts or index in ends or segment.phrase_starts or segment.phrase_ends
        else segment
        for index, segment in enumerate(segments)
    )
