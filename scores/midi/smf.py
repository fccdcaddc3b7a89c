"""The bytes of a Standard MIDI File, read as forgivingly as players read them."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scores.errors import ScoreError, ScoreWarning
from scores.files.movements import Movement, choose
from scores.limits import MAX_NOTES, check_count

MAX_EVENTS = 6 * MAX_NOTES
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PRESSURE = 0x80, 0x90, 0xB0, 0xC0, 0xD0
SYSEX, ESCAPE, META = 0xF0, 0xF7, 0xFF
TEXT, COPYRIGHT, TRACK_NAME, INSTRUMENT, LYRIC, MARKER = 0x01, 0x02, 0x03, 0x04, 0x05, 0x06
PORT, END_OF_TRACK, TEMPO, METER, KEY = 0x21, 0x2F, 0x51, 0x58, 0x59
DEFAULT_QUARTER_MS = 500.0

_WRAPPER_BYTES = 1024  # a RIFF or MacBinary header may come first
_TRACK_END = bytes([META, END_OF_TRACK, 0])
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}


class Event(NamedTuple):
    tick: int
    track: int
    status: int
    data: bytes  # of a meta event, its type and then its content

    def meta(self, kind: int) -> bytes | None:
        return self.data[1:] if self.status == META and self.data[0] == kind else None


@dataclass(frozen=True)
class Smf:
    events: list[Event]  # in time order; each track's last is its end
    quarter_ticks: float
    timecode: bool  # ticks are parts of a second, so tempo events do not count


def parse_smf(data: bytes, path: Path, movement: Movement = None) -> Smf:
    start = data.find(b"MThd", 0, _WRAPPER_BYTES)
    if start < 0:
        raise ScoreError(f"{path}: not a MIDI file: it does not start with MThd")
    header = data[start + 8 : start + 14]
    if len(header) < 6:
        raise ScoreError(f"{path}: the MIDI header is cut short")
    kind, division = int.from_bytes(header[:2]), int.from_bytes(header[4:])
    if kind > 2:
        raise ScoreError(f"{path}: a MIDI file of type {kind}; only types 0, 1 and 2 exist")
    timecode = division >= 0x8000
    frames = {29: 29.97}.get(256 - header[4], 256 - header[4])
    quarter_ticks = frames * header[5] * DEFAULT_QUARTER_MS / 1000 if timecode else division
    if not quarter_ticks:
        raise ScoreError(f"{path}: the MIDI header gives 0 ticks to a quarter note")
    events: list[Event] = []
    damaged = []
    chunks = list(_track_chunks(data, start + 14))
    if movement is not None:
        chosen = choose([""] * (len(chunks) if kind == 2 else 1), movement, path)
        chunks = [chunks[chosen]] if kind == 2 else chunks
    for track, chunk in enumerate(chunks):
        # The tracks of type 2 are pieces in themselves, played one after another.
        first_tick = events[-1].tick if kind == 2 and events else 0
        if first_tick:
            events.append(Event(first_tick, track, META, bytes([TEMPO]) + (500_000).to_bytes(3)))
        if not _read_track(chunk, track, first_tick, events):
            damaged.append(track + 1)
        check_count(path, len(events), MAX_EVENTS, "MIDI events")
    if damaged:
        message = f"{path}: track {damaged[0]} is damaged or cut short; it is played as far as it can be read"
        warnings.warn(message, ScoreWarning, stacklevel=2)
    events.sort(key=lambda event: event.tick)
    return Smf(events, quarter_ticks, timecode)


def _track_chunks(data: bytes, position: int) -> Iterator[bytes]:
    """Yield the tracks, passing over other chunks. A wrong length gives way to the next track's start."""
    while (position := data.find(b"MTrk", position)) >= 0:
        start = position + 8
        position = start + int.from_bytes(data[start - 4 : start])
        if not (
            data.startswith(_TRACK_END, position - len(_TRACK_END)) or data.startswith(b"MTrk", position)
        ):
            following = data.find(b"MTrk", start)
            position = following if following >= 0 else len(data)
        yield data[start:position]


def _read_track(chunk: bytes, track: int, tick: int, events: list[Event]) -> bool:
    """Add a track's events, and say whether all of it could be read."""
    position, running, whole = 0, 0, True
    try:
        while position < len(chunk) and len(events) <= MAX_EVENTS:
            wait, position = _quantity(chunk, position)
            status = chunk[position]
            if status >= 0x80:
                position += 1
            elif running:
                status = running  # even across a meta event or sysex, where the standard cancels it
            else:
                raise ValueError
            data, position = _content(chunk, position, status)
            tick += wait
            if status == META and data[0] == END_OF_TRACK:
                break
            running = status if status < SYSEX else running
            events.append(Event(tick, track, status, data))
    except (IndexError, ValueError):
        whole = False
    events.append(Event(tick, track, META, bytes([END_OF_TRACK])))
    return whole


def _content(chunk: bytes, position: int, status: int) -> tuple[bytes, int]:
    kind = b""
    if status == META:
        kind, position = bytes([chunk[position]]), position + 1
    if status in (META, SYSEX, ESCAPE):
        count, position = _quantity(chunk, position)
    elif status > SYSEX:
        count = _SYSTEM_DATA_BYTES.get(status, 0)
    else:
        count = 1 if status & 0xF0 in (PROGRAM, PRESSURE) else 2
    data = chunk[position : position + count]
    if len(data) < count:
        raise IndexError
    if status < SYSEX and not data.isascii():
        data = bytes(min(byte, 127) for byte in data)
    return kind + data, position + count


def _quantity(chunk: bytes, position: int) -> tuple[int, int]:
    """Return a variable-length number, which has at most four bytes, and the position after it."""
    value = 0
    for index in range(position, position + 4):
        value = value << 7 | chunk[index] & 0x7F
        if chunk[index] < 0x80:
            return value, index + 1
    raise ValueError
