"""Duration contrast, double duration, duration care and inégales (Friberg 1991)."""

from rules.arithmetic import clamped, longer, rounded, same
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.context.line import Line

CONTRAST = ((30, 0), (200, -11), (400, -7), (600, 0))  # by a note's length in ms
CONTRAST_MS = 1.5
CONTRAST_DB = 0.075

DOUBLE_UNDER_MS = 1000.0
DOUBLE_SHARE = 0.12

CARE_UNDER_MS, CARE_MS = 100.0, 10.0

SWING_SHARE = 0.11  # of the meter's unit
SWING_ROOM_MS = 50.0
COMPOUND_BEATS = (6, 9, 12)

formulas = Formulas()


@formulas.add("duration-contrast")
def duration_contrast(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        return [n + CONTRAST_MS * c for n, c in zip(line.lengths_ms, _contrasts(line), strict=True)]

    def changes_db(line: Line) -> list[float]:
        return [CONTRAST_DB * c for c in _contrasts(line)]

    return from_lines(context, performed_ms=performed_ms, changes_db=changes_db)


def _contrasts(line: Line) -> list[float]:
    c = [
        0.0 if p is None else clamped(n, CONTRAST) for n, p in zip(line.lengths_ms, line.pitches, strict=True)
    ]
    for i in _short_after_long(line):
        c[i - 1] = c[i] = 0.0
    return c


@formulas.add("double-duration")
def double_duration(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_evened_ms)


def _evened_ms(line: Line) -> list[float]:
    d = list(line.lengths_ms)
    for i in _short_after_long(line):
        d[i - 1] -= DOUBLE_SHARE * line.lengths_ms[i]
        d[i] += DOUBLE_SHARE * line.lengths_ms[i]
    return d


def _short_after_long(line: Line) -> list[int]:
    """The notes that are half as long as the note before, and have a longer note next."""
    n = line.lengths_ms
    return [
        i
        for i in range(1, len(line) - 1)
        if longer(n[i + 1], n[i])
        and longer(DOUBLE_UNDER_MS, n[i])
        and (same(2 * n[i], n[i - 1]) or rounded(2 * n[i]) == rounded(n[i - 1]) > 0)
        and line.are_notes(i - 1, i + 1)
    ]


@formulas.add("duration-care")
def duration_care(context: Context) -> Deltas:
    def performed_ms(line: Line) -> list[float]:
        n, changes_ms = line.lengths_ms, [0.0] * len(line)
        for i in range(1, len(line) - 1):
            if longer(min(CARE_UNDER_MS, n[i - 1], n[i + 1]), n[i]) and line.are_notes(i, i + 1):
                changes_ms[i - 1] -= CARE_MS
                changes_ms[i] += CARE_MS
        return line.changed_ms(changes_ms)

    return from_lines(context, performed_ms=performed_ms)


@formulas.add("inegales")
def inegales(context: Context) -> Deltas:
    return from_lines(context, performed_ms=_swung_ms)


def _swung_ms(line: Line) -> list[float]:
    d = list(line.lengths_ms)
    beat = 0.0
    for i, segment in enumerate(line.segments):
        if segment.beat is not None:
            beat = segment.beat
        elif segment.bar is not None:
            beat = 0.0
        off_beat = same(beat % 1 * segment.unit_ms, segment.unit_ms / 2)
        if i > 0 and off_beat and segment.meter[0] not in COMPOUND_BEATS:
            a = SWING_SHARE * segment.unit_ms
            if longer(d[i - 1] - a, SWING_ROOM_MS) and not longer(a, segment.length_ms / 2):
                d[i - 1] += a
                d[i] -= a
        beat += segment.length_ms / segment.unit_ms
    return d
