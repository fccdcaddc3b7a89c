"""Which note of a recording plays which note of a piece."""

import math
import os
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from pdmfile.completion import completed
from pdmfile.piece import DRUM_CHANNEL, Note, Piece
from rules.loading import Progress, Source, load_piece, locate
from rules.training.alignment import following
from rules.training.alignment.following import Floats
from rules.training.alignment.pairing import UNPAIRED, paired, with_unisons
from rules.training.alignment.route import Span, repeats_of, spliced
from scores.errors import ScoreError
from scores.midi.played import PlayedNote, played_notes

MIN_NOTES = 8
MAX_CELLS = 500_000_000  # chords times played notes, a byte each
_MIN_AGREEMENT = 0.6
_TUNE_NOTES, _TUNE_EXTRA = 30, 0.1


@dataclass(frozen=True)
class Alignment:
    piece: Piece  # completed, and cut to what was played: without the repeats left out, for instance
    played: tuple[PlayedNote, ...]  # in order of onset, without drums
    strokes: tuple[int | None, ...]  # for each note of `piece`, its index in `played`; a unison shares one
    sources: tuple[int, ...]  # for each note of `piece`, its index in the piece before it was cut
    repeats_left_out: int = 0
    leaps: int = 0  # other jumps: cuts, restarts, and repeats that the score does not show

    @cached_property
    def pairs(self) -> list[tuple[Note, PlayedNote]]:
        """In the order of the piece."""
        both = zip(self.piece.notes, self.strokes, strict=True)
        return [(note, self.played[stroke]) for note, stroke in both if stroke is not None]

    @cached_property
    def missing(self) -> list[Note]:
        """The written notes that were not played. An ornament may be played in any way."""
        both = zip(self.piece.notes, self.strokes, strict=True)
        return [note for note, stroke in both if stroke is None and _is_written(note)]

    @cached_property
    def extra(self) -> list[PlayedNote]:
        used = set(self.strokes)
        return [note for index, note in enumerate(self.played) if index not in used]

    @property
    def agreement(self) -> float:
        """From 0 to 1: the paired notes' share of the written and the played notes together."""
        found = 2 * (len(self.played) - len(self.extra))
        return found / (found + len(self.missing) + len(self.extra)) if found else 0.0

    @property
    def is_same_piece(self) -> bool:
        """The notes agree, or else nearly all that were played are written, as with a melody alone."""
        is_tune = len(self.played) >= _TUNE_NOTES and len(self.extra) <= _TUNE_EXTRA * len(self.played)
        return is_tune or self.agreement >= _MIN_AGREEMENT


def align(piece: Piece, played: Sequence[PlayedNote]) -> Alignment:
    """Pair a recording with a piece, however badly they agree. Raises ScoreError if they are too long.

    The player may leave out any repeat, start late, stop early, make a cut or go back.
    """
    piece = completed(piece)
    strokes = tuple(sorted((n for n in played if n.channel != DRUM_CHANNEL), key=lambda n: n.onset_ms))
    notes = [note for note in piece.notes if note.channel != DRUM_CHANNEL]
    times_ms = np.unique([note.time_ms for note in notes if _is_written(note)])
    if not strokes or not len(times_ms):
        return Alignment(piece, strokes, (None,) * len(piece.notes), tuple(range(len(piece.notes))))
    if len(times_ms) * len(strokes) > MAX_CELLS:
        raise ScoreError(
            "too long to pair with the score (the limit is about 25,000 notes); take one movement"
        )
    pitches, onsets_ms = np.array([n.pitch for n in strokes]), np.array([n.onset_ms for n in strokes])
    repeats = {int(np.searchsorted(times_ms, span[1])): span for span in repeats_of(piece)}
    repeats = {chord: span for chord, span in repeats.items() if chord < len(times_ms)}
    firsts = {chord: int(np.searchsorted(times_ms, span[0])) for chord, span in repeats.items()}
    path = following.follow(notes, times_ms, firsts, pitches, onsets_ms)
    spans, places_ms = _route(piece, path, times_ms, repeats)
    cut, sources = spliced(piece, spans)
    keys = {(note.time_ms, note.pitch) for note in notes if _is_written(note)}
    exact = np.array(
        [key in keys for key in zip(times_ms[path.chords].tolist(), pitches.tolist(), strict=True)]
    )
    exact |= not exact.any()
    pitched = [index for index, note in enumerate(cut.notes) if note.channel != DRUM_CHANNEL]
    notes = [cut.notes[index] for index in pitched]
    found = paired(notes, pitches, onsets_ms, (places_ms[exact], onsets_ms[exact]))
    shared = dict(zip(pitched, with_unisons(notes, found, [n.channel for n in strokes]), strict=True))
    return Alignment(
        cut,
        strokes,
        tuple(None if shared.get(at, UNPAIRED) == UNPAIRED else shared[at] for at in range(len(cut.notes))),
        tuple(sources),
        int(path.skips.sum()) + any(span[1] == spans[0][0] for span in repeats.values()),
        int(path.leaps.sum()),
    )


