"""The notes as the analysis hears them: without grace notes, and gathered into simultaneous onsets."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from pdmfile.piece import DRUM_CHANNEL
from scores.model import Score

SHORTEST_MS = 20.0
# Notes this close to the first of a chord were meant to sound with it.
TOGETHER_MS = {"mus": 0.5, "notation": 0.5, "midi": 12.0, "recording": 60.0}


class Event(NamedTuple):
    note: int  # index into the score's notes
    pitch: int
    voice: int
    onset_ms: float  # the same for all the notes of a chord
    end_ms: float
    onset_q: float
    level_db: float
    marks: frozenset[str]

    @property
    def length_ms(self) -> float:
        return self.end_ms - self.onset_ms

    @property
    def released_ms(self) -> float:
        """The end, less what may be only a legato player's overlap with the next note."""
        return self.end_ms - min(0.2 * self.length_ms, 80.0)


def events_of(score: Score, *, drums: bool = False) -> list[Event]:
    """Return the pitched notes, or else the drums, by onset and then from the top down."""
    wanted = [(voice.channel == DRUM_CHANNEL) == drums for voice in score.voices]
    together_ms = TOGETHER_MS[score.source]
    events = []
    onset_ms, onset_q = float("-inf"), 0.0
    for index, note in enumerate(score.notes):
        if not wanted[note.voice] or "grace" in note.marks:
            continue
        if note.onset_ms - onset_ms > together_ms:
            onset_ms, onset_q = note.onset_ms, note.onset_q
        end_ms = note.onset_ms + max(note.length_ms, SHORTEST_MS)
        events.append(
            Event(index, note.pitch, note.voice, onset_ms, end_ms, onset_q, note.level_db, note.marks)
        )
    return sorted(events, key=lambda event: (event.onset_ms, -event.pitch))


def by_onset(events: Iterable[Event]) -> Iterator[list[Event]]:
    """Yield the events that start together."""
    return (list(chord) for _, chord in groupby(events, key=lambda event: event.onset_ms))


def by_voice(events: Iterable[Event]) -> dict[int, list[Event]]:
    voices: dict[int, list[Event]] = {}
    for event in events:
        voices.setdefault(event.voice, []).append(event)
    return voices


def with_sounding(events: Iterable[Event]) -> Iterator[tuple[list[Event], list[int]]]:
    """Yield the events of each onset, with all the pitches that sound there from the bottom up."""
    held_until: dict[int, float] = {}
    for chord in by_onset(events):
        held_until = {pitch: end for pitch, end in held_until.items() if end > chord[0].onset_ms}
        for event in chord:
            held_until[event.pitch] = max(event.released_ms, held_until.get(event.pitch, event.onset_ms))
        yield chord, sorted(held_until)


def clamp(value: float, low: float = 0.0, high: float = 1.0) -> float:
    return low if value < low else high if value > high else value
