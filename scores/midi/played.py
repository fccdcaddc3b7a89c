"""The notes of a MIDI file just as they are played, and its tempo map."""

import os
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Generic, TypeVar

from scores.clock import Clock
from scores.files.text import read_bytes
from scores.limits import MAX_NOTES, check_count
from scores.midi.smf import CONTROL, DEFAULT_QUARTER_MS, NOTE_OFF, NOTE_ON, TEMPO, Smf, parse_smf
from scores.model import TempoOrigin

T = TypeVar("T")

_SILENCERS = (120, 123)  # all sound off, all notes off
_EXPRESSION, _FULL = 11, 127
_UNENDED_Q = 4.0  # the longest that a note with no note-off is held


@dataclass(frozen=True)
class PlayedNote:
    onset_ms: float
    offset_ms: float  # the key's release, whatever the pedal does
    pitch: int
    velocity: int
    channel: int  # 1 to 16
    cents: tuple[float, float] = (0.0, 0.0)  # its channel's pitch bend as it starts and as it ends
    expression: int = _FULL  # its channel's controller 11 as it starts


@dataclass(slots=True)
class Press:
    """A note-on with its note-off, in quarter notes."""

    onset_q: float
    end_q: float
    pitch: int
    velocity: int
    channel: int
    track: int


def played_notes(path: str | os.PathLike[str]) -> list[PlayedNote]:
    """Return a MIDI file's notes in order of onset, with nothing tidied. Raises ScoreError."""
    path = Path(path)
    smf = parse_smf(read_bytes(path), path)
    clock, bends, expressions = tempo_map(smf), _Control(smf, 0.0, _cents), _Control(smf, _FULL, _expression)

    def played(press: Press) -> PlayedNote:
        channel, times_ms = press.channel, (clock.ms(press.onset_q), clock.ms(press.end_q))
        cents = bends.at(channel, press.onset_q), bends.before(channel, press.end_q)
        expression = expressions.at(channel, press.onset_q)
        return PlayedNote(*times_ms, press.pitch, press.velocity, channel, cents, expression)

    return [played(press) for press in presses(smf, path)]


class _Control(Generic[T]):
    """Where one control stands on each channel. `read` gives None for a message that does not move it."""

    def __init__(self, smf: Smf, rest: T, read: Callable[[int, bytes], T | None]) -> None:
        self._moves: defaultdict[int, list[tuple[float, T]]] = defaultdict(lambda: [(-1.0, rest)])
        for tick, _, status, data in smf.events:
            if (value := read(status & 0xF0, data)) is not None:
                self._moves[(status & 0x0F) + 1].append((tick / smf.quarter_ticks, value))

    def at(self, channel: int, time_q: float) -> T:
        moves = self._moves[channel]
        return moves[bisect_right(moves, time_q, key=itemgetter(0)) - 1][1]

    def before(self, channel: int, time_q: float) -> T:
        moves = self._moves[channel]
        return moves[bisect_left(moves, time_q, key=itemgetter(0)) - 1][1]


def _cents(kind: int, data: bytes) -> float | None:
    """A pitch bend, at the usual range."""
    return ((data[1] << 7 | data[0]) / 0x2000 - 1) * 200 if kind == 0xE0 else None


def _expression(kind: int, data: bytes) -> int | None:
    return data[1] if kind == CONTROL and data[0] == _EXPRESSION else None


def tempo_map(smf: Smf) -> Clock:
    changes: list[tuple[float, float, str, TempoOrigin]] = [(0.0, DEFAULT_QUARTER_MS, "", "hidden")]
    for event in () if smf.timecode else smf.events:
        if quarter_us := int.from_bytes((event.meta(TEMPO) or b"")[:3]):
            changes.append((event.tick / smf.quarter_ticks, quarter_us / 1000, "", "hidden"))
    return Clock(changes)


def presses(smf: Smf, path: Path) -> list[Press]:
    """Pair each note-off with the oldest note on its key, in its own track if there is one."""
    found: list[Press] = []
    held: defaultdict[tuple[int, int], dict[int, deque[Press]]] = defaultdict(dict)  # by key, then by track
    for tick, track, status, data in smf.events:
        kind, channel, time_q = status & 0xF0, (status & 0x0F) + 1, tick / smf.quarter_ticks
        if kind == NOTE_ON and data[1]:
            found.append(Press(time_q, time_q, data[0], data[1], channel, track))
            held[channel, data[0]].setdefault(track, deque()).append(found[-1])
            check_count(path, len(found), MAX_NOTES, "notes")
        elif kind in (NOTE_ON, NOTE_OFF) and (tracks := held[channel, data[0]]):
            owner = track if track in tracks else next(iter(tracks))
            # A spare note-off in one track must not cut off the note that another has just begun.
            if owner == track or tracks[owner][0].onset_q < time_q:
                tracks[owner].popleft().end_q = time_q
                if not tracks[owner]:
                    del tracks[owner]
        elif kind == CONTROL and data[0] in _SILENCERS:
            for key in [key for key in held if key[0] == channel]:
                for press in held[key].pop(track, ()):
                    press.end_q = time_q
    for queue in (queue for tracks in held.values() for queue in tracks.values()):
        for press, following in zip(queue, [*list(queue)[1:], None], strict=True):
            press.end_q = min(press.onset_q + _UNENDED_Q, following.onset_q if following else float("inf"))
    return found
