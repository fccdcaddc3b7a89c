"""The pulse: one more voice, made from all the others, from which tempo is read."""

from collections.abc import Sequence
from operator import itemgetter

from scores.model import Segment


def pulse_of(voices: Sequence[Sequence[Segment]], spread_ms: float) -> tuple[Segment, ...]:
    """Return a segment for each instant at which a voice starts one. Onsets within `spread_ms` are one."""
    starts = [(segment, voice) for voice, segments in enumerate(voices) for segment in segments]
    if not starts:
        return ()
    starts.sort(key=lambda start: start[0].onset_ms)
    onsets_ms: list[float] = []
    instants: list[list[tuple[Segment, int]]] = []
    for start in starts:
        if not onsets_ms or start[0].onset_ms - onsets_ms[-1] > spread_ms:
            onsets_ms.append(start[0].onset_ms)
            instants.append([])
        instants[-1].append(start)
    ends_ms = [*onsets_ms[1:], max(segment.onset_ms + segment.length_ms for segment, _ in starts)]
    return tuple(map(_merged, instants, onsets_ms, ends_ms))


def _merged(instant: list[tuple[Segment, int]], onset_ms: float, end_ms: float) -> Segment:
    """Copy the highest note, of the last such voice; or the first voice's rest where all start rests."""
    last_first = instant[::-1]  # the sort keeps this order among equals
    segments = [segment for segment, _ in sorted(last_first, key=itemgetter(1))]
    top = segments[0]
    starts = ends = None
    for segment in segments:
        if segment.pitches and (not top.pitches or segment.pitches[0] >= top.pitches[0]):
            top = segment
        starts, ends = segment.phrase_starts or starts, segment.phrase_ends or ends
    return Segment(
        onset_ms=onset_ms,
        length_ms=end_ms - onset_ms,
        pitches=top.pitches,
        bar=top.bar,
        beat=top.beat,
        meter=top.meter,
        unit_ms=top.unit_ms,
        phrase_starts=starts or top.phrase_starts,
        phrase_ends=ends or top.phrase_ends,
    )
