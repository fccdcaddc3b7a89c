"""How a piece's notes are marked, and what lies next to them in their voice."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from pdmfile.piece import DART_COLUMNS, Note, Piece
from rules.arithmetic import clamped

CONTRAST_GAPS_MS = ((30, 0), (200, 16.5), (400, 10.5), (600, 0))  # by a note's length in ms

STACCATO_MARKS = frozenset({"staccato", "staccatissimo"})
SLUR_MARKS = frozenset({"legato", "slur-end"})
_STACCATO_COLUMN = DART_COLUMNS.index("staccato")
_ORNAMENTS = frozenset({"ornament", "trill", "turn", "mordent", "tremolo"})
_STRESSES = frozenset({"accent", "marcato", "sforzando"})
_ROUNDING_MS = 2  # Director Musices rounds times and lengths apart
_LONGEST_NEIGHBOUR_MS, _MAX_SEARCH = 8000, 256  # bound a note's cost during play


def is_inner_stroke(note: Note) -> bool:
    """Whether it is a stroke of an ornament that goes on. Only the last is released as the note is."""
    return not (note.marks.isdisjoint(_ORNAMENTS) or any(note.dart))


def marks_of(note: Note) -> frozenset[str]:
    """The marks that bear on a note's touch, whether a score or a column gave them."""
    if is_inner_stroke(note):
        return note.marks & _STRESSES
    return note.marks | {"staccato"} if note.dart[_STACCATO_COLUMN] else note.marks


def is_staccato(note: Note) -> bool:
    return not marks_of(note).isdisjoint(STACCATO_MARKS)


def ioi_ms(note: Note) -> float:
    """In nominal time. A rest ends it as an onset does."""
    return note.ioi_ms or note.length_ms


class Surroundings:
    """For a completed piece. A rest parts a note from its neighbour."""

    def __init__(self, piece: Piece) -> None:
        self._notes = piece.notes

    def context(self, note: Note) -> str:
        """Whether a staccato is isolated, or in a run."""
        return "run" if any(map(is_staccato, self._before(note) + self._after(note))) else "isolated"

    def contour(self, note: Note) -> str | None:
        """How the line goes on, to the nearest pitch: repeated, rising or falling. None before a rest."""
        step = min((other.pitch - note.pitch for other in self._after(note)), key=abs, default=None)
        return None if step is None else "rising" if step > 0 else "falling" if step else "repeated"

    def leads_up(self, note: Note) -> bool:
        """Whether it rises by a semitone, and was not reached by one from below."""
        rises = any(other.pitch == note.pitch + 1 for other in self._after(note))
        return rises and not any(other.pitch == note.pitch - 1 for other in self._before(note))

    def contrast_gap_ms(self, note: Note) -> float:
        """Duration-contrast-articulation at k = 1, for a file that has no such column."""
        if is_staccato(note) or is_inner_stroke(note) or note.marks & SLUR_MARKS or "repeated" in note.marks:
            return 0.0
        ends_a_slur = any("legato" in other.marks for other in self._before(note))
        return 0.0 if ends_a_slur else clamped(note.length_ms, CONTRAST_GAPS_MS)

    def _before(self, note: Note) -> list[Note]:
        earlier = self._starting(note, note.time_ms - _LONGEST_NEIGHBOUR_MS, note.time_ms - _ROUNDING_MS)
        return [
            other for other in earlier if abs(other.time_ms + ioi_ms(other) - note.time_ms) <= _ROUNDING_MS
        ]

    def _after(self, note: Note) -> list[Note]:
        next_ms = note.time_ms + ioi_ms(note)
        return self._starting(note, next_ms - _ROUNDING_MS, next_ms + _ROUNDING_MS)

    def _starting(self, note: Note, first_ms: float, last_ms: float) -> list[Note]:
        """The other notes of its voice that start in a span, but for grace notes."""
        time_ms = attrgetter("time_ms")
        end = bisect_right(self._notes, last_ms, key=time_ms)
        start = max(end - _MAX_SEARCH, bisect_left(self._notes, first_ms, key=time_ms))
        return [
            other
            for other in self._notes[start:end]
            if other.voice == note.voice and other is not note and "grace" not in other.marks
        ]
