"""A small hall round the piano, by convolution with decaying noise."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound, rise, silence

ROOM_BLOCKS = 120
WET = 0.27  # relative to the direct sound, in the middle of the spectrum
FIRST_ECHO_FRAMES = RATE_HZ * 11 // 1000
BUILD_UP_FRAMES = RATE_HZ * 14 // 1000

# The centre of a band in Hz, its level, and the seconds in which it falls by 60 dB.
_BANDS = ((60, 0.5, 1.4), (250, 0.9, 1.5), (1000, 1.0, 1.4), (3500, 0.85, 1.0), (10_000, 0.4, 0.5))


class Room:
    """Convolves a block at a time, so that a long response adds no delay."""

    def __init__(self) -> None:
        self._response = _response_spectra()
        # The spectra of past blocks, newest first, stored twice over so that they are always one slice.
        self._history = np.zeros((2 * ROOM_BLOCKS, BLOCK_FRAMES + 1), np.complex64)
        self._newest = 0
        self._overlap = silence(BLOCK_FRAMES)

    def echo(self, block: Sound) -> Sound:
        """What the room adds to this block."""
        self._newest = (self._newest - 1) % ROOM_BLOCKS
        self._history[self._newest :: ROOM_BLOCKS] = np.fft.rfft((block[0] + block[1]) / 2, 2 * BLOCK_FRAMES)
        past = self._history[self._newest : self._newest + ROOM_BLOCKS]
        sound = np.fft.irfft([(ear * past).sum(axis=0) for ear in self._response]).astype(np.float32)
        echo = sound[:, :BLOCK_FRAMES] + self._overlap
        self._overlap = sound[:, BLOCK_FRAMES:]
        return echo


@cache
def _response_spectra() -> NDArray[np.complex64]:
    frames = ROOM_BLOCKS * BLOCK_FRAMES - FIRST_ECHO_FRAMES
    time_s = np.arange(frames) / RATE_HZ
    size = 1 << frames.bit_length()
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((2, size), np.float32))
    octaves = np.log2(np.fft.rfftfreq(size, 1 / RATE_HZ) + 1)
    centres = np.log2([hz for hz, _, _ in _BANDS])
    response = silence(FIRST_ECHO_FRAMES + frames)
    tail = response[:, FIRST_ECHO_FRAMES:]
    for only_this, (_, level, reverberation_s) in zip(np.eye(len(_BANDS)), _BANDS, strict=True):
        band = np.interp(octaves, centres, only_this).astype(np.float32)
        envelope = 1000 ** (-time_s / reverberation_s)
        tail += np.fft.irfft(noise * band)[:, :frames] * (
            WET * level * envelope / np.sqrt(np.sum(envelope**2))
        )
    tail[:, :BUILD_UP_FRAMES] *= rise(BUILD_UP_FRAMES)
    tail *= rise(frames)[::-1] ** 0.25
    return np.fft.rfft(response.reshape(2, ROOM_BLOCKS, BLOCK_FRAMES), 2 * BLOCK_FRAMES).astype(np.complex64)
