"""Written dynamics, hairpins and accents."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rules.playing.arrays import Floats, floats
from rules.rule import Deltas
from scores.limits import SAME_MS
from scores.model import Direction, Score

if TYPE_CHECKING:
    from rules.context import Context

LEVELS_DB = {"pppp": -10.0, "ppp": -8.0, "pp": -5.5, "p": -2.5, "mp": -1.0}
LEVELS_DB |= {"mf": 0.8, "f": 3.0, "ff": 5.0, "fff": 6.5, "ffff": 7.5}
RANGE_DB = (-10.0, 7.5)
HAIRPIN_DB = 3.0  # where no mark says how far it goes
FULL_HAIRPIN_MS = 2000.0  # a shorter one goes less far
WORD_SPAN_MS = 8000.0  # "cresc." with no dashes goes on at most this long
ARRIVAL_MS = 2500.0  # a mark this soon after a hairpin is where it leads
SETTLING_MS = 6000.0  # with no such mark, the level goes back over this time
ACCENTS_DB = {"accent": 2.0, "marcato": 3.0, "sforzando": 3.5, "tenuto": 0.8}

_LASTING = re.compile(r"(?:s?f+z?(?=p))?(p+|f+|m[pf])")  # of "fp" and "sfpp", the soft part stays
_HAIRPINS = {"crescendo": 1.0, "diminuendo": -1.0}


def dynamics(context: Context) -> Deltas:
    score = context.score
    onsets_ms = floats(note.onset_ms for note in score.notes)
    parts = np.array([score.voices[note.voice].part for note in score.notes])
    level_db = np.zeros(len(onsets_ms))
    for part in set(parts.tolist()):
        level_db[parts == part] = _curve_db(_marks_of(score, part), onsets_ms[parts == part])
    return Deltas(level_db=level_db.round(2).tolist())


def accents(context: Context) -> Deltas:
    return Deltas(
        level_db=[max((ACCENTS_DB.get(m, 0.0) for m in n.marks), default=0.0) for n in context.score.notes]
    )


def _marks_of(score: Score, part: int) -> list[Direction]:
    marks = [d for d in score.directions if d.kind in _HAIRPINS or _level_db(d) is not None]
    return [d for d in marks if d.part in (part, None)] or marks


def _level_db(mark: Direction) -> float | None:
    lasting = _LASTING.fullmatch(mark.text) if mark.kind == "dynamic" else None
    return LEVELS_DB[lasting[1][:4]] if lasting else None


def _curve_db(marks: Sequence[Direction], times_ms: Floats) -> Floats:
    levels = [(d.onset_ms, db) for d in marks if (db := _level_db(d)) is not None]
    levels_ms = [ms for ms, _ in levels]
    starts_ms = [d.onset_ms for d in marks]
    curve_db, written_db = np.zeros(len(times_ms)), 0.0
    now_db = 0.0
    points: list[tuple[float, float]] = [(-1.0, 0.0)]
    for mark in sorted(marks, key=lambda d: (d.onset_ms, d.kind != "dynamic")):
        start_ms = mark.onset_ms - SAME_MS
        kept = bisect_left(points, (start_ms, -np.inf))
        now_db = float(np.interp(start_ms, *zip(*points[max(0, kept - 1) :], strict=True)))
        points[kept:] = [(start_ms - SAME_MS, now_db)]
        if (db := _level_db(mark)) is not None:
            written_db = db
            points.append((start_ms, db))
            continue
        sign = _HAIRPINS[mark.kind]
        following = bisect_right(starts_ms, mark.onset_ms + SAME_MS)
        next_ms = starts_ms[following] if following < len(marks) else np.inf
        end_ms = mark.end_ms or min(next_ms, mark.onset_ms + WORD_SPAN_MS)
        goal_db = now_db + sign * HAIRPIN_DB * min(1.0, (end_ms - start_ms) / FULL_HAIRPIN_MS) ** 0.5
        at = bisect_right(levels_ms, mark.onset_ms + SAME_MS)
        if at < len(levels) and levels_ms[at] < end_ms + ARRIVAL_MS and sign * (levels[at][1] - now_db) > 0:
            goal_db = levels[at][1]
        points += [(end_ms, float(np.clip(goal_db, *RANGE_DB))), (end_ms + SETTLING_MS, written_db)]
    curve_db = np.interp(times_ms, *zip(*points, strict=True))
    return curve_db
