"""A voice or the pulse, with the harmony under each of its segments."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rules.phrase_shapes import Span
from scores.limits import SAME_MS
from scores.model import Score, Segment
from scores.segments.phrase_marks import phrase_spans
from scores.spelling import pitch_class, triad_quality


@dataclass(frozen=True)
class Harmony:
    """A chord mark and the key in force there, as pitch classes."""

    onset_ms: float
    tones: tuple[int, ...]  # the root first
    quality: str | None  # "maj", "min" or "dim"; None for any other chord
    tonic: int | None  # None before the first key

    def above_root(self, pitch: int) -> int:
        return (pitch - self.tones[0]) % 12


def harmony_of(score: Score) -> tuple[Harmony, ...]:
    keys_ms = [key.onset_ms for key in score.keys]
    tonics = [None, *(pitch_class(key.tonic) for key in score.keys)]
    return tuple(
        Harmony(
            chord.onset_ms,
            tuple(map(pitch_class, chord.tones)),
            triad_quality(chord.tones),
            tonics[bisect_right(keys_ms, chord.onset_ms + SAME_MS)],
        )
        for chord in score.chords
    )


class Line:
    """What a KTH rule reads. Each list has one entry for each segment."""

    def __init__(self, segments: Sequence[Segment], harmony: Sequence[Harmony]) -> None:
        self.segments = segments
        self._phrases: dict[int, list[Span]] = {}
        self.onsets_ms = [segment.onset_ms for segment in segments]
        self.lengths_ms = [segment.length_ms for segment in segments]
        self.pitches = [segment.pitches[0] if segment.pitches else None for segment in segments]
        passed = [
            bisect_right(harmony, ms + SAME_MS, key=lambda mark: mark.onset_ms) for ms in self.onsets_ms
        ]
        self.chords = [harmony[count - 1] if count else None for count in passed]
        # A chord mark is carried by the first segment that starts at or after it.
        self.carries = [count > before for count, before in zip(passed, [0, *passed], strict=False)]
        # Semitones to the next segment; None unless both are notes.
        self.intervals = [
            None if pitch is None or following is None else following - pitch
            for pitch, following in zip(self.pitches, [*self.pitches[1:], None], strict=False)
        ]

    def __len__(self) -> int:
        return len(self.segments)

    def are_notes(self, first: int, last: int) -> bool:
        """Say whether all the segments from `first` to `last` exist and sound."""
        return first >= 0 and last < len(self.pitches) and None not in self.pitches[first : last + 1]

    def phrases(self, level: int) -> list[Span]:
        if level not in self._phrases:
            spans = phrase_spans(self.segments, level)
            self._phrases[level] = [(first, last, self.segments[last].phrase_ends) for first, last in spans]
        return self._phrases[level]

    def changed_ms(self, changes_ms: Iterable[float]) -> list[float]:
        """Each segment's length with a change in ms, which may take no more than half of it."""
        return [
            n + change if 2 * change > -n else n / 2
            for n, change in zip(self.lengths_ms, changes_ms, strict=True)
        ]
