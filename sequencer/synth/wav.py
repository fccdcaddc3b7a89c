"""Timed MIDI messages to a .wav file, on the built-in piano."""

import wave
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from sequencer.errors import OutputError
from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound
from sequencer.synth.channel import ALL_NOTES_OFF, SUSTAIN
from sequencer.synth.limiter import LOOK_AHEAD_FRAMES
from sequencer.synth.piano import CONTROL_CHANGE, Piano

MAX_HOURS = 3  # which is 2 GB
PROGRESS_BLOCKS = 100

_LET_GO = [
    (0, bytes([CONTROL_CHANGE | channel, controller, 0]))
    for channel in range(16)
    for controller in (SUSTAIN, ALL_NOTES_OFF)
]


def write_wav(
    messages: Sequence[tuple[float, bytes]], path: Path, progress: Callable[[float], None] | None = None
) -> None:
    """Write 16-bit stereo. Messages are (time in ms, bytes) in time order; `progress` gets 0 to 1."""
    length_ms = messages[-1][0] if messages else 0.0
    if not length_ms <= MAX_HOURS * 3_600_000:
        raise OutputError(
            f"the performance lasts {length_ms / 3_600_000:.1f} hours, past the limit of {MAX_HOURS} hours; "
            "render a .mid file, or raise the tempo"
        )
    blocks = _frame(length_ms) // BLOCK_FRAMES + 1
    with path.open("wb") as file, wave.open(file, "wb") as wav:
        wav.setnchannels(2)
        wav.setsampwidth(2)
        wav.setframerate(RATE_HZ)
        for index, block in enumerate(perform(messages)):
            wav.writeframesraw(np.rint(block.T * 32767).astype(np.int16).tobytes())
            if progress and index < blocks and index % PROGRESS_BLOCKS == 0:
                progress(index / blocks)
    if progress:
        progress(1.0)


def perform(messages: Sequence[tuple[float, bytes]]) -> Iterator[Sound]:
    """The sound from time 0 until the last note has died away, a little at a time."""
    blocks = _blocks(messages)
    yield next(blocks)[:, LOOK_AHEAD_FRAMES:]
    yield from blocks


def _blocks(messages: Sequence[tuple[float, bytes]]) -> Iterator[Sound]:
    piano = Piano()
    start = 0
    due: list[tuple[int, bytes]] = []
    for time_ms, message in messages:
        frame = _frame(time_ms)
        while frame >= start + BLOCK_FRAMES:
            yield piano.render(due)
            start, due = start + BLOCK_FRAMES, []
        due.append((frame - start, message))
    yield piano.render(due)
    yield piano.render(_LET_GO)
    while not piano.silent:
        yield piano.render()


def _frame(time_ms: float) -> int:
    return round(time_ms * RATE_HZ / 1000)
