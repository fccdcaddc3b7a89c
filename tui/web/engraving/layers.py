"""Sharing the tracks of a .mus out among staves, bars and layers."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from statistics import fmean, median

from scores.model import Score, Segment, Voice

MIDDLE_C = 60
_KEYBOARDS = range(1, 9)  # General MIDI's programs
_MOST_ON_KEYBOARD = 8  # tracks
_CROSSING_COST, _CROWDING_COST = 6, 14  # as bad as so many semitones on the wrong side of middle C
_FINEST = 3840


@dataclass(frozen=True)
class Sound:
    """As much of a note or chord as lies in one bar. Places are from the start of the piece."""

    voice: int
    segment: Segment
    start_q: Fraction
    end_q: Fraction
    opens: bool  # it is the first part of its segment
    closes: bool


Layer = list[list[Sound]]  # one after another; those in one list share a stem


@dataclass(frozen=True)
class Staff:
    voices: tuple[int, ...]
    clef: str  # "G" or "F"
    name: str = ""


def exact(quarters: float) -> Fraction:
    return Fraction(quarters).limit_denominator(_FINEST)


def is_keyboard(score: Score) -> bool:
    voices = score.voices
    return 1 < len(voices) <= _MOST_ON_KEYBOARD and all(voice.program in _KEYBOARDS for voice in voices)


def staves_of(score: Score) -> list[Staff]:
    """A keyboard's two staves, or else one for each track."""
    heights = [_height(voice.segments) for voice in score.voices]
    clefs = ["G" if height >= MIDDLE_C else "F" for height in heights]
    if not is_keyboard(score):
        return [
            Staff((n,), clefs[n], voice.name * (len(heights) > 1)) for n, voice in enumerate(score.voices)
        ]
    from_top = sorted(range(len(heights)), key=lambda n: -heights[n])
    cut = min(len(heights) - 1, max(1, min(clefs.count("G"), (len(heights) + 1) // 2)))
    hands = from_top[:cut], from_top[cut:]
    return [Staff(tuple(hands[0]), clefs[from_top[0]]), Staff(tuple(hands[1]), clefs[from_top[-1]])]


def bars_of(score: Score, staves: Sequence[Staff]) -> Iterator[list[list[Layer]]]:
    """For each bar, each staff's layers from the top down."""
    edges_q = [exact(bar.onset_q) for bar in score.bars]
    bars: list[list[list[Sound]]] = [[[] for _ in score.voices] for _ in edges_q]
    for number, voice in enumerate(score.voices):
        for bar, sound in _sounds(number, voice, edges_q):
            bars[bar][number].append(sound)
    for voices in bars:
        if is_keyboard(score):
            yield _for_two_hands(voices, staves)
        else:
            yield [_layers([line] if line else []) for line in voices]


def _height(segments: Sequence[Segment]) -> float:
    return median([pitch for segment in segments for pitch in segment.pitches] or [MIDDLE_C])


def _joined(voice: Voice) -> Iterator[tuple[Segment, Fraction]]:
    """Each segment and its length, with ties joined: many are there only to share another track's onsets."""
    held: list[Segment] = []
    for segment in voice.segments:
        held.append(segment)
        if not segment.tied or segment is voice.segments[-1]:
            marks = segment.marks.union(*(part.marks - {"staccato"} for part in held))
            length_q = sum(exact(part.length_ms / part.unit_ms * 4 / part.meter[1]) for part in held)
            yield replace(held[0], marks=marks), Fraction(length_q)
            held = []


def _sounds(number: int, voice: Voice, edges_q: Sequence[Fraction]) -> Iterator[tuple[int, Sound]]:
    end_q = Fraction(0)
    for segment, length_q in _joined(voice):
        first_q, start_q, end_q = end_q, end_q, end_q + length_q
        while segment.pitches and start_q < end_q:
            following = bisect_right(edges_q, start_q)
            cut_q = min([end_q, *edges_q[following : following + 1]])
            yield following - 1, Sound(number, segment, start_q, cut_q, start_q == first_q, cut_q == end_q)
            start_q = cut_q


def _for_two_hands(voices: Sequence[list[Sound]], staves: Sequence[Staff]) -> list[list[Layer]]:
    """An inner voice goes to the other staff for a bar, if that saves ledger lines or a third layer."""
    homes = {n: home for home, staff in enumerate(staves) for n in staff.voices if voices[n]}
    outer = staves[0].voices[0], staves[1].voices[-1]
    inner = [n for n in homes if n not in outer]

    def arranged(guest: int | None) -> tuple[float, list[list[Layer]]]:
        places = {n: 1 - home if n == guest else home for n, home in homes.items()}
        layers = [_layers([voices[n] for n in places if places[n] == staff]) for staff in (0, 1)]
        beyond = sum(max(0, (_mean(voices[n]) - MIDDLE_C) * (1 if places[n] else -1)) for n in inner)
        crowding = sum(max(0, len(staff) - 2) for staff in layers)
        return beyond + _CROSSING_COST * (guest is not None) + _CROWDING_COST * crowding, layers

    return min(map(arranged, [None, *inner]), key=lambda choice: choice[0])[1]


def _mean(sounds: Sequence[Sound]) -> float:
    return fmean(pitch for sound in sounds for pitch in sound.segment.pitches)


def _layers(lines: list[list[Sound]]) -> list[Layer]:
    """A staff is clear with two layers, so more voices share stems where their rhythms allow."""
    lines = sorted(lines, key=_mean, reverse=True)
    for lower in range(len(lines) - 1, 0, -1):
        partners = [upper for upper in range(lower) if _fit_together(lines[upper], lines[lower])]
        if len(lines) > 2 and partners:
            lines[partners[-1]] = lines[partners[-1]] + lines.pop(lower)
    in_order = (sorted(line, key=lambda sound: sound.start_q) for line in lines)
    return [[list(chord) for _, chord in groupby(line, key=lambda s: s.start_q)] for line in in_order]


def _fit_together(upper: Sequence[Sound], lower: Sequence[Sound]) -> bool:
    return all(
        (a.start_q, a.end_q) == (b.start_q, b.end_q) and set(a.segment.pitches).isdisjoint(b.segment.pitches)
        for a in upper
        for b in lower
        if a.start_q < b.end_q and b.start_q < a.end_q
    )
