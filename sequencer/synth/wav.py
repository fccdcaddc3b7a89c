"""Timed MIDI messages to a .wav file, on the built-in sound."""

from collections.abc import Callable
from pathlib import Path

from sequencer.synth.audio_file import Messages, write_audio


def write_wav(messages: Messages, path: Path, progress: Callable[[float], None] | None = None) -> None:
    write_audio(messages, path, None, progress)
