"""The key guard: one note to a key, time for it to rise, and no more keys than the instrument can hold.

A chord is planned whole, as it enters the delay queue. A key that cannot rise in time holds the whole
chord back if the note matters, and otherwise the note is tied to the one before it.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from pdmfile.piece import DRUM_CHANNEL
from rules.onset.intonation import Bend
from sequencer.guard.delay_queue import DelayQueue
from sequencer.instruments.instrument import Instrument

MIN_SOUND_MS = 20.0
_UNNOTICED_MS = 15.0  # a chord waits this long for any key
_MAX_WAIT_MS = 250.0  # and this long for the melody's
RELEASE, CONTROL, STRIKE = range(3)  # the order of equal deadlines

Key = tuple[int, int]  # channel and number


@dataclass(frozen=True, slots=True)
class Stroke:
    channel: int
    pitch: int
    velocity: int
    time_ms: float  # when its string should sound, before any look-ahead
    melody: bool = False
    voice: int | None = None


@dataclass(eq=False, slots=True)
class Press:
    """One trip of a key, shared by all the notes that want it down."""

    key: Key
    stroke: Stroke
    on_ms: float
    holders: int = 0
    until_ms: float = -math.inf  # the latest release that a holder has asked for
    cut_ms: float = math.inf  # when it must rise for the next stroke
    off_ms: float = math.inf
    state: Literal["queued", "down", "up"] = "queued"
    heir: Press | None = None  # the next stroke, which takes over its holders
    bend: Bend | None = None  # None is not tuned


@dataclass(frozen=True, slots=True)
class Hold:
    press: Press
    shift_ms: float  # what the guard added to the onset, and so adds to the release


class KeyGuard:
    def __init__(self, instrument: Instrument, queue: DelayQueue[Any]) -> None:
        self._instrument, self._queue = instrument, queue
        self._latest: dict[Key, Press] = {}
        self._down: dict[Key, Press] = {}  # oldest first
        self._persons: set[Key] = set()  # held by someone at the same keyboard
        self.shift_ms = instrument.lookahead_ms  # of the last chord

    def strike(self, strokes: Sequence[Stroke], *, prompt: bool = False) -> list[Hold | None]:
        """Queue a chord, and return a hold for each playable stroke. `prompt` skips the look-ahead."""
        keys = [self._key(stroke.channel, stroke.pitch) for stroke in strokes]
        chord = _unisons_joined(keys, strokes)
        starts_ms = {
            key: s.time_ms - self._instrument.travel_ms(key[1], s.velocity) for key, s in chord.items()
        }
        if not chord:
            return [None] * len(strokes)
        earliest_ms = min(stroke.time_ms for stroke in strokes)
        shift_ms = earliest_ms - min(starts_ms.values()) if prompt else self._instrument.lookahead_ms
        waits_ms = {key: self._ready_ms(key) - starts_ms[key] - shift_ms for key in chord}
        worth_ms = {
            key: wait_ms for key, wait_ms in waits_ms.items() if self._worth(key, chord[key], wait_ms)
        }
        together_ms = max([0.0, *worth_ms.values()]) if self._instrument.restrike_gap_ms else 0.0
        self.shift_ms = shift_ms + together_ms
        holds = {}
        for key, stroke in chord.items():
            own_ms = max(together_ms, worth_ms.get(key, 0.0))
            tied = waits_ms[key] > own_ms
            press = (
                self._latest[key] if tied else self._press(key, stroke, starts_ms[key] + shift_ms + own_ms)
            )
            holds[key] = Hold(press, shift_ms + own_ms)
        for key in filter(None, keys):
            holds[key].press.holders += 1
            self._plan_release(holds[key].press)
        return [key and holds[key] for key in keys]

    def release(self, hold: Hold, time_ms: float) -> None:
        press: Press | None = hold.press
        while press:
            press.holders -= 1
            press.until_ms = max(press.until_ms, time_ms + hold.shift_ms)
            self._plan_release(press)
            press = press.heir

    def person_holds(self, channel: int, pitch: int, held: bool) -> None:
        """While a person holds a key we do not strike it, and our own release of it waits for theirs."""
        if (key := self._key(channel, pitch)) and held:
            self._persons.add(key)
        elif key in self._persons:
            self._persons.remove(key)
            if (press := self._down.get(key)) and press.off_ms <= self._queue.now_ms:
                press.off_ms = self._queue.now_ms
                self._queue.put(press.off_ms, press, RELEASE)

    def due(self, time_ms: float, rank: int, press: Press) -> list[tuple[bytes, int | None]]:
        """The messages, with their voices, for one of our entries that has left the queue."""
        if press.key in self._persons:
            if rank == STRIKE:
                press.state, press.off_ms = "up", time_ms
            return []
        if rank == RELEASE:
            return [self._lift(press, time_ms)] if press.state == "down" and press.off_ms == time_ms else []
        messages = []
        if len(self._down) >= self._instrument.polyphony:
            victim = self._victim(press, time_ms)
            if victim is None:
                press.state, press.off_ms = "up", time_ms
                return []
            messages.append(self._lift(victim, time_ms))
        press.state, self._down[press.key] = "down", press
        return [
            *messages,
            (bytes((0x8F + press.key[0], press.key[1], press.stroke.velocity)), press.stroke.voice),
        ]

    @property
    def down(self) -> Container[Key]:
        return self._down

    def lift_all(self, time_ms: float) -> list[tuple[bytes, int | None]]:
        """Release every key. The queue must have been emptied."""
        messages = [self._lift(press, time_ms) for press in list(self._down.values())]
        self._persons.clear()
        for key, press in self._latest.items():  # all that is left to remember is when each key rose
            self._latest[key] = Press(
                key, press.stroke, time_ms, off_ms=min(press.off_ms, time_ms), state="up"
            )
        return messages

    def _key(self, channel: int, pitch: int) -> Key | None:
        if channel == DRUM_CHANNEL:
            return (DRUM_CHANNEL, pitch) if self._instrument.percussion else None
        return self._instrument.channel or channel, self._instrument.key(pitch)

    def _ready_ms(self, key: Key) -> float:
        """The soonest that a key can be struck again."""
        last = self._latest.get(key)
        if last is None:
            return -math.inf
        rises_ms = last.off_ms if last.state == "up" else max(last.on_ms + MIN_SOUND_MS, self._queue.now_ms)
        return rises_ms + self._instrument.restrike_gap_ms

    def _worth(self, key: Key, stroke: Stroke, wait_ms: float) -> bool:
        """Whether to wait for a key rather than tie the note."""
        if key in self._persons:
            return False
        if wait_ms <= _UNNOTICED_MS or self._latest[key].state == "up":
            return True
        if stroke.melody or not self._instrument.restrike_gap_ms:
            return wait_ms <= _MAX_WAIT_MS
        return False

    def _press(self, key: Key, stroke: Stroke, on_ms: float) -> Press:
        on_ms = max(on_ms, self._ready_ms(key), self._queue.now_ms)  # against rounding
        press = Press(key, stroke, on_ms)
        if last := self._latest.get(key):
            press.holders, press.until_ms = last.holders, last.until_ms
            last.heir, last.cut_ms = press, on_ms - self._instrument.restrike_gap_ms
            self._plan_release(last)
        self._latest[key] = press
        self._queue.put(on_ms, press, STRIKE)
        return press

    def _plan_release(self, press: Press) -> None:
        wanted_ms = math.inf if press.holders else max(press.until_ms, press.on_ms + MIN_SOUND_MS)
        off_ms = max(min(wanted_ms, press.cut_ms), self._queue.now_ms)
        if press.state != "up" and off_ms != press.off_ms:
            press.off_ms = off_ms
            if off_ms < math.inf:
                self._queue.put(off_ms, press, RELEASE)

    def _lift(self, press: Press, time_ms: float) -> tuple[bytes, int | None]:
        del self._down[press.key]
        press.state, press.off_ms = "up", time_ms
        return bytes((0x7F + press.key[0], press.key[1], 64)), press.stroke.voice

    def _victim(self, press: Press, time_ms: float) -> Press | None:
        """The oldest inner note. Only the melody or the bass may take the place of a newer one."""
        bass = min((press, *self._down.values()), key=lambda other: other.key[1])
        others = [
            other for other in self._down.values() if other is not bass and other.key not in self._persons
        ]
        inner = [other for other in others if not other.stroke.melody]
        if inner and inner[0].on_ms + MIN_SOUND_MS <= time_ms:
            return inner[0]
        return (inner or others)[0] if others and (press.stroke.melody or press is bass) else None


def _unisons_joined(keys: Sequence[Key | None], strokes: Sequence[Stroke]) -> dict[Key, Stroke]:
    """Each key's loudest stroke, with the melody first, since a cable sends one note at a time."""
    chord: dict[Key, Stroke] = {}
    for key, stroke in sorted(zip(keys, strokes, strict=True), key=lambda pair: not pair[1].melody):
        if key and (key not in chord or stroke.velocity > chord[key].velocity):
            melody = stroke.melody or (key in chord and chord[key].melody)
            chord[key] = stroke if melody == stroke.melody else replace(stroke, melody=True)
    return chord
