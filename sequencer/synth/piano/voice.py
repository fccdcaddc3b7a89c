"""One stroke of one key, from the hammer until it can no longer be heard."""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import RATE_HZ, Sound, rise, silence
from sequencer.synth.piano.knock import KNOCK_FRAMES, knock
from sequencer.synth.piano.strings import along_keyboard, place, strings_of

LEVEL_AT_64 = 0.045  # RMS, as a note starts; it leaves room for a forte below the limiter
INAUDIBLE = 2e-5  # less than the last bit of a 16-bit sample
MASKED = 5e-4  # a mode this much weaker than the strongest is not worth computing
STRIDES = 64
STRIDE_FRAMES = 64
CHUNK_FRAMES = STRIDES * STRIDE_FRAMES
_ATTACK_MS = (9.0, 8.0, 6.5, 5.0, 4.0, 3.0, 2.2, 1.8)

Modes: TypeAlias = NDArray[np.complex64]  # the strength and phase of each mode that still sounds
_NOTHING = silence(0)


class _Motion:
    """How a key's modes move, with the damper this far down and the pitch bent by so much.

    After n frames a mode z is z·pⁿ. Writing n as a stride and a step within it turns the sum of all modes
    over a chunk into one small matrix product, with no sine to compute and little to remember.
    """

    def __init__(self, key: int, damping: float, cents: float) -> None:
        strings = strings_of(key)
        decay_per_s = strings.decay_per_s + strings.damper_per_s * damping
        hz = strings.frequency_hz * 2 ** (cents / 1200)
        poles = np.exp((2j * np.pi * hz - decay_per_s) / RATE_HZ)
        self._ears = (strings.ears * (hz < RATE_HZ / 2)).astype(np.complex64)[:, None]
        self._strides = np.vander(poles**STRIDE_FRAMES, STRIDES + 1, True).T.astype(np.complex64, order="C")
        # Conjugated, so that a product of the real and imaginary parts gives the complex product's real part.
        self._steps = np.vander(poles.conj(), STRIDE_FRAMES, True).T.astype(np.complex64, order="C")

    def advanced(self, modes: Modes, frames: int) -> Modes:
        strides, steps = divmod(frames, STRIDE_FRAMES)
        count = len(modes)
        later: Modes = modes * self._strides[strides, :count] * self._steps[steps, :count].conj()
        return later

    def chunk(self, modes: Modes) -> Sound:
        count = len(modes)
        starts = modes * self._ears[:, :, :count] * self._strides[:STRIDES, :count]
        sound: Sound = starts.reshape(-1, count).view(np.float32) @ self._steps[:, :count].view(np.float32).T
        return sound.reshape(2, CHUNK_FRAMES)


_motion = lru_cache(maxsize=192)(_Motion)


class Voice:
    """Computes a chunk ahead, and drops what is left of it when the damper or the pitch moves."""

    def __init__(self, key: int, velocity: int, cents: float = 0.0) -> None:
        self.key = key
        self.held = True  # by the finger
        self.fading = False
        self.finished = False
        self.level = LEVEL_AT_64 * (velocity / 64) ** 2  # 40·log10(v/64) dB; later, the strongest mode's
        self._modes = (strings_of(key).struck(velocity) * self.level).astype(np.complex64)
        self._knock = knock(key, velocity) * (place(key) * self.level).astype(np.float32)
        self._attack = rise(round(along_keyboard(key, _ATTACK_MS) * RATE_HZ / 1000))
        self._damping, self._cents = 0.0, cents
        self._motion = _motion(key, 0.0, cents)  # of the chunk
        self._age_frames = 0  # this and the modes are as they were at the start of the chunk
        self._chunk = _NOTHING
        self._played_frames = 0  # of the chunk

    def adjust(self, damping: float, cents: float) -> None:
        """A whole damper falls for good, so that even an instant change of pedal clears the last chord."""
        if self.fading or self._damping == 1 or (damping, cents) == (self._damping, self._cents):
            return
        # A moving wheel or pedal would have every pedalled string worked out again at each of its steps.
        urgent = self.held or damping == 1
        self._damping, self._cents = damping, cents
        if urgent:
            self._catch_up()

    def fade(self, frames: int) -> None:
        """End smoothly within this many frames, a chunk at most, whatever the key and the pedal do."""
        if self.fading:
            return
        self.fading = True
        self._catch_up()
        if self._age_frames == 0:
            self.finished = True
        else:
            self._chunk = self._next_chunk()[:, :frames] * rise(frames)[::-1]

    def play(self, sound: Sound) -> None:
        """Add the next frames to this sound."""
        while not self.finished:
            part = self._chunk[:, self._played_frames : self._played_frames + sound.shape[1]]
            frames = part.shape[1]
            self._played_frames += frames
            if frames == sound.shape[1]:
                sound += part
                return
            sound[:, :frames] += part
            sound = sound[:, frames:]
            self._catch_up()
            self.finished = self.fading or self.level < INAUDIBLE
            if not self.finished:
                self._chunk = self._next_chunk()

    def _catch_up(self) -> None:
        """Bring the modes to the present, and drop the dead ones: subnormal numbers are very slow."""
        if not self._played_frames:
            self._chunk = _NOTHING
            return
        modes = self._motion.advanced(self._modes, self._played_frames)
        levels = np.abs(modes)
        self.level = float(levels.max())
        alive = levels >= self.level * MASKED
        self._modes = (modes * alive)[: alive.nonzero()[0][-1] + 1]
        self._age_frames += self._played_frames
        self._chunk, self._played_frames = _NOTHING, 0

    def _next_chunk(self) -> Sound:
        self._motion = _motion(self.key, self._damping, self._cents)
        chunk = self._motion.chunk(self._modes)
        if self._age_frames < KNOCK_FRAMES:
            span = slice(self._age_frames, self._age_frames + CHUNK_FRAMES)
            noise, attack = self._knock[:, span], self._attack[span]
            chunk[:, : noise.shape[1]] += noise
            chunk[:, : len(attack)] *= attack
        return chunk
