"""A recording as arrays, with a row for each note of the piece that was played."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pdmfile.piece import Note
from rules.onset import imprecision
from rules.training.alignment.aligner import Alignment
from sequencer.events import Played
from sequencer.expression.swell import expression_db
from sequencer.fitting.solver import Floats
from sequencer.instruments.instrument import Instrument
from sequencer.timeline import Timeline

Flags = NDArray[np.bool_]

# Notes that a player times as they please.
FREE_MARKS = frozenset({"ornament", "grace", "arpeggio", "trill", "turn", "mordent", "tremolo"})


@dataclass(frozen=True)
class Evidence:
    timeline: Timeline
    instrument: Instrument
    seed: int
    errors: Floats  # those of the imprecision rule with this seed: onset and level
    played: list[Played]  # timed by the strings, not by the keys
    notes: list[Note]
    shared: Flags  # one stroke plays two voices, and only the louder and longer shows
    own_release: Flags  # no other note holds its key down, and it is no part of an ornament
    cuts_ms: Floats  # when the key had to rise for its next stroke

    def of(self, field: str) -> Floats:
        """A field of each played note."""
        return np.array([getattr(each, field) for each in self.played], float)

    @property
    def times_ms(self) -> Floats:
        return np.array([note.time_ms for note in self.notes])


def evidence_of(alignment: Alignment, instrument: Instrument, seed: int) -> Evidence:
    level_db = cache(instrument.level_db)
    played, notes, strokes = [], [], []
    for index, (note, at) in enumerate(zip(alignment.piece.notes, alignment.strokes, strict=True)):
        if at is not None:
            key = alignment.played[at]
            onset_ms = key.onset_ms + instrument.travel_ms(key.pitch, key.velocity)
            heard_db = level_db(key.velocity) + expression_db(key.expression) * instrument.controllers
            played.append(Played(index, key.pitch, onset_ms, key.offset_ms, heard_db, key.velocity, 0.0))
            notes.append(note)
            strokes.append(at)
    uses = Counter(strokes)
    shared = np.array([uses[at] > 1 for at in strokes])
    cuts_ms = next_strokes_ms([((key.channel, key.pitch), key.onset_ms) for key in alignment.played])
    return Evidence(
        Timeline(alignment.piece),
        instrument,
        seed,
        np.array([imprecision.errors(seed, each.index) for each in played]),
        played,
        notes,
        shared,
        _outlasts_others(notes) & ~shared & np.array(["ornament" not in note.marks for note in notes]),
        cuts_ms[strokes] - instrument.restrike_gap_ms,
    )


def preferring(wanted: Flags) -> Flags:
    """The wanted rows, or all if hardly any are."""
    return wanted if wanted.mean() > 0.1 else np.ones_like(wanted)


def next_strokes_ms(strokes: Sequence[tuple[object, float]]) -> Floats:
    """For each key and onset, in order, the next onset on that key."""
    next_ms: dict[object, float] = {}
    following_ms = np.zeros(len(strokes))
    for at, (key, onset_ms) in reversed(list(enumerate(strokes))):
        following_ms[at], next_ms[key] = next_ms.get(key, np.inf), onset_ms
    return following_ms


def _outlasts_others(notes: Sequence[Note]) -> Flags:
    held_ms: dict[int, float] = {}
    flags = []
    for note in notes:
        end_ms = note.time_ms + note.length_ms
        flags.append(end_ms > held_ms.get(note.pitch, 0))
        held_ms[note.pitch] = max(end_ms, held_ms.get(note.pitch, 0))
    return np.array(flags)
