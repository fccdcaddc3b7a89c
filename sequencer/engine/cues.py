"""A take being replayed: its cues wait for their time or their bar."""

import math
from bisect import bisect_left
from collections import deque

from sequencer.commands import Command, Play, Replay, SoloNote, Tap
from sequencer.timeline import Timeline


class Cues:
    def __init__(self, replay: Replay, timeline: Timeline, now_ms: float) -> None:
        self.until_touched = replay.until_touched
        timed = [(cue.time_ms, cue.command) for cue in replay.cues if cue.time_ms is not None]
        placed = [
            (timeline.place(c.bar, c.beat, c.occurrence), c.command) for c in replay.cues if c.time_ms is None
        ]
        self._timed = deque(sorted(timed, key=lambda cue: cue[0]))
        self._placed = sorted(
            ((at, command) for at, command in placed if at is not None), key=lambda cue: cue[0]
        )
        self._next_placed = 0
        starts = [
            at for at, (_, command) in enumerate(self._timed, 1) if isinstance(command, Play | Tap | SoloNote)
        ]
        self._after_last_start = len(self._timed) - max(starts, default=0)
        self._origin_ms = now_ms
        self._held_ms: float | None = None

    def __bool__(self) -> bool:
        return bool(self._timed) or self._next_placed < len(self._placed)

    @property
    def has_timed(self) -> bool:
        return bool(self._timed)

    @property
    def will_start(self) -> bool:
        """Whether a timed cue is left that could start the music."""
        return len(self._timed) > self._after_last_start

    @property
    def next_time_ms(self) -> float:
        return self._origin_ms + self._timed[0][0] if self._timed and self._held_ms is None else math.inf

    @property
    def next_position_ms(self) -> float:
        return self._placed[self._next_placed][0] if self._next_placed < len(self._placed) else math.inf

    def take_timed(self) -> Command:
        return self._timed.popleft()[1]

    def take_placed(self) -> Command:
        self._next_placed += 1
        return self._placed[self._next_placed - 1][1]

    def hold(self, now_ms: float, held: bool) -> None:
        """The take's own clock stands still while a person has paused it."""
        if self._held_ms is not None:
            self._origin_ms += now_ms - self._held_ms
        self._held_ms = now_ms if held else None

    def relocate(self, position_ms: float) -> None:
        """A person has moved elsewhere: times no longer mean anything, but bars do."""
        self._timed.clear()
        self._next_placed = min(
            self._next_placed, bisect_left(self._placed, position_ms, key=lambda cue: cue[0])
        )
