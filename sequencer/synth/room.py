"""A small hall round the players, by convolution with decaying noise."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound, rise, silence

# The room works on a few blocks at a time, which is cheaper. The wait is the way to the nearest wall: 20 ms.
PART_FRAMES = 3 * BLOCK_FRAMES
PARTS = 40
ROOM_BLOCKS = (PARTS + 2) * PART_FRAMES // BLOCK_FRAMES  # after which nothing is left of a sound
_WAIT_FRAMES = PART_FRAMES - BLOCK_FRAMES
_OFFLINE_FFT_FRAMES = 2**17
OFFLINE_FRAMES = _OFFLINE_FFT_FRAMES - (PARTS + 1) * PART_FRAMES
WET = 0.3  # relative to the direct sound, in the middle of the spectrum
BUILD_UP_FRAMES = RATE_HZ * 8 // 1000

# The centre of a band in Hz, its level, and the seconds in which it falls by 60 dB.
_BANDS = ((60, 0.5, 1.4), (250, 0.9, 1.5), (1000, 1.0, 1.4), (3500, 0.85, 1.0), (10_000, 0.4, 0.5))


class Room:
    def __init__(self) -> None:
        self._response = np.fft.rfft(_response().reshape(2, PARTS, -1), 2 * PART_FRAMES).astype(np.complex64)
        self._products = np.empty_like(self._response[0])
        # The spectra of past parts, newest first, stored twice over so that they are always one slice.
        self._history = np.zeros((2 * PARTS, PART_FRAMES + 1), np.complex64)
        self._newest = 0
        self._heard = np.zeros(PART_FRAMES, np.float32)
        self._place = 0  # in the part, in frames
        self._echo = silence(2 * PART_FRAMES)

    def echo(self, block: Sound) -> Sound:
        """What the room adds to this block."""
        self._heard[self._place : self._place + BLOCK_FRAMES] = (block[0] + block[1]) / 2
        self._place = (self._place + BLOCK_FRAMES) % PART_FRAMES
        if self._place == 0:
            self._convolve()
        return self._echo[:, self._place : self._place + BLOCK_FRAMES]

    def _convolve(self) -> None:
        self._newest = (self._newest - 1) % PARTS
        self._history[self._newest :: PARTS] = np.fft.rfft(self._heard, 2 * PART_FRAMES)
        past = self._history[self._newest : self._newest + PARTS]
        spectra = [np.multiply(ear, past, out=self._products).sum(axis=0) for ear in self._response]
        echo = np.fft.irfft(spectra).astype(np.float32)
        echo[:, :PART_FRAMES] += self._echo[:, PART_FRAMES:]
        self._echo = echo


class OfflineRoom:
    """The same room for a file, where long stretches can be taken at once, at a sixth of the cost."""

    def __init__(self) -> None:
        self._response = _whole_spectrum()
        self._echo = silence(_OFFLINE_FFT_FRAMES)  # from the next stretch on

    def echo(self, stretch: Sound) -> Sound:
        """What the room adds to at most OFFLINE_FRAMES frames."""
        heard = np.fft.rfft((stretch[0] + stretch[1]) / 2, _OFFLINE_FFT_FRAMES)
        echo = self._echo
        echo[:, _WAIT_FRAMES:] += np.fft.irfft(self._response * heard)[:, :-_WAIT_FRAMES]
        self._echo = np.pad(echo[:, stretch.shape[1] :], ((0, 0), (0, stretch.shape[1])))
        return echo[:, : stretch.shape[1]]


@cache
def _whole_spectrum() -> NDArray[np.complex64]:
    return np.fft.rfft(_response(), _OFFLINE_FFT_FRAMES).astype(np.complex64)


@cache
def _response() -> Sound:
    frames = PARTS * PART_FRAMES
    time_s = np.arange(frames, dtype=np.float32) / RATE_HZ
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((2, frames), np.float32))
    octaves = np.log2(np.fft.rfftfreq(frames, 1 / RATE_HZ) + 1)
    centres = np.log2([hz for hz, _, _ in _BANDS])
    response = silence(frames)
    for only_this, (_, level, reverberation_s) in zip(np.eye(len(_BANDS)), _BANDS, strict=True):
        band = np.interp(octaves, centres, only_this).astype(np.float32)
        envelope = np.exp(time_s * float(-np.log(1000) / reverberation_s))
        response += np.fft.irfft(noise * band) * (envelope * (WET * level / np.linalg.norm(envelope)))
    response[:, :BUILD_UP_FRAMES] *= rise(BUILD_UP_FRAMES)
    response *= rise(frames)[::-1] ** 0.25
    return response
