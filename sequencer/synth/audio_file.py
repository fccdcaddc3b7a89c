"""Timed MIDI messages to a .wav, .flac, .ogg or .mp3 file, which is written as the sound is made."""

import warnings
import wave
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rules.errors import SettingsWarning
from sequencer.errors import OutputError
from sequencer.midi import SOSTENUTO, SUSTAIN
from sequencer.synth.audio import BLOCK_FRAMES, MAX_BLOCKS, RATE_HZ, Sound, audio_library
from sequencer.synth.banks import AUDIO_SUFFIXES, INSTEAD, Bank
from sequencer.synth.channel import ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL_CHANGE, NOTE_OFF, NOTE_ON
from sequencer.synth.limiter import LOOK_AHEAD_FRAMES
from sequencer.synth.synthesiser import Synthesiser

MAX_HOURS = 3  # which is 2 GB as a .wav
MAX_TAIL_S = 12  # a bank's release can last minutes
WRITE_PARTS = 16

Messages: TypeAlias = Sequence[tuple[float, bytes]]  # in time order, each with its time in ms

_FORMATS: dict[str, dict[str, Any]] = {
    ".flac": {"format": "FLAC", "subtype": "PCM_16"},
    ".ogg": {"format": "OGG", "subtype": "VORBIS", "compression_level": 0.5},
    # 160 kbit/s. A constant rate lets a browser seek exactly.
    ".mp3": {"format": "MP3", "bitrate_mode": "CONSTANT", "compression_level": 0.55},
}


def write_audio(
    messages: Messages, path: Path, bank: Bank | None = None, progress: Callable[[float], None] | None = None
) -> None:
    """Write stereo in the format that the name ends in. `progress` gets 0 to 1. Raises OutputError.

    If the bank turns out to be damaged, this warns, and writes the whole file with the built-in sound.
    """
    length_ms = messages[-1][0] if messages else 0.0
    if path.suffix.lower() not in AUDIO_SUFFIXES:
        raise OutputError(f"{path}: the name must end in one of {', '.join(AUDIO_SUFFIXES)}")
    if not length_ms <= MAX_HOURS * 3_600_000:
        raise OutputError(
            f"the performance lasts {length_ms / 3_600_000:.1f} hours, past the limit of {MAX_HOURS} hours; "
            "render a .mid file, or raise the tempo"
        )
    synthesiser = Synthesiser()
    synthesiser.use_bank(bank)
    blocks, done_frames = perform(messages, synthesiser), 0
    with _writer(path) as write:
        while not synthesiser.faults and (some := list(islice(blocks, WRITE_PARTS))):
            if progress and done_frames <= _frame(length_ms):
                progress(done_frames / (_frame(length_ms) + 1))
            write(sound := np.concatenate(some, axis=1))
            done_frames += sound.shape[1]
    if synthesiser.faults:
        warnings.warn(f"{synthesiser.faults[0]}; {INSTEAD}", SettingsWarning, stacklevel=2)
        write_audio(messages, path, None, progress)
    elif progress:
        progress(1.0)


def perform(messages: Messages, synthesiser: Synthesiser) -> Iterator[Sound]:
    """The sound from time 0 until the last note has died away, a little at a time."""
    blocks = _blocks(messages, synthesiser)
    yield next(blocks)[:, LOOK_AHEAD_FRAMES:]
    yield from blocks


def _blocks(messages: Messages, synthesiser: Synthesiser) -> Iterator[Sound]:
    start = 0
    due: list[tuple[int, bytes]] = []
    for time_ms, message in messages:
        frame = _frame(time_ms)
        is_note = bool(message) and message[0] & 0xF0 in (NOTE_ON, NOTE_OFF)
        while (blocks := min(MAX_BLOCKS, (frame - start) // BLOCK_FRAMES)) >= (MAX_BLOCKS if is_note else 1):
            yield synthesiser.render(due, blocks)
            start, due = start + blocks * BLOCK_FRAMES, []
        due.append((frame - start, message))
    yield synthesiser.render(due, due[-1][0] // BLOCK_FRAMES + 1 if due else 1)
    yield synthesiser.render(_everywhere(SUSTAIN, SOSTENUTO, ALL_NOTES_OFF))
    left = MAX_TAIL_S * RATE_HZ // (MAX_BLOCKS * BLOCK_FRAMES)
    while not synthesiser.silent:
        left -= 1
        yield synthesiser.render(() if left else _everywhere(ALL_SOUND_OFF), MAX_BLOCKS)


def _everywhere(*controllers: int) -> list[tuple[int, bytes]]:
    return [
        (0, bytes([CONTROL_CHANGE | nibble, number, 0])) for nibble in range(16) for number in controllers
    ]


def _frame(time_ms: float) -> int:
    return round(time_ms * RATE_HZ / 1000)


@contextmanager
def _writer(path: Path) -> Iterator[Callable[[Sound], object]]:
    if path.suffix.lower() == ".wav":
        with path.open("wb") as file, wave.open(file, "wb") as wav:
            wav.setnchannels(2)
            wav.setsampwidth(2)
            wav.setframerate(RATE_HZ)
            yield lambda sound: wav.writeframesraw(np.rint(sound.T * 32767).astype(np.int16).tobytes())
        return
    soundfile = audio_library()
    try:
        with (
            path.open("wb") as file,
            soundfile.SoundFile(
                file.fileno(), "w", RATE_HZ, 2, closefd=False, **_FORMATS[path.suffix.lower()]
            ) as encoder,
        ):
            yield lambda sound: encoder.write(sound.T)
    except (soundfile.SoundFileError, ValueError) as fault:
        raise OutputError(f"the {path.suffix} file cannot be written: {fault}") from None
