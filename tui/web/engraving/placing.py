"""When each drawn note and bar is played. A repeat plays one drawn bar several times."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pdmfile.grid import Grid
from pdmfile.piece import Piece
from pdmfile.values import ROUNDING_MS
from scores.model import Note
from tui.web.engraving.lines import NO_NOTE
from tui.web.engraving.signs import XML_ID

_GRACE_MS = 120.0  # how long a note of no length is lit
_ORNAMENT_MS = 600.0  # how far from its written place a note may be struck


class Visit(NamedTuple):
    number: int
    start_ms: float
    end_ms: float
    notes: list[Note]  # that start here


class Placing:
    def __init__(self, piece: Piece, notes: Sequence[Note], mei: Any) -> None:
        """`notes` are the score's as played, with the ids that they have in `mei`."""
        self._piece = piece
        self._strokes: dict[int, list[tuple[float, int]]] = defaultdict(list)
        for index, stroke in enumerate(piece.notes):
            self._strokes[stroke.pitch].append((stroke.time_ms, index))
        measures = list(mei.iterfind("music//measure"))
        homes = {note.get(XML_ID): at for at, measure in enumerate(measures) for note in measure.iter("note")}
        drawn = [note for note in notes if note.id in homes]
        self.share = len(drawn) / max(1, len(notes))  # of the notes, that were found in the drawing
        self.visits: dict[str, list[Visit]] = defaultdict(list)  # by the measure's id
        for at, visit in _visits(Grid(piece), drawn, homes, len(measures)):
            self.visits[measures[at].get(XML_ID)].append(visit)
        ties = {tie.get("startid", "")[1:]: tie.get("endid", "")[1:] for tie in mei.iter("tie")}
        self.times: dict[str, list[tuple[int, float, float]]] = defaultdict(list)  # by the head's id
        struck = {note.id for note in drawn}
        for note in drawn:
            end_ms = note.onset_ms + (note.length_ms or _GRACE_MS)
            entry = self._stroke_of(note), round(note.onset_ms, 2), round(end_ms, 2)
            chain = [note.id]
            while (following := ties.get(chain[-1])) and following not in struck and following not in chain:
                chain.append(following)
            for head in chain:
                self.times[head].append(entry)

    def _stroke_of(self, note: Note) -> int:
        """The nearest note of the piece at its pitch, in its own voice if there is a choice."""
        strokes = self._strokes[note.pitch]
        at = bisect_left(strokes, (note.onset_ms - ROUNDING_MS,))

        def distance_ms(stroke: tuple[float, int]) -> float:
            return abs(stroke[0] - note.onset_ms) + (self._piece.notes[stroke[1]].voice != note.voice)

        nearest = min(strokes[max(0, at - 1) : at + 4], key=distance_ms, default=None)
        return nearest[1] if nearest and distance_ms(nearest) < _ORNAMENT_MS else NO_NOTE


def _visits(
    grid: Grid, notes: Sequence[Note], homes: dict[str, int], count: int
) -> Iterator[tuple[int, Visit]]:
    """Yield each drawn measure's index as it is played. One with no onset goes by its neighbours."""
    found: list[dict[int, list[Note]]] = [{} for _ in grid.measures]
    for note in sorted(notes, key=lambda note: note.onset_ms):
        if note.length_ms:  # a grace note may be drawn in the bar before its main note's
            found[grid.index_at(note.onset_ms + ROUNDING_MS)].setdefault(homes[note.id], []).append(note)
    sounding = {at for drawn in found for at in drawn}
    last, number = -1, -1
    silent: dict[int, int] = {}  # where each bar with no onset is drawn, for a repeat that goes back to it
    for measure, drawn in zip(grid.measures, found, strict=True):
        if not drawn:  # the next drawn bar, unless several bars' rest is drawn as one
            following = max(0, last) if last + 1 in sounding or last + 1 >= count else last + 1
            earlier = silent.setdefault(measure.number, following)
            drawn = {earlier if measure.number <= number else following: []}
        number = measure.number
        later_ms = [starting[0].onset_ms for starting in list(drawn.values())[1:]]
        edges_ms = pairwise([measure.start_ms, *later_ms, measure.end_ms])
        for (last, starting), (start_ms, end_ms) in zip(drawn.items(), edges_ms, strict=True):
            if end_ms > start_ms:
                yield last, Visit(measure.number, start_ms, end_ms, starting)
