"""Timed MIDI messages to sound, as fast as it can be made."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from sequencer.midi import SOSTENUTO, SUSTAIN
from sequencer.synth.audio import BLOCK_FRAMES, MAX_BLOCKS, RATE_HZ, Sound
from sequencer.synth.channel import ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL_CHANGE, NOTE_OFF, NOTE_ON
from sequencer.synth.limiter import LOOK_AHEAD_FRAMES, Limiter
from sequencer.synth.room import OFFLINE_FRAMES, OfflineRoom
from sequencer.synth.synthesiser import Synthesiser

MAX_TAIL_S = 12  # a bank's release can last minutes

Messages: TypeAlias = Sequence[tuple[float, bytes]]  # in time order, each with its time in ms


def perform(messages: Messages, synthesiser: Synthesiser) -> Iterator[Sound]:
    """The sound from time 0 until the last note has died away, a second or so at a time."""
    parts, room, limiter = dry(messages, synthesiser), OfflineRoom(), Limiter()
    late_frames = LOOK_AHEAD_FRAMES
    while some := list(islice(parts, OFFLINE_FRAMES // (MAX_BLOCKS * BLOCK_FRAMES))):
        stretch = np.concatenate(some, axis=1)
        yield limiter.limit(stretch + room.echo(stretch))[:, late_frames:]
        late_frames = 0


def dry(messages: Messages, synthesiser: Synthesiser) -> Iterator[Sound]:
    """Without the room and the limiter, a few blocks at a time."""
    start = 0
    due: list[tuple[int, bytes]] = []
    for time_ms, message in messages:
        frame = _frame(time_ms)
        least = MAX_BLOCKS if _may_come_late(message) else 1
        while (blocks := min(MAX_BLOCKS, (frame - start) // BLOCK_FRAMES)) >= least:
            yield synthesiser.render(due, blocks)
            start, due = start + blocks * BLOCK_FRAMES, []
        due.append((frame - start, message))
    yield synthesiser.render(due, due[-1][0] // BLOCK_FRAMES + 1 if due else 1)
    yield synthesiser.render(_everywhere(SUSTAIN, SOSTENUTO, ALL_NOTES_OFF))
    left = MAX_TAIL_S * RATE_HZ // (MAX_BLOCKS * BLOCK_FRAMES)
    while not synthesiser.silent:
        left -= 1
        yield synthesiser.render(() if left else _everywhere(ALL_SOUND_OFF), MAX_BLOCKS)


def _may_come_late(message: bytes) -> bool:
    kind = message[0] & 0xF0 if len(message) == 3 else None
    return kind in (NOTE_ON, NOTE_OFF) or (kind == CONTROL_CHANGE and message[1] == SUSTAIN)


def _everywhere(*controllers: int) -> list[tuple[int, bytes]]:
    return [
        (0, bytes([CONTROL_CHANGE | nibble, number, 0])) for nibble in range(16) for number in controllers
    ]


def _frame(time_ms: float) -> int:
    return round(time_ms * RATE_HZ / 1000)
