"""What a page may ask for. A message is one known word and some numbers, so it can never name a file."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from rules.catalogue import RULES
from rules.palettes.simple import SIMPLE
from sequencer import commands as c
from sequencer.events import Snapshot
from sequencer.timeline import SNAP_MS, Timeline

MAX_MESSAGE_BYTES = 200
_LARGEST = 1e9
_MOVE_S, _TRANSPORT_S = 0.008, 0.05  # the least time between two of a kind; each of the latter sends MIDI
_KINDS = {
    "pad": "pad", "slider": "slider", "mute": "mute", "compare": "compare", "spotlight": "spotlight",
    "tap": "tap", "play": "state", "pause": "state", "stop": "state", "seek": "place", "step": "place",
    "loop": "loop",
}  # fmt: skip
_MAX_ROWS = 256


class Move(NamedTuple):
    word: str
    numbers: tuple[float, ...]

    @property
    def kind(self) -> tuple[str, int]:
        """Of moves of one kind that come too fast, the latest counts."""
        row = int(self.numbers[0]) % _MAX_ROWS if self.word in ("slider", "mute") and self.numbers else 0
        return _KINDS[self.word], row

    @property
    def gap_s(self) -> float:
        return _MOVE_S if self.word in ("pad", "slider") else _TRANSPORT_S


def move_in(message: str) -> Move | None:
    try:
        items = json.loads(message)
    except ValueError:
        return None
    match items:
        case [str(word), *numbers] if word in _KINDS and all(map(_is_number, numbers)):
            return Move(word, tuple(map(float, numbers)))
    return None


def commands_for(
    move: Move, snapshot: Snapshot, timeline: Timeline, groups: Sequence[Sequence[int]]
) -> list[c.Command]:
    """`groups` has the voices of each mute button. A move that makes no sense gives nothing."""
    grid = timeline.grid
    match move.word, *move.numbers:
        case "pad", float(x), float(y):
            return [c.MovePad(min(1.0, max(-1.0, x)), min(1.0, max(-1.0, y)))]
        case "slider", float(row), float(position) if 0 <= row < len(SIMPLE):
            return [c.Set(SIMPLE[int(row)].moved(snapshot.values, position))]
        case "mute", float(row), float(on) if 0 <= row < len(groups):
            muted, voices = snapshot.rehearsal.mute, set(groups[int(row)])
            return [c.Rehearse({"mute": muted | voices if on else muted - voices})]
        case "spotlight", float(number) if number < len(RULES):
            return [c.Rehearse({"spotlight": RULES[int(number)].name if number >= 0 else None})]
        case "seek", float(position_ms):
            return _going_to(grid.index_at(position_ms + SNAP_MS), snapshot, timeline)
        case "step", float(bars):
            return _going_to(grid.index_at(snapshot.position_ms + SNAP_MS) + int(bars), snapshot, timeline)
        case "loop", float(one_ms), float(other_ms):
            return _looping(min(one_ms, other_ms), max(one_ms, other_ms), snapshot, timeline)
        case (str(word),) if word in _PLAIN:
            return [_PLAIN[word]]
    return []


_PLAIN: dict[str, c.Command] = {
    "play": c.Play(),
    "pause": c.Pause(),
    "stop": c.Stop(),
    "tap": c.Tap(),
    "compare": c.Compare("deadpan"),
    "loop": c.Rehearse({"loop": None}),
}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < _LARGEST


def _going_to(index: int, snapshot: Snapshot, timeline: Timeline) -> list[c.Command]:
    """A bar outside the loop ends it."""
    measures, loop = timeline.grid.measures, snapshot.rehearsal.loop
    start_ms = timeline.snapped(measures[min(len(measures) - 1, max(0, index))].start_ms)
    span = loop and timeline.span(*loop, snapshot.position_ms)
    leaves = span is not None and not span[0] <= start_ms < span[1]
    return [*[_PLAIN["loop"]] * leaves, c.Seek(start_ms)]


def _looping(first_ms: float, last_ms: float, snapshot: Snapshot, timeline: Timeline) -> list[c.Command]:
    """The engine loops the pass that it is in, so it is taken there first."""
    first, last = (timeline.grid.measure_at(ms + SNAP_MS) for ms in (first_ms, last_ms))
    inside = first.start_ms <= snapshot.position_ms < last.end_ms
    bars = min(first.number, last.number), max(first.number, last.number)
    going = [] if inside else [_PLAIN["loop"], c.Seek(timeline.snapped(first.start_ms))]
    return [*going, c.Rehearse({"loop": bars})]
