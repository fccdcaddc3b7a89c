"""Each voice as a single line of notes, chords and rests, which is how the KTH rules see music."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pdmfile.piece import DRUM_CHANNEL
from scores.limits import SAME_MS
from scores.model import Note, Score, Segment
from scores.segments.phrase_marks import with_phrases, written_phrases
from scores.segments.pulse import pulse_of

_CHORD_SPREAD_MS = {"midi": 5.0, "recording": 35.0}  # by source: onsets this close are one chord
_NO_MARKS: frozenset[str] = frozenset()
_KEY_LIFT_SHARE = 0.2  # in a MIDI file, a gap under this share of the time to the next note is no rest


class Place(NamedTuple):
    """Where a note lies among its voice's segments."""

    first: int
    last: int  # where it is released: later than `first` only through a written tie
    share: float  # how much of that segment it fills: under 1 in a chord of longer notes, 0 for a grace note


@dataclass(frozen=True)
class Segmentation:
    voices: tuple[tuple[Segment, ...], ...]  # empty for the drums of a MusicXML or MIDI file
    pulse: tuple[Segment, ...]
    places: tuple[Place | None, ...]  # for each note of the score; None where its voice has no segments


def segmentation(score: Score) -> Segmentation:
    """Keep the segments that a voice has, and derive the others from its notes."""
    spread_ms = _CHORD_SPREAD_MS.get(score.source, SAME_MS)
    notes: list[list[Note]] = [[] for _ in score.voices]
    for note in score.notes:
        if note.length_ms > SAME_MS and score.voices[note.voice].channel != DRUM_CHANNEL:
            notes[note.voice].append(note)
    last_onset_ms = max((line[-1].onset_ms for line in notes if line), default=0.0)
    grid = _Grid(score)
    voices = [
        voice.segments or tuple(_derived(line, grid, spread_ms, last_onset_ms, score.source))
        for voice, line in zip(score.voices, notes, strict=True)
    ]
    pulse = pulse_of(voices, spread_ms)
    # Voices enter and leave a phrase at different times, so the pulse takes its marks from the phrase itself.
    changed = set(score.phrases).symmetric_difference(written_phrases(voices))
    if levels := frozenset(phrase.level for phrase in changed):
        pulse, *voices = (with_phrases(line, score.phrases, levels) for line in (pulse, *voices))
    return Segmentation(tuple(voices), pulse, tuple(_places(score, voices)))


class _Grid:
    """Makes segments that know their bar, beat and tempo."""

    def __init__(self, score: Score) -> None:
        self._bars, self._tempos = score.bars, score.tempos
        self._bars_ms = [bar.onset_ms for bar in score.bars]
        self._tempos_ms = [tempo.onset_ms for tempo in score.tempos]

    def segment(self, onset_ms: float, end_ms: float, notes: Sequence[Note] = ()) -> Segment:
        tempo = self._tempos[_in_force(self._tempos_ms, onset_ms)]
        onset_q = tempo.onset_q + (onset_ms - tempo.onset_ms) / tempo.quarter_ms
        bar = self._bars[_in_force(self._bars_ms, onset_ms)] if self._bars else None
        meter = bar.meter if bar else (4, 4)
        in_bar_q = onset_q - bar.onset_q + bar.skipped_q if bar else onset_q
        marks = notes[0].marks if notes else _NO_MARKS
        for note in notes[1:]:
            marks = marks if note.marks <= marks else marks | note.marks
        return Segment(
            onset_ms=onset_ms,
            length_ms=end_ms - onset_ms,
            pitches=tuple(sorted([note.pitch for note in notes], reverse=True)),
            marks=marks,
            bar=bar.number if bar and abs(bar.onset_ms - onset_ms) <= SAME_MS else None,
            beat=in_bar_q * meter[1] / 4,
            meter=meter,
            unit_ms=tempo.quarter_ms * 4 / meter[1],
        )


def _in_force(onsets_ms: Sequence[float], time_ms: float) -> int:
    return max(0, bisect_right(onsets_ms, time_ms + SAME_MS) - 1)


def _derived(
    notes: Sequence[Note], grid: _Grid, spread_ms: float, last_onset_ms: float, source: str
) -> Iterator[Segment]:
    """Yield a segment for each chord, cut at the next one, and a rest for each gap."""
    chords: list[list[Note]] = []
    for note in notes:
        if chords and note.onset_ms - chords[-1][0].onset_ms <= spread_ms:
            chords[-1].append(note)
        else:
            chords.append([note])
    if notes and notes[0].onset_ms > SAME_MS:
        yield grid.segment(0.0, notes[0].onset_ms)
    lift_share = 0.0 if source == "notation" else _KEY_LIFT_SHARE
    for index, chord in enumerate(chords):
        onset_ms = chord[0].onset_ms
        end_ms = max([note.onset_ms + note.length_ms for note in chord])
        if index + 1 < len(chords):
            next_ms = chords[index + 1][0].onset_ms
            rests = next_ms - end_ms > max(spread_ms, lift_share * (next_ms - onset_ms))
            end_ms = end_ms if rests else next_ms
        else:
            # A voice that drops out early rests to the end; one that is in the last chord just stops.
            rests = end_ms < last_onset_ms - spread_ms
            next_ms = last_onset_ms
        yield grid.segment(onset_ms, end_ms, chord)
        if rests:
            yield grid.segment(end_ms, next_ms)


def _places(score: Score, voices: Sequence[Sequence[Segment]]) -> Iterator[Place | None]:
    onsets_ms = [[segment.onset_ms for segment in segments] for segments in voices]
    for note in score.notes:
        segments = voices[note.voice]
        if not segments:
            yield None
            continue
        first = last = _in_force(onsets_ms[note.voice], note.onset_ms)
        if segments[first].tied:
            last = _in_force(onsets_ms[note.voice], note.onset_ms + note.length_ms - 2 * SAME_MS)
        yield Place(first, last, min(1.0, note.length_ms / segments[last].length_ms))
