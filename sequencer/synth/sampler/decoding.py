"""Reading the start of one sample from a bank's file."""

import io
import re
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import audio_library
from sequencer.synth.sf2.chunks import read_span
from sequencer.synth.sf2.font import MAX_SAMPLE_FRAMES, BankError, SampleHeader
from sequencer.synth.sf2.reader import opened

Pcm: TypeAlias = NDArray[np.int16]
FULL_SCALE = 32768
RANDOM = 0.56  # the roughness of random bytes, which would be a loud noise, is 2/3
_MEANT_AS_NOISE = re.compile(r"noi[sz]|white", re.IGNORECASE)
_READ_FRAMES = 2**15


def decode(path: Path, header: SampleHeader, frames: int) -> tuple[Pcm, int]:
    """Up to this many frames, and how many the whole sample has. Raises OutputError."""
    with opened(path) as file:
        if header.compressed:
            return _decode_ogg(read_span(file, header.place), header.name, frames)
        data = read_span(file, header.place[: 2 * frames])
        pcm = np.frombuffer(data, "<i2")
        if b"OggS\0" in data[:8192] or (_roughness(pcm) > RANDOM and not _MEANT_AS_NOISE.search(header.name)):
            raise BankError(f"damaged: the sample {header.name!r} holds other data than sound")
        return pcm, len(header.place) // 2


def _roughness(pcm: Pcm) -> float:
    """How far apart nearby frames are at the worst place, in full scales. A high tone soon comes back."""
    stretches = pcm[: len(pcm) // 1024 * 1024].reshape(-1, 1024)[:, :256].astype(np.float32)
    steps = [np.abs(stretches[:, lag:] - stretches[:, :-lag]).mean(axis=1) for lag in range(1, 9)]
    return float(np.min(steps, axis=0).max(initial=0)) / FULL_SCALE


def _decode_ogg(data: bytes, name: str, frames: int) -> tuple[Pcm, int]:
    soundfile = audio_library()
    damaged = BankError(f"damaged: the sample {name!r} cannot be decoded")
    if not data.startswith((b"OggS", b"fLaC")):
        raise damaged
    try:
        with soundfile.SoundFile(io.BytesIO(data)) as ogg:
            if ogg.channels != 1 or not 0 < ogg.frames <= MAX_SAMPLE_FRAMES:
                raise damaged
            pcm = np.empty(min(frames, ogg.frames), np.int16)
            # As floats, since the library's own conversion wraps round where Vorbis overshoots full scale.
            for start in range(0, len(pcm), _READ_FRAMES):
                part = pcm[start : start + _READ_FRAMES]
                wave = np.empty(len(part), np.float32)
                if ogg.buffer_read_into(wave, "float32") < len(part) or not np.isfinite(wave).all():
                    raise damaged
                part[:] = np.rint(wave * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1)
            return pcm, ogg.frames
    except soundfile.SoundFileError:
        raise damaged from None
