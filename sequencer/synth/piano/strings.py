"""What each key sounds like: the frequency, decay and strength of every mode of its strings.

The formulas are the usual ones of piano acoustics. The constants are ours.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import Reals

MAX_PARTIALS = 80
MAX_PARTIAL_HZ = 11_000.0
STRIKE_POINT = 0.122  # of the string's length, which weakens every eighth partial
SOUNDBOARD_HZ = 115.0  # it radiates little below this
HIGHEST_DAMPED_KEY = 89
DB_PER_NEPER = 8.686
WIDE_HZ = 90.0  # below this a wave is too long to differ much between the ears

# Along the keyboard: values at these keys, with straight lines or even ratios between them.
_KEYS = (21, 36, 48, 60, 72, 84, 96, 108)
_STRETCH_CENTS = (-12, -5, -2, -0.5, 1, 4, 9, 18)
_INHARMONICITY = (2.2e-4, 1.0e-4, 1.2e-4, 3.1e-4, 8.5e-4, 2.3e-3, 6e-3, 1.5e-2)
_PROMPT_DB_PER_S = (9.0, 14.0, 20.0, 35.0, 48.0, 68.0, 88.0, 110.0)
_DAMPER_DB_PER_S = (110, 130, 170, 220, 270, 320, 350, 350)
_HAMMER_HZ = (1400, 1400, 1450, 1500, 1600, 1750, 2200, 3000)  # where a velocity of 64 starts to roll off
_TILT = (0.7, 0.75, 0.85, 1.05, 1.25, 1.4, 1.5, 1.5)  # partial n has 1/n to this power
_LEVEL = (0.95, 1.0, 1.0, 1.0, 1.0, 0.92, 0.75, 0.55)


@dataclass(frozen=True)
class _Family:
    """One way in which the strings of a key move together. Each partial has a mode in each family."""

    partials: int
    share: float
    decay: float  # relative to the prompt sound's
    detune_cents: float


# In phase, the strings drive the bridge hard and die fast. Out of phase they linger, and beat.
_FAMILIES = (
    _Family(MAX_PARTIALS, 1.0, 1.0, 0.0),
    _Family(36, 0.13, 0.13, 0.8),
    _Family(12, 0.06, 0.14, -1.3),
)


@dataclass(frozen=True, eq=False)
class Strings:
    """Each array has an entry for each mode, from the lowest partial up."""

    key: int
    partial: NDArray[np.int64]  # from 0
    frequency_hz: Reals
    decay_per_s: Reals
    damper_per_s: Reals  # what the damper adds to the decay
    shape: NDArray[np.complex128]  # strength and phase, before the hammer
    ears: NDArray[np.complex128]  # its gain and phase on the left, and in a second row on the right

    def struck(self, velocity: int) -> NDArray[np.complex128]:
        """The modes just after a stroke. Velocity changes the colour here, and never the power."""
        # Felt stiffens as it is squeezed, so a faster hammer leaves sooner and excites higher partials.
        corner_hz = along_keyboard(self.key, _HAMMER_HZ) * 2 ** ((velocity - 64) / 44)
        modes = self.shape / (1 + (self.frequency_hz / corner_hz) ** 2) ** 1.15
        partials = np.bincount(self.partial, np.abs(modes))  # a partial's modes start in phase
        rms = float(np.sqrt(np.sum(partials**2) / 2))
        return modes * (along_keyboard(self.key, _LEVEL) / rms)


def along_keyboard(key: int, values: tuple[float, ...]) -> float:
    """Interpolate in even ratios between values given at A0 and at each C from C2 to C8."""
    return float(np.exp(np.interp(key, _KEYS, np.log(values))))


@cache
def strings_of(key: int) -> Strings:
    # No two partials of a real piano are alike. Seeding by key makes it the same piano every time.
    chance = np.random.default_rng(key)
    hz = _partials_hz(key)
    count = len(hz)
    decay_db_per_s = along_keyboard(key, _PROMPT_DB_PER_S) * (1 + 0.035 * np.arange(count))
    decay_db_per_s *= chance.lognormal(0, 0.2, count)
    loss_db_per_s = (hz / 1000) ** 1.6  # in the air and the wire, whatever the bridge takes
    shape = _radiated(key, hz, chance)

    modes = [(n, family) for n in range(count) for family in _FAMILIES if n < family.partials]
    partial = np.array([n for n, _ in modes])
    share, decay, detune_cents = np.array([(f.share, f.decay, f.detune_cents) for _, f in modes]).T
    detune_cents *= chance.uniform(0.4, 1.4, len(modes)) / (1 + partial / 12)
    damper_db_per_s = along_keyboard(key, _DAMPER_DB_PER_S) * (hz / hz[0]) ** 0.3
    return Strings(
        key=key,
        partial=partial,
        frequency_hz=hz[partial] * 2 ** (detune_cents / 1200),
        decay_per_s=(decay_db_per_s[partial] * decay + loss_db_per_s[partial]) / DB_PER_NEPER,
        damper_per_s=damper_db_per_s[partial] / DB_PER_NEPER * (key <= HIGHEST_DAMPED_KEY),
        shape=shape[partial] * share,
        ears=_ears(key, hz, chance)[:, partial],
    )


def _partials_hz(key: int) -> Reals:
    """A stiff string's partials lie sharp of the harmonics, and a tuner stretches the octaves to suit."""
    first_hz = 440 * 2 ** ((key - 69 + float(np.interp(key, _KEYS, _STRETCH_CENTS)) / 100) / 12)
    stiffness = along_keyboard(key, _INHARMONICITY)
    n = np.arange(1, MAX_PARTIALS + 1)
    hz: Reals = first_hz * n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
    return hz[hz <= max(MAX_PARTIAL_HZ, hz[0])]


def _radiated(key: int, hz: Reals, chance: np.random.Generator) -> NDArray[np.complex128]:
    """Each partial's strength and phase as the soundboard sends it out."""
    n = np.arange(1, len(hz) + 1)
    unevenness = np.minimum(n / 4, 1)  # the lowest partials carry the level, which must be even
    strength = (0.1 + np.abs(np.sin(np.pi * n * STRIKE_POINT))) / n ** along_keyboard(key, _TILT)
    strength *= hz**2 / (hz**2 + SOUNDBOARD_HZ**2) * chance.lognormal(0, 0.35 * unevenness)
    radiated: NDArray[np.complex128] = strength * np.exp(2j * np.pi * chance.random(len(hz)))
    return radiated


def place(key: int) -> Reals:
    """A key's gain on the left and on the right, as the player hears it."""
    angle = np.interp(key, (21, 108), (0.13 * np.pi, 0.37 * np.pi))
    return np.array([[np.cos(angle)], [np.sin(angle)]])


def _ears(key: int, hz: Reals, chance: np.random.Generator) -> NDArray[np.complex128]:
    """A soundboard sends each partial to the two ears in different phases.

    About a quarter of a turn makes them unlike, and leaves no partial to cancel on a single loudspeaker.
    """
    turns = (
        chance.uniform(0.2, 0.29, len(hz)) * chance.choice((-1, 1), len(hz)) * hz**2 / (hz**2 + WIDE_HZ**2)
    )
    ears: NDArray[np.complex128] = place(key) * np.exp(1j * np.pi * np.array([-turns, turns]))
    return ears
