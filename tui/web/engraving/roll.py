"""A piano roll, in the same lines as an engraving, for music that has no notation."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from pdmfile.grid import Grid, Measure
from pdmfile.piece import Piece
from tui.web.engraving.lines import BarPass, Line

_LEFT, _RIGHT, _TOP = 700, 200, 500
_STEP = 420  # across, from one typical note to the next
_HEIGHT, _MOST_ROW = 4200, 150
_LEAST_RANGE = 18  # semitones
_LEAST_LENGTH = 60
_MOST_LINES_HELD = 8  # a note is drawn on no more than these


def roll_lines(piece: Piece, width: int) -> Iterator[Line]:
    grid, room = Grid(piece), width - _LEFT - _RIGHT
    gaps_ms = [b.time_ms - a.time_ms for a, b in pairwise(piece.notes) if b.time_ms - a.time_ms > 40]
    bar_ms = median(measure.end_ms - measure.start_ms for measure in grid.measures)
    line_ms = bar_ms * min(8, max(1, round(room / _STEP * median(gaps_ms or [500]) / bar_ms)))
    pitches = [note.pitch for note in piece.notes] or [60]
    margin = max(2, _LEAST_RANGE - max(pitches) + min(pitches)) // 2
    rows = range(max(pitches) + margin, min(pitches) - margin - 1, -1)
    onsets_ms = [note.time_ms for note in piece.notes]
    held: list[tuple[int, int]] = []  # each note that reaches this line, and the line where it began
    for number, measures in enumerate(_in_lines(grid.measures, line_ms)):
        start_ms, end_ms = measures[0].start_ms, measures[-1].end_ms
        held = [
            (index, first)
            for index, first in held
            if onsets_ms[index] + piece.notes[index].length_ms > start_ms + 1
            and number - first < _MOST_LINES_HELD
        ]
        held += ((n, number) for n in range(bisect_left(onsets_ms, start_ms), bisect_left(onsets_ms, end_ms)))
        scale = room / max(line_ms, end_ms - start_ms)
        yield _line(piece, measures, [index for index, _ in held], rows, scale, width)


def _in_lines(measures: Sequence[Measure], line_ms: float) -> Iterator[list[Measure]]:
    line: list[Measure] = []
    for measure in measures:
        if (
            line
            and measure.end_ms - line[0].start_ms > 1.3 * line_ms - (measure.end_ms - measure.start_ms) / 4
        ):
            yield line
            line = []
        line.append(measure)
    yield line


def _line(
    piece: Piece, measures: Sequence[Measure], indexes: Sequence[int], rows: range, scale: float, width: int
) -> Line:
    start_ms, end_ms = measures[0].start_ms, measures[-1].end_ms
    row = min(_MOST_ROW, _HEIGHT // len(rows))
    bottom = _TOP + row * len(rows)

    def x(time_ms: float) -> int:
        return round(_LEFT + scale * (min(end_ms, max(start_ms, time_ms)) - start_ms))

    def y(pitch: int) -> int:
        return _TOP + row * rows.index(pitch)

    shapes, bars, notes = [], [], []
    for pitch in (pitch for pitch in rows if pitch % 12 == 0):
        shapes.append(f'<path d="M{_LEFT} {y(pitch) + row // 2}H{x(end_ms)}" class="rule"></path>')
        shapes.append(f'<text x="100" y="{y(pitch) + row // 2 + 100}">C{pitch // 12 - 1}</text>')
    for measure in measures:
        left, right = x(measure.start_ms), x(measure.end_ms)
        shapes.append(f'<path d="M{left} {_TOP}V{bottom}M{right} {_TOP}V{bottom}" class="rule"></path>')
        shapes.append(f'<text x="{left + 60}" y="{_TOP - 100}">{measure.number}</text>')
        stops = [(round(measure.start_ms, 2), left), (round(measure.end_ms, 2), right)]
        bars.append(BarPass(number=measure.number, left=left, right=right, stops=stops))
    for head, index in enumerate(indexes):
        note = piece.notes[index]
        release_ms = note.time_ms + note.length_ms
        length = max(_LEAST_LENGTH, x(release_ms) - x(note.time_ms) - 30)
        size = f'x="{x(note.time_ms)}" y="{y(note.pitch)}" width="{length}" height="{max(row, 80)}"'
        shapes.append(f'<rect data-head="{head}" {size} rx="35"></rect>')
        notes.append((head, index, round(note.time_ms, 2), round(release_ms, 2)))
    height = bottom + 200
    drawing = f'<svg viewBox="0 0 {width} {height}" class="roll">{"".join(shapes)}</svg>'
    return Line(svg=drawing, width=width, height=height, top=_TOP, bottom=bottom, bars=bars, notes=notes)
