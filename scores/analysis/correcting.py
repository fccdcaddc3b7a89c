"""Applying a user's corrections to the melody and the phrases."""

from scores.analysis.corrections import MelodyEntry, PhraseEntry
from scores.analysis.events import Event, by_onset
from scores.analysis.grid import Grid
from scores.analysis.locator import Locator
from scores.analysis.phrases import Given, find_phrases
from scores.errors import ScoreError
from scores.files.text import one_line
from scores.model import Phrase, Score


def corrected_melody(
    score: Score, melody: set[int], events: list[Event], grid: Grid, entries: tuple[MelodyEntry, ...]
) -> set[int]:
    """Return the indices of the melody's notes, with each entry's bars replaced."""
    melody = set(melody)
    locator = Locator(events, grid)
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


def corrected_phrases(
    score: Score, events: list[Event], grid: Grid, entries: tuple[PhraseEntry, ...]
) -> tuple[Phrase, ...]:
    """Return phrases that obey the entries. A score with marks keeps all that the entries leave alone."""
    locator = Locator(events, grid)
    marked: dict[int, set[float]] = {}
    for phrase in score.phrases:
        marked.setdefault(phrase.level, set()).update(locator.next_onset_ms(phrase.onset_ms))
    given = _given(entries, locator)
    onsets_ms = {event.onset_ms for event in events}
    for level in sorted(marked):
        barred = {ms for other, known in given.items() if other >= level for ms in known.barred_ms}
        starts = marked[level] - barred | given.get(level, Given()).starts_ms
        given[level] = Given(frozenset(starts), frozenset(onsets_ms - starts))
    phrases = find_phrases(score, events, grid, given)
    if not marked:
        return phrases
    # Marks may leave gaps or fail to nest, so only a start that the user added counts at the finer levels.
    changed, added = set(), False
    for level, known in sorted(given.items()):
        added = added or not known.starts_ms <= marked.get(level, set())
        if added or set(known.starts_ms) != marked.get(level):
            changed.add(level)
    kept = [p for p in score.phrases if p.level not in changed] + [p for p in phrases if p.level in changed]
    return tuple(sorted(kept, key=lambda phrase: (phrase.onset_ms, phrase.level)))


def _given(entries: tuple[PhraseEntry, ...], locator: Locator) -> dict[int, Given]:
    given: dict[int, Given] = {}
    for entry in entries:
        covered = {event.onset_ms for event in locator.within(entry.bars, entry.where)}
        starts = {ms for place in entry.starts for ms in locator.onsets_ms(place, entry.where)}
        before = given.get(entry.level, Given())
        given[entry.level] = Given(before.starts_ms - covered | starts, (before.barred_ms | covered) - starts)
    return given


def _voices(score: Score, entry: MelodyEntry) -> set[int]:
    numbers = range(len(score.voices))
    if entry.voice is not None:
        if entry.voice - 1 not in numbers:
            raise ScoreError(f"{entry.where}: there is no voice {entry.voice}; the score has {len(numbers)}")
        return {entry.voice - 1}
    if entry.part is None:
        return set(numbers)
    owners = _parts_as_numbered(score)
    names = {owners[number]: one_line(score.voices[number].name) for number in reversed(numbers)}
    wanted = one_line(str(entry.part)).casefold()
    parts = {part for part, name in names.items() if wanted in (name.casefold(), str(part + 1))}
    if not parts:
        known = ", ".join(f"{part + 1} {name}".strip() for part, name in sorted(names.items())[:20])
        raise ScoreError(
            f'{entry.where}: there is no part "{one_line(str(entry.part))}"; the parts are {known}'
        )
    return {number for number in numbers if owners[number] in parts}


def _parts_as_numbered(score: Score) -> list[int]:
    """Return each voice's part as corrections count them: a .mus by its tracks, and MIDI by its channels."""
    if score.source == "mus":
        return list(range(len(score.voices)))
    if score.source == "notation":
        return [voice.part for voice in score.voices]
    channels = list(dict.fromkeys(voice.channel for voice in score.voices))
    return [channels.index(voice.channel) for voice in score.voices]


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
