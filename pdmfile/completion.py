"""Filling in what a Director Musices file leaves unsaid: ids, voices, melody, marks and onset intervals."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import groupby
from statistics import fmean

from pdmfile.piece import DART_COLUMNS, DRUM_CHANNEL, Note, Piece, Track
from pdmfile.values import ROUNDING_MS

_MARK_COLUMNS = {
    mark: DART_COLUMNS.index(column)
    for mark, column in (("repeated", "repetition"), ("legato", "legato"), ("staccato", "staccato"))
}


def completed(piece: Piece) -> Piece:
    """Return the piece with an id, a voice and an onset interval on every note, and a melody."""
    notes = piece.notes
    described = all(note.voice is not None and note.ioi_ms is not None for note in notes)
    melody_known = described or any(
        note.melody for note in notes
    )  # a file that describes its notes may have none
    if described and all(note.id for note in notes):
        return piece
    bare = sorted({note.channel for note in notes if note.voice is None} - {t.channel for t in piece.tracks})
    tracks = piece.tracks + tuple(Track(channel=channel) for channel in bare)
    voices = _voices(notes, tracks)
    melody = set() if melody_known else _melody(notes, voices)
    onsets_ms: dict[int, list[float]] = defaultdict(list)
    for note, voice in zip(notes, voices, strict=True):
        onsets_ms[voice].append(note.time_ms)
    filled = (
        replace(
            note,
            id=note.id or str(index + 1),
            voice=voice,
            melody=note.melody or index in melody,
            ioi_ms=_ioi_ms(note, onsets_ms[voice]) if note.ioi_ms is None else note.ioi_ms,
            marks=note.marks if note.voice is not None else note.marks | _marks(note),
        )
        for index, (note, voice) in enumerate(zip(notes, voices, strict=True))
    )
    return replace(piece, tracks=tracks, notes=tuple(filled))


def melody_balance_db(piece: Piece) -> float:
    """How far a completed piece's own levels and volumes already lift the melody."""
    levels_db: dict[bool, list[float]] = {True: [], False: []}
    for note in piece.notes:
        if note.channel != DRUM_CHANNEL:
            levels_db[note.melody].append(note.level_db + piece.tracks[note.voice or 0].volume_db)
    return fmean(levels_db[True]) - fmean(levels_db[False]) if all(levels_db.values()) else 0.0


def _voices(notes: tuple[Note, ...], tracks: tuple[Track, ...]) -> list[int]:
    """A NOTE names only its channel. Of tracks that share one, the first gets the top line."""
    on_channel: dict[int, list[int]] = defaultdict(list)
    for index, track in enumerate(tracks):
        on_channel[track.channel].append(index)
    top_lines = {
        index
        for channel, sharing in on_channel.items()
        if len(sharing) > 1
        for index in _top_line(
            notes, [i for i, note in enumerate(notes) if note.channel == channel], held=True
        )
    }
    return [
        on_channel[note.channel][0 if index in top_lines else -1] if note.voice is None else note.voice
        for index, note in enumerate(notes)
    ]


def _melody(notes: tuple[Note, ...], voices: list[int]) -> set[int]:
    pitched = [index for index, note in enumerate(notes) if note.channel != DRUM_CHANNEL]
    first = min((voices[index] for index in pitched), default=0)
    return set(_top_line(notes, [index for index in pitched if voices[index] == first], held=False))


def _top_line(notes: tuple[Note, ...], indices: list[int], *, held: bool) -> list[int]:
    """The highest note of each onset; with `held`, not those under a higher note that still sounds."""
    line: list[int] = []
    for time_ms, chord in groupby(indices, key=lambda index: notes[index].time_ms):
        top = max(chord, key=lambda index: notes[index].pitch)
        last = notes[line[-1]] if line and held else None
        if not (
            last and last.pitch > notes[top].pitch and last.time_ms + last.length_ms > time_ms + ROUNDING_MS
        ):
            line.append(top)
    return line


def _ioi_ms(note: Note, onsets_ms: list[float]) -> float:
    """The time to the voice's onset at the note's end, or its own length where a rest follows."""
    following = bisect_right(onsets_ms, max(note.time_ms, note.time_ms + note.length_ms - ROUNDING_MS))
    if following < len(onsets_ms) and onsets_ms[following] - note.time_ms <= note.length_ms + ROUNDING_MS:
        return onsets_ms[following] - note.time_ms
    return note.length_ms


def _marks(note: Note) -> frozenset[str]:
    return frozenset(mark for mark, column in _MARK_COLUMNS.items() if note.dart[column])
