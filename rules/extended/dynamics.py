"""Written dynamics, hairpins and accents. They hold for drums too."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence

import numpy as np

from rules.context.arrays import floats
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.words import LASTING
from scores.limits import SAME_MS
from scores.model import Direction, Score

LEVELS_DB = {"pppp": -9.0, "ppp": -7.5, "pp": -5.5, "p": -3.0, "mp": -1.5}
LEVELS_DB |= {"mf": 0.0, "f": 2.0, "ff": 3.8, "fff": 5.2, "ffff": 6.2}
HAIRPIN_DB = (
    (0, 1000, 3000, 8000, 20_000),
    (0.5, 1.2, 2.7, 4.0, 6.0),
)  # by its ms, where it leads to no mark
WORD_SPAN_MS = 8000.0  # a plain "cresc." with no dashes goes on this long, unless it has somewhere to go
REACH_MS = 24_000.0  # the next mark, or the end, is within reach if it comes this soon
ARRIVAL_MS = 2500.0  # a mark this soon after a hairpin is where it leads
ON_THE_WAY = 0.75  # the most of the way to a later mark that it goes
SETTLING_MS = 6000.0  # after a passing swell the level goes back over this time,
FORGETTING_MS = 30_000.0  # and after a long one that nothing follows, too slowly to be heard as a change
SPARSE_SHARE = 0.5  # a singer with fewer marks than this share of another part's also follows that part's
ACCENTS_DB = {"tenuto": 0.8, "accent": 2.0, "marcato": 2.8, "sforzando": 3.5}

_LASTING = re.compile(r"(?:s?f+z?(?=p))?(p+|f+|m[pf])")  # of "fp" and "sfpp", the soft part stays
_HAIRPINS = {"crescendo": 1.0, "diminuendo": -1.0}

formulas = Formulas()


@formulas.add("dynamics")
def dynamics(context: Context) -> Deltas:
    score = context.score
    onsets_ms, level_db = floats(note.onset_ms for note in score.notes), np.zeros(len(score.notes))
    voices = np.array([note.voice for note in score.notes])
    for voice, corners in enumerate(level_curves(score)):
        level_db[voices == voice] = np.interp(onsets_ms[voices == voice], *np.transpose(corners))
    return Deltas(level_db=level_db.round(1).tolist())


def level_curves(score: Score) -> list[list[tuple[float, float]]]:
    """The corners of each voice's written level, as (time in ms, dB)."""
    marks = [d for d in score.directions if d.kind in _HAIRPINS or written_db(d) is not None]
    finish_ms = score.notes[-1].onset_ms if score.notes else 0.0
    staves = [(voice.part, voice.staff) for voice in score.voices]
    curves = {
        staff: _curve(_heeded(score, marks, *staff) if marks else [], finish_ms) for staff in set(staves)
    }
    return [curves[staff] for staff in staves]


@formulas.add("accents")
def accents(context: Context) -> Deltas:
    notes = context.score.notes
    by_marks = {
        marks: max((ACCENTS_DB.get(m, 0.0) for m in marks), default=0.0) for marks in {n.marks for n in notes}
    }
    return Deltas(level_db=[by_marks[note.marks] for note in notes])


def written_db(mark: Direction) -> float | None:
    """The level that holds after a mark; None for a sforzando and for anything that is no dynamic."""
    lasting = _LASTING.fullmatch(mark.text) if mark.kind == "dynamic" else None
    return LEVELS_DB[lasting[1][:4]] if lasting else None


def _heeded(score: Score, marks: list[Direction], part: int, staff: int) -> list[Direction]:
    """A staff heeds all its part's marks, but its own first. A part with none follows the most marked."""
    counts = Counter(mark.part for mark in marks)
    ((leader, most),) = counts.most_common(1)
    sung = any(voice.sung for voice in score.voices if voice.part == part)
    follows = not counts[part] or (sung and counts[part] < SPARSE_SHARE * most)
    heeded = [mark for mark in marks if mark.part in (part, None) or (follows and mark.part == leader)]
    # Of the marks at one place the last one wins, and a hairpin starts from the level.
    return sorted(heeded, key=lambda d: (d.onset_ms, d.kind in _HAIRPINS, d.part == part, d.staff == staff))


def _curve(marks: Sequence[Direction], finish_ms: float) -> list[tuple[float, float]]:
    """Return the level's corners, as (time in ms, dB)."""
    levels = [(mark.onset_ms, db) for mark in marks if (db := written_db(mark)) is not None]
    marks_ms = [mark.onset_ms for mark in marks]
    corners, last_written_db = [(-1.0, 0.0)], 0.0
    for mark in marks:
        start_ms = mark.onset_ms - SAME_MS
        kept = bisect_right(corners, start_ms, key=lambda corner: corner[0])
        now_db = float(np.interp(start_ms + SAME_MS / 2, *np.transpose(corners[kept - 1 :])))
        corners[kept:] = [(start_ms, now_db)]
        if (level_db := written_db(mark)) is not None:
            corners.append((start_ms, last_written_db := level_db))
            continue
        following = bisect_right(marks_ms, mark.onset_ms + SAME_MS)
        next_ms = marks_ms[following] if following < len(marks) else finish_ms
        coming = bisect_left(levels, (mark.onset_ms + SAME_MS, -np.inf))
        ahead = levels[coming] if coming < len(levels) else None
        if ahead and _HAIRPINS[mark.kind] * (ahead[1] - last_written_db) <= 0:
            ahead = None
        corners += _swell(mark, now_db, last_written_db, next_ms, ahead, is_last=following == len(marks))
    return corners


def _swell(
    mark: Direction,
    now_db: float,
    base_db: float,
    next_ms: float,
    ahead: tuple[float, float] | None,
    *,
    is_last: bool,
) -> list[tuple[float, float]]:
    """The corners of a hairpin or word. `ahead` is the next dynamic, if it lies in that direction."""
    sign, lasting = _HAIRPINS[mark.kind], bool(LASTING.search(mark.text))
    reaches = next_ms - (mark.end_ms or mark.onset_ms) <= REACH_MS
    leads = reaches and ((ahead is not None and ahead[0] <= next_ms) or (is_last and sign < 0))
    whole = lasting or leads
    end_ms = mark.end_ms or (next_ms if whole else min(next_ms, mark.onset_ms + WORD_SPAN_MS))
    end_ms = max(end_ms, mark.onset_ms)
    goal_db = now_db + sign * float(np.interp(end_ms - mark.onset_ms, *HAIRPIN_DB))
    if ahead and sign * (ahead[1] - now_db) > 0:
        if ahead[0] < end_ms + ARRIVAL_MS:
            goal_db = ahead[1]
        elif ahead[0] < end_ms + REACH_MS:  # it must leave something for that mark to add
            goal_db = now_db + sign * min(abs(goal_db - now_db), ON_THE_WAY * abs(ahead[1] - now_db))
    goal_db = min(max(goal_db, LEVELS_DB["pppp"]), LEVELS_DB["ffff"])
    long = bool(mark.text) or end_ms - mark.onset_ms >= WORD_SPAN_MS
    if lasting or leads or (long and reaches):
        return [(end_ms, goal_db)]
    return [(end_ms, goal_db), (end_ms + (FORGETTING_MS if long else SETTLING_MS), base_db)]
