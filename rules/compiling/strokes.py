"""Turning a written note into the key strokes that play it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pdmfile import piece
from rules.compiling.columns import tidy
from scores.model import Note

TIME_DECIMALS = 3
INNER_STROKE_DB, NEIGHBOUR_DB, SWELL_DB = -2.0, -1.0, 1.5


def struck(plain: piece.Note, note: Note, voicing_at: int | None) -> Iterator[piece.Note]:
    """Yield `plain`, the note as written, or else the strokes of its ornament.

    All strokes share its level, but for the voicing column, which is at `voicing_at`. Only the last is
    released as the note is, and only the first at the written pitch keeps its id.
    """
    if not note.strokes:
        yield plain
        return
    strokes = note.strokes
    main = next((index for index, stroke in enumerate(strokes) if stroke.pitch == note.pitch), 0)
    for index, stroke in enumerate(strokes):
        is_last = index == len(strokes) - 1
        marks = plain.marks if is_last else plain.marks - {"repeated"}
        next_offset_ms = (plain.ioi_ms or 0.0) if is_last else strokes[index + 1].offset_ms
        has_ioi = note.length_ms > 0 and next_offset_ms > stroke.offset_ms
        dsl = list(plain.dsl)
        if voicing_at is not None and index:
            lighter_db = _lighter_db(index / len(strokes), neighbour=stroke.pitch != note.pitch)
            dsl[voicing_at] = tidy(dsl[voicing_at] + lighter_db, 1)
        yield replace(
            plain,
            time_ms=tidy(max(0.0, note.onset_ms + stroke.offset_ms), TIME_DECIMALS),
            pitch=stroke.pitch,
            length_ms=tidy(stroke.length_ms, TIME_DECIMALS),
            dsl=tuple(dsl),
            dart=plain.dart if is_last else (0.0,) * len(plain.dart),
            id=plain.id if index == main or not plain.id else f"{plain.id}~{index + 1}",
            ioi_ms=tidy(next_offset_ms - stroke.offset_ms if has_ioi else stroke.length_ms, TIME_DECIMALS),
            marks=marks if index == main else marks | {"ornament"},
        )


def _lighter_db(progress: float, *, neighbour: bool) -> float:
    """After its first stroke an ornament is lighter, most of all off the written pitch, and swells."""
    return INNER_STROKE_DB + NEIGHBOUR_DB * neighbour + SWELL_DB * math.sin(math.pi * progress)
