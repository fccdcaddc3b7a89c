"""Reading a Director Musices score, a .mus file."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter
from pathlib import Path
from statistics import fmean
from typing import TypeVar

from scores import limits
from scores.errors import ScoreError, ScoreWarning
from scores.files.text import one_line, read_text
from scores.limits import SAME_MS
from scores.lisp import Form, LispError, forms
from scores.model import Bar, Chord, Key, Note, Pedal, Score, Tempo, Voice
from scores.mus.bars import barred_segments, is_numbered, track_bars
from scores.mus.doubts import doubts
from scores.mus.track import TRACK_KIND, Track
from scores.segments.phrase_marks import written_phrases
from scores.staves import with_staves

_TRACK_NAME = re.compile(r"[*_\d]*[^\W\d_]")
_SAVED_PULSE = "sync-track"
_NOTE_PROPERTY = re.compile(r"\b[nN]\s*\(")  # to refuse too many notes before reading any
_MAX_VOLUME_DB = 200
_MAX_DELAY_MS = 10_000
_MAX_WARNINGS = 10

_Mark = TypeVar("_Mark", Chord, Key)
_Timed = TypeVar("_Timed", Bar, Tempo)
_by_onset = attrgetter("onset_ms")


def read_mus(path: str | os.PathLike[str]) -> Score:
    """Read a .mus file. Raises ScoreError; what is mended or passed over gives a ScoreWarning."""
    path = Path(path)
    try:
        tracks = [t for t in _tracks(path) if t.segments and _name(t).lower() != _SAVED_PULSE]
        voices = with_staves([*map(_voice, tracks)], [*map(_mean_pitch, tracks)], by_channel=False)
    except LispError as fault:
        raise ScoreError(f"{path}, {fault}") from None
    notes = sorted((note for pair in enumerate(tracks) for note in _notes(*pair)), key=_by_onset)
    if not notes:
        raise ScoreError(f"{path}: has no notes")
    limits.check_count(path, len(notes), limits.MAX_NOTES, "notes")
    score = Score(
        title=one_line(path.stem),
        source="mus",
        voices=voices,
        notes=tuple(notes),
        bars=_bars(path, tracks, voices),
        tempos=tuple(_continued((track, track.tempos) for track in tracks)),
        keys=_first_at_each_instant(key for track in tracks for key in track.keys),
        chords=_first_at_each_instant(chord for track in tracks for chord in track.chords),
        phrases=written_phrases(voice.segments for voice in voices),
        pedals=_pedals(tracks, voices),
    )
    for line, doubt in islice(doubts(tracks), _MAX_WARNINGS):
        warnings.warn(f"{path}, line {line}: {doubt}", ScoreWarning, stacklevel=2)
    return score


def _tracks(path: Path) -> list[Track]:
    tracks: list[Track] = []
    text = read_text(path, limits.MAX_MUS_BYTES)
    limits.check_count(path, len(_NOTE_PROPERTY.findall(text)), limits.MAX_NOTES, "notes and rests")
    found = forms(text)
    for form in found:
        if _TRACK_NAME.match(form.symbol):
            tracks.append(Track(form))
            limits.check_count(path, len(tracks), limits.MAX_VOICES, "tracks")
        elif not tracks:
            raise LispError(form.line, f"starts with {form}, but a .mus score starts with {TRACK_KIND}")
        elif form.symbol.startswith(":"):
            value = next(found, None)
            if value is None or value.symbol.startswith(":"):
                raise LispError(form.line, f"{form} has no value")
            if not value.is_nil:
                tracks[-1].settings.setdefault(form.symbol, value)
        elif form.items is None:
            raise LispError(form.line, f"{form} is not a note, a :setting or the start of a track")
        else:
            tracks[-1].add(form)
    return tracks


def _name(track: Track) -> str:
    if name := track.settings.get(":trackname"):
        return one_line(name.text)
    return "" if track.head.symbol == TRACK_KIND else one_line(track.head.symbol.upper())


def _mean_pitch(track: Track) -> float:
    return fmean([pitch for segment in track.segments for pitch in segment.pitches] or [0])


def _voice(track: Track) -> Voice:
    settings: dict[str, Form] = dict(track.settings)
    if track.head.symbol != TRACK_KIND:
        older = {"channel": ":midi-channel", "pr": ":midi-initial-program", "vol": ":midi-initial-volume"}
        settings = {
            key: track.first_note[old] for old, key in older.items() if old in track.first_note
        } | settings

    def whole(key: str, low: int = 0, high: int = 127) -> int | None:
        return settings[key].whole(key, low, high) if key in settings else None

    def real(key: str, limit: float) -> float:
        return settings[key].real(key, -limit, limit) if key in settings else 0.0

    return Voice(
        name=_name(track),
        part_name=_name(track),
        channel=whole(":midi-channel", 1, 16) or 1,
        program=whole(":midi-initial-program", 1, 128) or 1,
        synth=one_line(settings[":synth"].text) if ":synth" in settings else None,
        bank_msb=whole(":midi-bank-msb"),
        bank_lsb=whole(":midi-bank-lsb"),
        pan=whole(":midi-pan"),
        reverb=whole(":midi-reverb"),
        volume_db=real(":midi-initial-volume", _MAX_VOLUME_DB),
        delay_ms=real(":track-delay", _MAX_DELAY_MS),
        segments=barred_segments(track),
    )


def _notes(voice: int, track: Track) -> Iterator[Note]:
    """Yield a track's notes with ties joined. The melody is the first track's top notes."""
    segments, places_q = track.segments, [*map(float, track.onsets_q), float(track.end_q)]
    first = 0
    for last, segment in enumerate(segments):
        if segment.tied and last + 1 < len(segments):
            continue
        held = segments[first : last + 1]
        # What is done at the release is told by the last part of a tie.
        marks = segment.marks.union(*(part.marks - {"legato", "staccato"} for part in held))
        for rank, pitch in enumerate(held[0].pitches):
            yield Note(
                id="",
                pitch=pitch,
                voice=voice,
                onset_ms=held[0].onset_ms,
                length_ms=sum(part.length_ms for part in held),
                onset_q=places_q[first],
                length_q=places_q[last + 1] - places_q[first],
                level_db=track.levels_db[first],
                marks=marks,
                melody=voice == 0 and rank == 0,
            )
        first = last + 1


def _bars(path: Path, tracks: Sequence[Track], voices: Sequence[Voice]) -> tuple[Bar, ...]:
    numbered_first = sorted(zip(tracks, voices, strict=True), key=lambda pair: not is_numbered(pair[0]))
    found = _continued((track, track_bars(track, voice.segments)) for track, voice in numbered_first)
    bars = tuple(islice(found, limits.MAX_BARS + 1))
    limits.check_count(path, len(bars), limits.MAX_BARS, "bars")
    return bars


def _continued(sources: Iterable[tuple[Track, Iterable[_Timed]]]) -> Iterator[_Timed]:
    """Yield the first track's events, and a later track's only where those before it have ended."""
    end_ms, end_q = 0.0, 0.0
    for track, events in sources:
        if track.end_ms > end_ms and track.end_q > end_q:
            yield from (
                event for event in events if event.onset_ms > end_ms - SAME_MS and event.onset_q >= end_q
            )
            end_ms, end_q = track.end_ms, float(track.end_q)


def _first_at_each_instant(marks: Iterable[_Mark]) -> tuple[_Mark, ...]:
    """Merge marks that are given track by track. At one instant the first track's counts."""
    kept: list[tuple[int, _Mark]] = []
    for rank, mark in sorted(enumerate(marks), key=lambda pair: pair[1].onset_ms):
        if not kept or mark.onset_ms - kept[-1][1].onset_ms > SAME_MS:
            kept.append((rank, mark))
        elif rank < kept[-1][0]:
            kept[-1] = rank, mark
    return tuple(mark for _, mark in kept)


def _pedals(tracks: Sequence[Track], voices: Sequence[Voice]) -> tuple[Pedal, ...]:
    pedals = (
        Pedal(onset_ms=onset_ms, value=value, channel=voice.channel)
        for track, voice in zip(tracks, voices, strict=True)
        for onset_ms, value in track.pedals
    )
    return tuple(sorted(pedals, key=_by_onset))
