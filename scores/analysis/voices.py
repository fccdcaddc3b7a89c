"""Voices for MIDI tracks, which have none: each chord goes to the nearest voice that is free."""

from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from statistics import fmean

from scores.analysis.events import Event, by_onset, by_voice, events_of
from scores.model import Score, Voice

MAX_VOICES = 6  # of one track
HAND_SEMITONES = 12  # the widest chord
LOWER_STAFF_BELOW = 60

# Costs, in semitones of leap.
NEW_VOICE_COST = 17.0
OVERLAP_COST = 30.0  # for cutting short the whole of a voice's last note
SILENCE_COST = 4.0  # for waking a voice that has long been silent
LONG_SILENCE_MS = 1500.0


@dataclass
class _Strand:
    """A voice as it is being followed."""

    pitch: float
    register: float  # a running mean of the pitch
    onset_ms: float = 0.0
    end_ms: float = 0.0

    def cost(self, chord: list[Event]) -> float:
        pitch, onset_ms = _centre(chord), chord[0].onset_ms
        cost = 0.6 * abs(pitch - self.pitch) + 0.4 * abs(pitch - self.register)
        if self.end_ms <= onset_ms:
            return cost + SILENCE_COST * min((onset_ms - self.end_ms) / LONG_SILENCE_MS, 1.0)
        overlap = (self.end_ms - onset_ms) / (self.end_ms - self.onset_ms)
        return cost + OVERLAP_COST * min(2 * overlap, 1.0) ** 2

    def take(self, chord: list[Event]) -> None:
        self.pitch = _centre(chord)
        self.register += 0.25 * (self.pitch - self.register)
        self.onset_ms, self.end_ms = chord[0].onset_ms, max(event.end_ms for event in chord)


def separate_voices(score: Score) -> Score:
    """Split each polyphonic track into voices, numbered from the top down. Drums stay as they are."""
    parts = [voice.part for voice in score.voices]
    tracks = by_voice(events_of(score))
    voices: list[Voice] = []
    first_voices, new_voices = [], {}
    for number, voice in enumerate(score.voices):
        first_voices.append(len(voices))
        lines = _lines(tracks.get(number, []), loose=score.source == "recording")
        if len(lines) < 2:
            voices.append(voice)
            continue
        for rank, line in enumerate(lines):
            new_voices.update({event.note: len(voices) for event in line})
            low = parts.count(voice.part) == 1 and rank > 0 and _mean_pitch(line) < LOWER_STAFF_BELOW
            voices.append(replace(voice, staff=2 if low else voice.staff, sung=voice.sung and rank == 0))
    if len(voices) == len(score.voices):
        return score
    notes = [
        replace(note, voice=new_voices.get(index, first_voices[note.voice]))
        for index, note in enumerate(score.notes)
    ]
    notes.sort(key=lambda note: (note.onset_ms, note.voice, -note.pitch))
    return replace(score, voices=tuple(voices), notes=tuple(notes))


def _lines(track: list[Event], loose: bool) -> list[list[Event]]:
    onsets = [_chords(together, loose) for together in by_onset(track)]
    if _is_one_line(onsets):
        return [track]
    strands: list[_Strand] = []
    lines: list[list[Event]] = []
    for chords in onsets:
        for chord, choice in zip(chords, _assign(chords, strands), strict=True):
            if choice is None:
                choice = len(strands)
                strands.append(_Strand(_centre(chord), _centre(chord)))
                lines.append([])
            strands[choice].take(chord)
            lines[choice] += chord
    return sorted(lines, key=_mean_pitch, reverse=True)


def _is_one_line(onsets: list[list[list[Event]]]) -> bool:
    """Tell whether no chord sounds against another, however widely the line may leap."""
    return all(len(chords) == 1 for chords in onsets) and all(
        (chord[0].onset_ms + chord[0].end_ms) / 2 <= following[0].onset_ms
        for (chord,), (following,) in pairwise(onsets)
    )


def _chords(together: list[Event], loose: bool) -> list[list[Event]]:
    """Divide the notes of one onset, from the top down, where length or reach tells them apart."""
    likeness = 0.55 if loose else 0.8
    chords = [[together[0]]]
    for event in together[1:]:
        top = chords[-1][0]
        shorter, longer = sorted((top.length_ms, event.length_ms))
        joins = shorter >= likeness * longer and top.pitch - event.pitch <= HAND_SEMITONES
        if joins or len(chords) == MAX_VOICES:
            chords[-1].append(event)
        else:
            chords.append([event])
    return chords


def _assign(chords: list[list[Event]], strands: list[_Strand]) -> list[int | None]:
    """Return the cheapest strand for each chord, none crossing another; None asks for a new strand."""
    order = sorted(range(len(strands)), key=lambda index: -strands[index].pitch)
    costs = [[strand.cost(chord) for strand in strands] for chord in chords]
    best: dict[int, int] = {}
    lowest = float("inf")
    for new in range(min(len(chords), MAX_VOICES - len(strands)) + 1):
        for continued in combinations(range(len(chords)), len(chords) - new):
            for chosen in combinations(order, len(continued)):
                pairs = dict(zip(continued, chosen, strict=True))
                cost = new * NEW_VOICE_COST + sum(costs[chord][strand] for chord, strand in pairs.items())
                if cost < lowest:
                    best, lowest = pairs, cost
    return [best.get(index) for index in range(len(chords))]


def _centre(chord: list[Event]) -> float:
    """Return a chord's place in pitch, which the ear takes mostly from its top."""
    return 0.75 * chord[0].pitch + 0.25 * chord[-1].pitch


def _mean_pitch(line: list[Event]) -> float:
    return fmean(event.pitch for event in line)
