"""A simple General MIDI drum kit: each drum is a falling tone and a band of noise."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from sequencer.synth.audio import RATE_HZ, Reals, rise
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2.font import Zone

HI_HATS = (42, 44, 46)  # each stops the others
OTHER_KEYS = range(27, 88)  # those that no drum below names are shakers
_LENGTH = 6  # times the decay


@dataclass(frozen=True)
class _Drum:
    keys: dict[int, int]  # each key's tuning in semitones
    peak: float
    decay_s: float
    tone_hz: float = 0.0
    glide: float = 0.0  # the tone starts higher by this share
    noise: float = 1.0  # relative to the tone
    band_hz: tuple[float, float] = (1000, 8000)


DRUMS = {
    "bass drum": _Drum({35: -2, 36: 0}, 0.95, 0.07, 55, 1.6, 0.03, (200, 2500)),
    "snare": _Drum({38: 0, 39: 5, 40: 2}, 0.9, 0.045, 185, 0.3, 0.7, (900, 7000)),
    "tom": _Drum({41: -7, 43: -4, 45: -1, 47: 2, 48: 5, 50: 8}, 0.75, 0.1, 115, 0.4, 0.05, (300, 3000)),
    "hand drum": _Drum(
        {60: 7, 61: 2, 62: 3, 63: 0, 64: -5, 65: 5, 66: -1, 78: 12, 79: 6, 86: -12, 87: -15},
        0.6,
        0.04,
        260,
        0.15,
        0.08,
    ),
    "block": _Drum(
        {31: 9, 32: 4, 33: 2, 34: 12, 37: -4, 75: 17, 76: 4, 77: -2, 85: 14}, 0.8, 0.016, 900, 0.0, 0.15
    ),
    "bell": _Drum(
        {53: 10, 56: -7, 67: 2, 68: -3, 71: 19, 72: 17, 80: 29, 81: 29}, 0.35, 0.09, 850, 0.0, 0.03
    ),
    "closed hi-hat": _Drum({42: 0, 44: -2}, 0.35, 0.02, band_hz=(6000, 13_000)),
    "open hi-hat": _Drum({46: 0}, 0.35, 0.13, band_hz=(6000, 13_000)),
    "ride": _Drum({51: 0, 59: -1}, 0.22, 0.25, band_hz=(4500, 10_000)),
    "crash": _Drum({49: 0, 52: -4, 55: 3, 57: -1}, 0.5, 0.4, band_hz=(2800, 10_000)),
    "shaker": _Drum({}, 0.3, 0.035, band_hz=(3500, 9000)),
}


def drum_zones(first_sample: int) -> Iterator[Zone]:
    """The samples are in the order of DRUMS. A stroke rings on whenever its key is let go."""
    named = {key for drum in DRUMS.values() for key in drum.keys}
    for index, drum in enumerate(DRUMS.values(), first_sample):
        for key, semitones in (drum.keys or {key: 0 for key in OTHER_KEYS if key not in named}).items():
            settings = {g.SCALE_TUNING: 0, g.COARSE_TUNE: semitones, g.VOLUME_ENVELOPE + g.RELEASE: 8000}
            yield Zone(index, range(key, key + 1), generators=settings | {g.EXCLUSIVE_CLASS: key in HI_HATS})


@cache
def drum_wave(name: str) -> Reals:
    drum = DRUMS[name]
    frames = round(_LENGTH * drum.decay_s * RATE_HZ)
    time_s = np.arange(frames) / RATE_HZ
    turns = drum.tone_hz * np.cumsum(1 + drum.glide * np.exp(-time_s / 0.02)) / RATE_HZ
    hz, (low_hz, high_hz) = np.fft.rfftfreq(frames, 1 / RATE_HZ), drum.band_hz
    band = hz**3 / (hz**3 + low_hz**3) / (1 + (hz / high_hz) ** 4)
    noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(frames).standard_normal(frames)) * band, frames)
    wave = (np.sin(2 * np.pi * turns) + noise * (drum.noise / noise.std())) * np.exp(-time_s / drum.decay_s)
    wave *= rise(frames)[::-1] ** 0.5
    scaled: Reals = wave * (drum.peak / np.abs(wave).max())
    return scaled
