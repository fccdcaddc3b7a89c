"""Finding a user's corrections in the score. A bar that is repeated is corrected each time."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from scores.analysis.corrections import MelodyEntry, PhraseEntry, Place
from scores.analysis.events import Event, by_onset
from scores.analysis.grid import Grid, unit_q
from scores.analysis.phrases import Given
from scores.errors import ScoreError
from scores.model import Score
from scores.text import one_line

SLACK_BEATS = 0.04  # so that 3.33 and 3.3 both name a triplet


def corrected_melody(
    score: Score, melody: set[int], events: list[Event], grid: Grid, entries: tuple[MelodyEntry, ...]
) -> set[int]:
    """Return the indices of the melody's notes, with each entry's bars replaced."""
    melody = set(melody)
    locator = _Locator(events, grid)
    for entry in entries:
        voices = _voices(score, entry)
        within = locator.within(entry.bars, entry.where)
        if entry.line == "none":
            melody.difference_update(event.note for event in within if event.voice in voices)
            continue
        chosen = [event for event in within if event.voice in voices]
        if not chosen:
            raise ScoreError(f"{entry.where}: there are no notes to make a melody of in those bars")
        melody.difference_update(event.note for event in within)
        melody.update(event.note for event in _outer_line(chosen, 1 if entry.line == "top" else -1))
    return melody


def given_phrases(
    score: Score, events: list[Event], grid: Grid, entries: tuple[PhraseEntry, ...]
) -> dict[int, Given]:
    """Return what the entries settle at each level, and the score's own marks wherever they do not."""
    locator = _Locator(events, grid)
    given: dict[int, Given] = {}
    for entry in entries:
        covered = {event.onset_ms for event in locator.within(entry.bars, entry.where)}
        starts = {ms for place in entry.starts for ms in locator.onsets_ms(place, entry.where)}
        before = given.get(entry.level, Given())
        given[entry.level] = Given(before.starts_ms - covered | starts, (before.barred_ms | covered) - starts)
    onsets_ms = {event.onset_ms for event in events}
    for level in sorted({phrase.level for phrase in score.phrases}):
        barred = {ms for other, known in given.items() if other >= level for ms in known.barred_ms}
        marked = {ms for p in score.phrases if p.level == level for ms in locator.next_onset_ms(p.onset_ms)}
        starts = marked - barred | given.get(level, Given()).starts_ms
        given[level] = Given(frozenset(starts), frozenset(onsets_ms - starts))
    return given


class _Locator:
    def __init__(self, events: list[Event], grid: Grid) -> None:
        self._events, self._grid = events, grid
        self._onsets_ms = [event.onset_ms for event in events]
        self._passes: dict[int, list[int]] = {}
        for index, bar in enumerate(grid.bars):
            self._passes.setdefault(bar.number, []).append(index)
        self._numbers = sorted(self._passes)

    def within(self, bars: tuple[Place, Place] | None, where: str) -> list[Event]:
        if bars is None:
            return self._events
        first, last = bars
        self._check(first, where)
        self._check(last, where)
        numbers = self._numbers[
            bisect_left(self._numbers, first.bar) : bisect_left(self._numbers, last.bar + 1)
        ]
        found = []
        for index in sorted(index for number in numbers for index in self._passes[number]):
            number = self._grid.bars[index].number
            start, stop = self._beats(index)
            low = max(start, first.beat) if number == first.bar else start
            high = min(stop, last.beat + 2 * SLACK_BEATS) if number == last.bar else stop
            found += self._events[self._first_from(index, low) : self._first_from(index, high)]
        return found

    def onsets_ms(self, place: Place, where: str) -> Iterator[float]:
        """Yield the first onset at or after a place, on each pass."""
        self._check(place, where)
        for index in self._passes.get(place.bar, ()):
            start, stop = self._beats(index)
            beat = place.beat or min(self._beats(other)[0] for other in self._passes[place.bar])
            if start - SLACK_BEATS <= beat < stop - SLACK_BEATS:
                yield from self._onsets_ms[(first := self._first_from(index, beat)) : first + 1]

    def next_onset_ms(self, at_ms: float) -> list[float]:
        first = bisect_left(self._onsets_ms, at_ms - 1)
        return self._onsets_ms[first : first + 1]

    def _beats(self, index: int) -> tuple[float, float]:
        """Return the beats on which a bar starts and stops."""
        bar = self._grid.bars[index]
        start = 1 + self._grid.offset_q(bar.onset_q) / unit_q(bar)
        return start, start + bar.length_q / unit_q(bar)

    def _first_from(self, index: int, beat: float) -> int:
        bar = self._grid.bars[index]
        at_q = bar.onset_q + (beat - SLACK_BEATS - self._beats(index)[0]) * unit_q(bar)
        return bisect_left(self._onsets_ms, self._grid.to_ms(at_q))

    def _check(self, place: Place, where: str) -> None:
        first, last = self._numbers[0], self._numbers[-1]
        if not first <= place.bar <= last:
            raise ScoreError(f"{where}: there is no bar {place.bar}; the score has bars {first} to {last}")
        stop = max((self._beats(index)[1] for index in self._passes.get(place.bar, ())), default=math.inf)
        if stop <= place.beat < math.inf:
            raise ScoreError(
                f"{where}: bar {place.bar} has no beat {place.beat:g}; its last is {math.ceil(stop - 1.001)}"
            )


def _voices(score: Score, entry: MelodyEntry) -> set[int]:
    numbers = range(len(score.voices))
    if entry.voice is not None:
        if entry.voice - 1 not in numbers:
            raise ScoreError(f"{entry.where}: there is no voice {entry.voice}; the score has {len(numbers)}")
        return {entry.voice - 1}
    if entry.part is None:
        return set(numbers)
    names = {voice.part: one_line(voice.name) for voice in reversed(score.voices)}
    wanted = one_line(str(entry.part)).casefold()
    parts = {part for part, name in names.items() if wanted in (name.casefold(), str(part + 1))}
    if not parts:
        known = ", ".join(f"{part + 1} {name}".strip() for part, name in sorted(names.items())[:20])
        raise ScoreError(
            f'{entry.where}: there is no part "{one_line(str(entry.part))}"; the parts are {known}'
        )
    return {number for number in numbers if score.voices[number].part in parts}


def _outer_line(events: list[Event], side: int) -> list[Event]:
    """Return the top line (side 1) or the bottom one (-1), but not what another voice's held note hides."""
    line: list[Event] = []
    for chord in by_onset(events):
        event = chord[0] if side > 0 else chord[-1]
        held = line[-1] if line else event
        inside = held.voice != event.voice and side * (held.pitch - event.pitch) > 0
        if not (inside and event.onset_ms < held.released_ms):
            line.append(event)
    return line
