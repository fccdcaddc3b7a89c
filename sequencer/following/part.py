"""The soloist's part as a row of chords."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from pdmfile.piece import Note, Piece
from rules.errors import SettingsError
from rules.voices import MELODY, voices_named
from sequencer.timeline import SNAP_MS, Timeline

_ROLL_STEP_MS = 60.0  # the notes of a rolled chord are written no further apart
_FIGURE_MS = 160.0  # a turn starts no earlier than this before its written note
_ORNAMENTS = frozenset({"trill", "turn", "mordent", "tremolo"})


@dataclass(slots=True)
class Chord:
    """The solo notes that are written together. A set of pitches is an integer with a bit for each."""

    position_ms: float
    end_ms: float  # of the longest note so far
    notes: dict[int, int] = field(default_factory=dict)  # each pitch's index in the piece
    pitches: int = 0
    ornaments: int = 0  # the pitches of a trill or the like, which may come any number of times
    is_grace: bool = True
    is_rolled: bool = False
    opens_bar: bool = False
    rest_ms: float = 0.0  # the part's silence before it
    other_ways: tuple[int, ...] = ()  # the chords that follow it on other passes of a repeat


class Part:
    def __init__(self, timeline: Timeline, name: str) -> None:
        """Raises SettingsError unless the name is that of some notes, and leaves others to play."""
        self.timeline = timeline
        self.notes = frozenset(notes_named(name, timeline.piece))
        self.chords = _chords(timeline.piece.notes, self.notes)
        self.positions_ms = [chord.position_ms for chord in self.chords]
        self._add_ornaments()
        self._add_repeats()
        bar, end_ms = -1, 0.0
        for chord in self.chords:
            before, bar = bar, timeline.grid.index_at(chord.position_ms + SNAP_MS)
            chord.opens_bar = bar != before
            chord.rest_ms, end_ms = max(0.0, chord.position_ms - end_ms), chord.end_ms

    def at(self, position_ms: float) -> int:
        """The last chord at or before a position, or -1."""
        return bisect_right(self.positions_ms, position_ms) - 1

    def bar_of(self, index: int) -> int:
        return self.timeline.grid.measure_at(self.positions_ms[index] + SNAP_MS).number

    def _add_ornaments(self) -> None:
        for index in self.notes:
            note = self.timeline.piece.notes[index]
            if note.marks & _ORNAMENTS or "ornament" in note.marks:
                last = max(0, self.at(note.time_ms + _FIGURE_MS * ("turn" in note.marks)))
                for chord in self.chords[max(0, self.at(note.time_ms)) : last + 1]:
                    chord.ornaments |= 1 << note.pitch

    def _add_repeats(self) -> None:
        """A written note has the same id on each pass. Where the passes part, a soloist may take either."""
        notes = self.timeline.piece.notes
        names: list[object] = [
            notes[min(chord.notes.values())].id or at for at, chord in enumerate(self.chords)
        ]
        followers: dict[object, dict[object, list[int]]] = defaultdict(dict)
        for at, (name, following) in enumerate(pairwise(names), 1):
            followers[name].setdefault(following, []).append(at)
        for at, (name, following) in enumerate(pairwise([*names, None])):
            self.chords[at].other_ways = tuple(
                next((way for way in ways if way > at), ways[-1])
                for other, ways in followers[name].items()
                if other != following
            )


def notes_named(name: str, piece: Piece) -> list[int]:
    """The notes of a completed piece's voices, whose names commas separate. Raises SettingsError."""
    found: set[int] = set()
    for word in name.split(","):
        voices = set(voices_named(word, piece))
        staves = {piece.tracks[v - 1].staff for v in voices if v != MELODY} if "staff" in word.lower() else ()
        for index, note in enumerate(piece.notes):
            voice = note.voice or 0
            # A hand keeps its voice across the staves, but a staff has just the notes written on it.
            if staves and (crossing := ("staff-below" in note.marks) - ("staff-above" in note.marks)):
                is_named = (piece.tracks[voice].staff or 1) + crossing in staves
            else:
                is_named = voice + 1 in voices or (note.melody and MELODY in voices)
            if is_named:
                found.add(index)
    if all("ornament" in piece.notes[index].marks for index in found):
        raise SettingsError(f"the part {name!r} has no notes")
    if len(found) == len(piece.notes):
        raise SettingsError(
            f"the part {name!r} is the whole piece, which leaves nothing to accompany it with"
        )
    return sorted(found)


def _chords(notes: tuple[Note, ...], indices: Collection[int]) -> list[Chord]:
    chords: list[Chord] = []
    last_ms = end_ms = -1.0
    for index in sorted(indices):
        note = notes[index]
        end_ms = max(end_ms, note.time_ms + note.length_ms)
        if "ornament" not in note.marks:
            rolled = "arpeggio" in note.marks and bool(chords) and chords[-1].is_rolled
            if not chords or note.time_ms - last_ms > (_ROLL_STEP_MS if rolled else SNAP_MS):
                chords.append(Chord(note.time_ms, end_ms))
            chord, last_ms = chords[-1], note.time_ms
            chord.notes.setdefault(note.pitch, index)
            chord.pitches |= 1 << note.pitch
            chord.is_grace &= "grace" in note.marks
            chord.is_rolled |= "arpeggio" in note.marks
        if chords:
            chords[-1].end_ms = end_ms
    return chords
