"""From a user's scores and MIDI recordings to examples that a model can learn from."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from pdmfile.completion import completed
from pdmfile.piece import Note
from rules.compiling.columns import tidy
from rules.compiling.compiler import paced_context
from rules.compiling.strokes import TIME_DECIMALS
from rules.context.context import Context
from rules.loading import load_piece, load_score, locate
from rules.training.alignment.aligner import Alignment, align_recording
from rules.training.targets import Playing, targets
from rules.training.training import Example
from scores.errors import ScoreError
from scores.model import Stroke

MIN_MEASUREMENTS = 16  # on each side

_Key = tuple[float, int, int | None]


def examples_from(
    pairs: Sequence[tuple[str, Path]], paired: Callable[[Path, Alignment], None]
) -> list[Example]:
    """Recordings of one score make one example, their mean. Raises ScoreError."""
    contexts: dict[tuple[Path, bool], Context] = {}
    playings: dict[tuple[Path, bool], list[Playing]] = defaultdict(list)
    for score, recording in pairs:
        path = locate(score).resolve()
        if (path, True) not in contexts:
            contexts[path, True] = _context(score, repeats=True)
        alignment = align_recording(score, recording)
        paired(recording, alignment)
        whole = completed(load_piece(score)).notes
        repeats = _comes_from(alignment, whole)
        if not repeats:
            whole = completed(load_piece(score, repeats=False)).notes
        if (path, repeats) not in contexts:
            contexts[path, repeats] = _context(score, repeats=repeats)
        playing = _playing(contexts[path, repeats], alignment, whole)
        if (
            min(len(t.values) for t in targets(contexts[path, repeats], [playing]).values())
            < MIN_MEASUREMENTS
        ):
            raise ScoreError(
                f"{recording}: too short to learn from; play at least {MIN_MEASUREMENTS + 1} notes in turn"
            )
        playings[path, repeats].append(playing)
    return [Example(contexts[key], targets(contexts[key], found)) for key, found in playings.items()]


def _context(score: str, *, repeats: bool) -> Context:
    context = paced_context(load_score(score, repeats=repeats))
    if context.score.source == "recording":
        raise ScoreError(f"{score}: is a recording, not a score; give each SCORE before its PERFORMANCE.mid")
    if not context.is_open:
        raise ScoreError(f"{score}: has no notes but drums to learn from")
    return context


def _comes_from(alignment: Alignment, whole: Sequence[Note]) -> bool:
    return all(
        source < len(whole) and (whole[source].pitch, whole[source].dsl) == (note.pitch, note.dsl)
        for note, source in zip(alignment.piece.notes, alignment.sources, strict=True)
    )


def _playing(context: Context, alignment: Alignment, whole: Sequence[Note]) -> Playing:
    rows: dict[_Key, int] = {}
    for row, note in enumerate(context.notes.written):
        main = next((s for s in note.strokes if s.pitch == note.pitch), Stroke(note.pitch, 0.0, 0.0))
        rows[_key(max(0.0, note.onset_ms + main.offset_ms), note.pitch, note.voice)] = row
    table = np.full((3, len(context.notes)), np.nan)
    for source, stroke in zip(alignment.sources, alignment.strokes, strict=True):
        key = _key(whole[source].time_ms, whole[source].pitch, whole[source].voice)
        if stroke is not None and key in rows:
            played = alignment.played[stroke]
            table[:, rows[key]] = played.onset_ms, played.offset_ms, played.velocity
    return Playing(*table)


def _key(time_ms: float, pitch: int, voice: int | None) -> _Key:
    return tidy(time_ms, TIME_DECIMALS), pitch, voice
