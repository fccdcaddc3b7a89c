"""The noise of a stroke: the soundboard's thud and the tick of felt on wire."""

from functools import cache

import numpy as np

from sequencer.synth.audio import RATE_HZ, Wave, rise
from sequencer.synth.piano.strings import along_keyboard

KNOCK_FRAMES = 9600
VARIANTS = 5  # so that neighbouring keys do not knock alike

# Relative to the tone. The short strings of the treble hide the least.
_THUD = (0.10, 0.11, 0.13, 0.16, 0.22, 0.30, 0.34, 0.34)
_TICK = (0.03, 0.03, 0.035, 0.045, 0.06, 0.09, 0.12, 0.13)


def knock(key: int, velocity: int) -> Wave:
    """The noise that goes with a tone of power 1."""
    variant = key % VARIANTS
    thud = _burst(variant, low_hz=80, high_hz=520, decay_s=0.05)
    tick = _burst(variant, low_hz=700, high_hz=2800, decay_s=0.018)
    hardness = (velocity / 64) ** 1.2
    return thud * along_keyboard(key, _THUD) + tick * float(along_keyboard(key, _TICK) * hardness)


@cache
def _burst(seed: int, *, low_hz: int, high_hz: int, decay_s: float) -> Wave:
    """A band of noise that starts at power 1 and dies away."""
    noise = np.random.default_rng([seed, low_hz]).standard_normal(KNOCK_FRAMES)
    hz = np.fft.rfftfreq(KNOCK_FRAMES, 1 / RATE_HZ)
    band = hz**2 / (hz**2 + low_hz**2) / (1 + (hz / high_hz) ** 3)
    noise = np.fft.irfft(np.fft.rfft(noise) * band)
    envelope = np.exp(-np.arange(KNOCK_FRAMES) / (decay_s * RATE_HZ)) * rise(KNOCK_FRAMES)[::-1]
    burst: Wave = (noise / noise.std() * envelope).astype(np.float32)
    return burst
