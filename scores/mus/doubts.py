"""What in a .mus file can be played, but is probably not what its writer meant."""

from collections.abc import Iterator, Sequence

from scores.limits import SAME_MS
from scores.model import Segment
from scores.mus.track import TRACK_KIND, Track
from scores.segments.pulse import pulse_of


def doubts(tracks: Sequence[Track]) -> Iterator[tuple[int, str]]:
    """Yield a line of the file, and what to warn of there."""
    for track in tracks:
        if tracks[0].head.symbol == TRACK_KIND != track.head.symbol:
            yield track.head.line, f"the word {track.head} starts a new track; a comment needs a ; before it"
        yield from track.doubts
        if "mm" not in track.first_note and track.tempos[0] != tracks[0].tempos[0]:
            yield track.lines[0], "the track starts with no mm, so it plays at 120, unlike the first track"
        for line, segment, following in zip(track.lines, track.segments, track.segments[1:], strict=False):
            if segment.tied and segment.pitches != following.pitches:
                yield line, "a tie leads to other pitches or a rest; the tied note is held in their place"
    yield from _endless_phrases(tracks)


def _endless_phrases(tracks: Sequence[Track]) -> Iterator[tuple[int, str]]:
    reported = set()
    for track in tracks:
        for level, index in _left_open(track.segments).items():
            reported.add(level)
            yield track.lines[index], f"a phrase of level {level} never ends, so it ends with its track"
    # The pulse takes an instant's phrase ends from the last track that has any, so it can miss one too.
    pulse = pulse_of(
        [[s for s in track.segments if s.phrase_starts or s.phrase_ends] for track in tracks], SAME_MS
    )
    for level, index in _left_open(pulse).items():
        if level not in reported:
            line = next(
                line
                for track in tracks
                for line, segment in zip(track.lines, track.segments, strict=True)
                if level in segment.phrase_starts and segment.onset_ms >= pulse[index].onset_ms
            )
            cause = "a later track's phrase-end at the same instant leaves that level out"
            yield (
                line,
                f"in tempo, a phrase of level {level} never ends, since {cause}; it ends with the piece",
            )


def _left_open(segments: Sequence[Segment]) -> dict[int, int]:
    """For each level that has one, the first segment whose phrase no later segment ends."""
    starts: dict[int, int] = {}
    for index, segment in enumerate(segments):
        for level in segment.phrase_ends:
            starts.pop(level, None)
        for level in sorted(segment.phrase_starts):
            starts.setdefault(level, index)
    return starts
