"""Timed MIDI messages to a .wav, .flac, .ogg or .mp3 file, which is written as the sound is made."""

import io
import warnings
import wave
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from rules.errors import SettingsWarning
from sequencer.errors import OutputError
from sequencer.synth.audio import RATE_HZ, Sound, audio_library
from sequencer.synth.banks import AUDIO_SUFFIXES, INSTEAD, Bank
from sequencer.synth.offline import Messages, perform
from sequencer.synth.synthesiser import Synthesiser

MAX_HOURS = 3  # which is 2 GB as a .wav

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
    done_ms = 0.0
    with _writer(path) as write:
        for sound in perform(messages, synthesiser):
            if synthesiser.faults:
                break
            if progress and done_ms < length_ms:
                progress(done_ms / length_ms)
            write(sound)
            done_ms += sound.shape[1] * 1000 / RATE_HZ
    if synthesiser.faults:
        warnings.warn(f"{synthesiser.faults[0]}; {INSTEAD}", SettingsWarning, stacklevel=2)
        write_audio(messages, path, None, progress)
    elif progress:
        progress(1.0)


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
            _Watched(path, "w+") as watched,
            soundfile.SoundFile(watched, "w", RATE_HZ, 2, **_FORMATS[path.suffix.lower()]) as encoder,
        ):
            yield lambda sound: encoder.write(sound.T)
    except (soundfile.SoundFileError, ValueError) as fault:
        raise OutputError(f"the {path.suffix} file cannot be written: {fault}") from None
    if watched.fault:
        raise watched.fault


class _Watched(io.FileIO):
    """The encoders pass over a failed write, so that a full disk would leave a short file and no error."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data)
        try:
            while left:
                left = left[super().write(left) :]
        except OSError as fault:
            self.fault = fault
        return len(data)
