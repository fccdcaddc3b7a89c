"""The melody: the path through the notes with the most salience and the fewest changes of voice."""

import math
from itertools import groupby
from typing import NamedTuple

from scores.analysis.events import Event, by_onset
from scores.analysis.salience import Candidate, candidates
from scores.model import Score

# A note earns its salience for each second that it holds the ear. Costs are in the same unit.
FADING_MS = 1200.0  # after this a held note earns less, unless sung, and a moving voice can take over
FADED_SHARE = 0.4
SWITCH_COST = 0.5
INTERRUPTION_COST = 0.3
LEAP_COST = 0.025  # a semitone, between voices
SOFTNESS = 0.2  # every note earns a little, since figuration that plays alone is still the leading line
OPEN_PATHS = 12


class _Path(NamedTuple):
    last: Candidate
    salience: float
    total_before: float
    total: float
    before: "int | None"  # index of the path that this one extends


def find_melody(score: Score, events: list[Event]) -> set[int]:
    """Return the indices of the melody's notes, at most one at an onset."""
    return _with_the_singer(score, events, _best_path(score, events))


def _with_the_singer(score: Score, events: list[Event], melody: set[int]) -> set[int]:
    """In a song the instruments lead only while nobody sings, and the first singer fills every gap."""
    singers = [voice for voice in score.voices if voice.sung]
    if len(singers) in (0, len(score.voices)):
        return melody
    first = {n for n, voice in enumerate(score.voices) if voice.sung and voice.part == singers[0].part}
    chosen: set[int] = set()
    sung_until_ms = other_until_ms = -math.inf  # by anyone; by another singer who has the tune
    for chord in by_onset(events):
        sung = [event for event in chord if score.voices[event.voice].sung]
        sung_until_ms = max([sung_until_ms, *(event.end_ms - 1 for event in sung)])
        leading = [e for e in (sung if chord[0].onset_ms < sung_until_ms else chord) if e.note in melody]
        if leading and leading[0] in sung and leading[0].voice not in first:
            other_until_ms = leading[0].end_ms - 1
        elif chord[0].onset_ms >= other_until_ms:
            leading = [event for event in sung if event.voice in first] or leading
        chosen.update(event.note for event in leading[:1])
    return chosen


def _best_path(score: Score, events: list[Event]) -> set[int]:
    paths: list[_Path] = []
    latest: dict[int, int] = {}  # by voice, the path that ends on its last note
    for _, together in groupby(candidates(score, events), key=lambda candidate: candidate.event.onset_ms):
        best_first = sorted(latest.values(), key=lambda index: -paths[index].total)[:OPEN_PATHS]
        for candidate in together:
            own = latest.get(candidate.event.voice)
            options = best_first if own is None or own in best_first else [own, *best_first]
            total, before = -math.inf if options else 0.0, None
            for option in options:
                # A change of voice only ever lowers a path's worth, so most need no closer look.
                if (option == own or paths[option].total - SWITCH_COST >= total) and (
                    (worth := _carried(paths[option], candidate), option) > (total, before or 0)
                ):
                    total, before = worth, option
            salience = SOFTNESS * math.log1p(math.exp(candidate.salience / SOFTNESS))
            earned = salience * _held_s(candidate, candidate.end_ms)
            latest[candidate.event.voice] = len(paths)
            paths.append(_Path(candidate, salience, total, total + earned, before))
    melody = set()
    index = max(latest.values(), key=lambda index: paths[index].total, default=None)
    while index is not None:
        melody.add(paths[index].last.event.note)
        index = paths[index].before
    return melody


def _carried(path: _Path, following: Candidate) -> float:
    """Return what a path is worth when it goes on to a note."""
    last, event = path.last.event, following.event
    if last.voice == event.voice:
        return path.total
    cost = SWITCH_COST + LEAP_COST * min(abs(event.pitch - last.pitch), 12)
    if event.onset_ms >= path.last.end_ms - 1:
        return path.total - cost
    earned = path.salience * _held_s(path.last, event.onset_ms)
    return path.total_before + earned - cost - INTERRUPTION_COST


def _held_s(candidate: Candidate, until_ms: float) -> float:
    length_ms = until_ms - candidate.event.onset_ms
    faded_ms = 0.0 if candidate.cues.sung else max(length_ms - FADING_MS, 0.0)
    return (length_ms - (1 - FADED_SHARE) * faded_ms) / 1000
