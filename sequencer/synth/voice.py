"""One stroke of one key, from the hammer until it can no longer be heard."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound, rise
from sequencer.synth.knock import KNOCK_FRAMES, knock
from sequencer.synth.strings import along_keyboard, strings_of

LEVEL_AT_64 = 0.045  # RMS, as a note starts
INAUDIBLE = 1e-5
STRIDE_FRAMES = 32
PRUNE_FRAMES = 2400
_ATTACK_MS = (9.0, 8.0, 6.5, 5.0, 4.0, 3.0, 2.2, 1.8)


class _Powers:
    """A key's poles raised to each frame of a block.

    A mode is z·pⁿ. Writing n as a stride and a step within it turns the sum of all modes over a block
    into one small matrix product, with no sine to compute and little to remember.
    """

    def __init__(self, key: int, damped: bool) -> None:
        strings = strings_of(key)
        decay_per_s = strings.decay_per_s + strings.damper_per_s * damped
        exponent = (2j * np.pi * strings.frequency_hz - decay_per_s) / RATE_HZ
        strides = np.arange(0, BLOCK_FRAMES + 1, STRIDE_FRAMES)
        self.strides = np.exp(np.outer(strides, exponent)).astype(np.complex64)
        self.steps = np.exp(np.outer(np.arange(STRIDE_FRAMES), exponent)).astype(np.complex64)
        # Laid out so that a product of real matrices gives the real part of the complex one.
        self.real_steps = np.ascontiguousarray(self.steps.conj().view(np.float32).T)


_powers = lru_cache(maxsize=128)(_Powers)


class Voice:
    def __init__(self, key: int, velocity: int) -> None:
        level = LEVEL_AT_64 * (velocity / 64) ** 2  # 40·log10(v/64) dB
        self.key = key
        self.held = True  # by the finger
        self._modes = (strings_of(key).struck(velocity) * level).astype(np.complex64, order="C")
        self._knock = knock(key, velocity) * level
        self._attack = rise(round(along_keyboard(key, _ATTACK_MS) * RATE_HZ / 1000))
        self._fade: NDArray[np.float32] | None = None  # the gains still to come
        self._powers = _powers(key, False)
        self._age_frames = 0
        self._pruned_frames = 0
        self.level = level  # of the strongest mode, roughly

    @property
    def fading(self) -> bool:
        return self._fade is not None

    @property
    def finished(self) -> bool:
        return self.level == 0

    def set_damper(self, down: bool) -> None:
        self._powers = _powers(self.key, down)

    def fade(self, frames: int) -> None:
        """End smoothly within this many frames, whatever the key and the pedal do."""
        if self._age_frames == 0:
            self.level = 0
        if self._fade is None:
            self._fade = rise(frames)[::-1]

    def render(self, frames: int) -> Sound:
        """The next frames, a block at most."""
        sound = self._ring(frames)
        span = slice(self._age_frames, self._age_frames + frames)
        if self._age_frames < KNOCK_FRAMES:
            noise, attack = self._knock[:, span], self._attack[span]
            sound[:, : noise.shape[1]] += noise
            sound[:, : len(attack)] *= attack
        self._age_frames += frames
        if self._age_frames >= self._pruned_frames + PRUNE_FRAMES:
            self._prune()
        if self._fade is not None:
            gains, self._fade = self._fade[:frames], self._fade[frames:]
            sound[:, : len(gains)] *= gains
            sound[:, len(gains) :] = 0
            if not len(self._fade):
                self.level = 0
        return sound

    def _ring(self, frames: int) -> Sound:
        powers, count = self._powers, self._modes.shape[1]
        strides, steps = divmod(frames, STRIDE_FRAMES)
        starts = self._modes[:, None] * powers.strides[: strides + 1, :count]
        self._modes = starts[:, strides] * powers.steps[steps, :count]
        sound: Sound = starts.view(np.float32).reshape(-1, 2 * count) @ powers.real_steps[: 2 * count]
        return sound.reshape(2, -1)[:, :frames]

    def _prune(self) -> None:
        """Drop the modes that have died. They cost time, and far more once they are subnormal numbers."""
        self._pruned_frames = self._age_frames
        levels = np.abs(self._modes).max(axis=0)
        audible = levels > INAUDIBLE / 10
        if levels.max() < INAUDIBLE:
            self.level = 0
            return
        self.level = float(levels.max())
        self._modes = (self._modes * audible)[:, : np.flatnonzero(audible)[-1] + 1]