def align_recording(
    score: Source,
    recording: str | os.PathLike[str],
    *,
    model: Path | None = None,
    progress: Progress | None = None,
) -> Alignment:
    """Pair a MIDI file with a score, whichever repeats it takes. Raises ScoreError for another piece."""
    played = [note for note in played_notes(recording) if note.channel != DRUM_CHANNEL]
    if len(played) < MIN_NOTES:
        raise ScoreError(f"{recording}: holds {len(played)} notes, and at least {MIN_NOTES} are needed")
    piece = load_piece(score, model=model, progress=progress)
    if progress:
        progress("Pairing the notes")
    try:
        best = align(piece, played)
    except ScoreError as fault:
        raise ScoreError(f"{recording}: {fault}") from None
    if best.repeats_left_out and locate(score).suffix.lower() != ".pdm":
        # Played straight through, a piece has other phrases, and both its first and second endings.
        straight = align(load_piece(score, repeats=False, model=model, progress=progress), played)
        if straight.agreement >= best.agreement and straight.leaps <= best.leaps:
            best = straight
    if not best.is_same_piece:
        raise ScoreError(
            f"{recording}: seems to be a recording of another piece than {os.fspath(score)}, "
            f"or in another key: only {best.agreement:.0%} of their notes agree"
        )
    return best


def _is_written(note: Note) -> bool:
    return note.channel != DRUM_CHANNEL and "ornament" not in note.marks


def _route(
    piece: Piece, path: following.Path, times_ms: Floats, repeats: dict[int, Span]
) -> tuple[list[Span], Floats]:
    """The spans that were played, and each played note's nominal time once they are joined."""
    places_ms = times_ms[path.chords]
    afters_ms = np.append(times_ms[1:], piece.length_ms)
    edges = [0, *np.flatnonzero(path.leaps | path.skips).tolist(), len(places_ms)]
    spans: list[Span] = []
    offset_ms = 0.0
    for first, end in pairwise(edges):
        chord, last = int(path.chords[first]), int(path.chords[end - 1])
        start_ms = repeats[chord][1] if chord in repeats else float(times_ms[chord])
        end_ms = float(afters_ms[last])
        if end < len(places_ms) and path.skips[end]:
            end_ms = repeats[int(path.chords[end])][0]
        if first == 0:
            start_ms = _bar_around(piece, start_ms)[0]
        if end == len(places_ms):
            end_ms = _bar_around(piece, float(times_ms[last]))[1]
        spans.append((start_ms, end_ms))
        places_ms[first:end] += offset_ms - start_ms
        offset_ms += end_ms - start_ms
    return spans, places_ms


def _bar_around(piece: Piece, time_ms: float) -> Span:
    starts_ms = [0.0, *(bar.time_ms for bar in piece.bars if 0 < bar.time_ms < piece.length_ms), math.inf]
    after = bisect_right(starts_ms, time_ms)
    return starts_ms[after - 1], starts_ms[after]
