"""Simple tones and drums that stand in for a SoundFont: a small computed bank, played as any other."""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from sequencer.instruments.families import FAMILIES, Family
from sequencer.synth.audio import Reals
from sequencer.synth.sampler.decoding import FULL_SCALE, Pcm
from sequencer.synth.sampler.drums import DRUMS, drum_wave, drum_zones
from sequencer.synth.sampler.samples import Samples
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2.font import DRUM_BANK, Font, SampleHeader, Zone

ZONE_KEYS = 4  # that share a wave
MAX_PARTIAL_HZ = 9000.0
LOOP_S = 0.1  # at least
RMS = 0.2


def _timecents(seconds: float) -> float:
    return 1200 * math.log2(seconds)


def _peak(hz: Reals, centre_hz: float, width_hz: float) -> Reals:
    return 1 / (1 + ((hz - centre_hz) / width_hz) ** 2)


# The strength of partial n, which lies at hz. The voice has the resonances of the vowel "ah".
_SPECTRA: dict[Family, Callable[[Reals, Reals], Reals]] = {
    "bowed": lambda n, hz: 1 / n / (1 + (hz / 3500) ** 2),
    "blown": lambda n, hz: np.where(n % 2, 1.0, 0.35) / n**1.3 / (1 + (hz / 2200) ** 2),
    "sung": lambda n, hz: (_peak(hz, 650, 220) + 0.6 * _peak(hz, 1100, 180) + 0.3 * _peak(hz, 2800, 300)) / n,
    "plucked": lambda n, hz: (0.15 + np.abs(np.sin(0.2 * np.pi * n))) / n,
}
_VOLUME, _MOD = g.VOLUME_ENVELOPE, g.MOD_ENVELOPE
_HELD = {g.LOOP_MODE: g.LOOP_ALWAYS, g.ATTENUATION: 40, _VOLUME + g.RELEASE: _timecents(0.35)}
_VIBRATO = {g.VIBRATO: _timecents(0.25), g.VIBRATO + 1: -700}  # 5.5 Hz
_SETTINGS: dict[Family, dict[int, float]] = {
    "bowed": {**_HELD, **_VIBRATO, _VOLUME + g.ATTACK: _timecents(0.05), g.VIBRATO_TO_PITCH: 9},
    "blown": {**_HELD, _VOLUME + g.ATTACK: _timecents(0.025)},
    "sung": {**_HELD, **_VIBRATO, _VOLUME + g.ATTACK: _timecents(0.06), g.VIBRATO_TO_PITCH: 14},
    "plucked": {
        g.LOOP_MODE: g.LOOP_ALWAYS,
        _VOLUME + g.ATTACK: _timecents(0.003),
        _VOLUME + g.DECAY: _timecents(6),
        _VOLUME + g.KEY_TO_DECAY: 35,
        _VOLUME + g.SUSTAIN: 1000,
        _VOLUME + g.RELEASE: _timecents(0.4),
        _MOD + g.DECAY: _timecents(0.8),
        _MOD + g.SUSTAIN: 1000,
        _MOD + g.RELEASE: _timecents(0.8),
        g.MOD_ENVELOPE_TO_CUTOFF: 3000,
    },
}
_TONES = [(family, low) for family in _SPECTRA for low in range(0, 128, ZONE_KEYS)]


def stand_ins() -> Samples:
    return Samples(_font(), _decode)


def warm_up() -> None:
    """Compute the drums beforehand, so that the first bar is not late. A tone takes next to no time."""
    for name in DRUMS:
        drum_wave(name)


@cache
def _font() -> Font:
    samples = [_tone_header(family, low + ZONE_KEYS // 2) for family, low in _TONES]
    instruments = [list(_tone_zones(family)) for family in _SPECTRA]
    presets = {
        (0, program): [Zone(list(_SPECTRA).index(family))]
        for program, family in enumerate(FAMILIES)
        if family in _SPECTRA
    }
    presets[DRUM_BANK, 0] = [Zone(len(instruments))]
    instruments.append(list(drum_zones(first_sample=len(samples))))
    return Font("", presets, instruments, [*samples, *(SampleHeader(name, 48_000, 60) for name in DRUMS)])


def _tone_zones(family: Family) -> Iterator[Zone]:
    for index, (own, low) in enumerate(_TONES):
        if own == family:
            cutoff = {g.CUTOFF: 100 * low + 2200} if family == "plucked" else {}
            yield Zone(index, range(low, low + ZONE_KEYS), generators={**_SETTINGS[family], **cutoff})


def _tone_header(family: Family, key: int) -> SampleHeader:
    """The rate is near 48 kHz, and gives a period a whole number of frames."""
    hz = _hz(key)
    period = max(8, round(48_000 / hz))
    return SampleHeader(family, period * hz, key, loop=(0, period * math.ceil(LOOP_S * hz)))


def _hz(key: int) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def _decode(header: SampleHeader, _: int) -> tuple[Pcm, int]:
    wave = drum_wave(header.name) if header.name in DRUMS else _tone(header)
    return np.rint(wave * (FULL_SCALE - 1)).astype(np.int16), len(wave)


def _tone(header: SampleHeader) -> Reals:
    hz = _hz(header.root_key)
    period = round(header.rate_hz / hz)
    n = np.arange(1.0, max(1, MAX_PARTIAL_HZ // hz) + 1)
    (spectrum,) = (spectrum for family, spectrum in _SPECTRA.items() if family == header.name)
    # Phases that spread the partials' peaks over the period.
    wave = np.fft.irfft(np.append(0, spectrum(n, n * hz) * np.exp(0.4j * n**2)), period)
    return np.tile(wave * (RMS / wave.std()), header.loop[1] // period)
