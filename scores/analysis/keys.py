"""Keys over time, from how well each key's profile explains the pitches (after Temperley 2007)."""

from bisect import bisect_right

import numpy as np

from scores.analysis import spelling
from scores.analysis.slices import Slices, best_labels
from scores.model import Key

# How often each degree appears in a stretch of the Kostka-Payne corpus, in major and in minor.
PROFILES = (
    (0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400),
    (0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330),
)
# In log-likelihood for a second of music.
MODULATION_COST = 1.6
OFF_BEAT_COST = 0.4
REMOTENESS_COSTS = (0.0, 0.04, 0.08, 0.1, 0.12, 0.12, 0.12)  # by fifths from the signature
ENDS_BONUS = 0.5  # for the tonic in the bass at the end, and half as much at the start
RELATIVE_MINOR_FIFTHS = 3

_LIKELIHOODS = np.array(
    [np.roll(np.log(np.array(profile) / sum(profile)), tonic) for profile in PROFILES for tonic in range(12)]
)
_TONICS = np.arange(24) % 12
_SHARPS = (_TONICS * 7 - RELATIVE_MINOR_FIFTHS * (np.arange(24) // 12)) % 12


def find_keys(slices: Slices, signatures: tuple[tuple[float, int], ...]) -> tuple[Key, ...]:
    fits = slices.shares @ _LIKELIHOODS.T
    times_ms = [onset_ms for onset_ms, _ in signatures]
    sharps = [
        signatures[max(bisect_right(times_ms, onset_ms + 1) - 1, 0)][1] if signatures else 0
        for onset_ms in slices.onsets_ms
    ]
    if signatures:
        fits -= np.array(REMOTENESS_COSTS)[abs((np.array(sharps)[:, None] - _SHARPS + 6) % 12 - 6)]
    fits *= slices.lengths_ms[:, None] / 1000
    fits[0] += ENDS_BONUS / 2 * (slices.basses[0] % 12 == _TONICS)
    fits[-1] += ENDS_BONUS * (slices.basses[-1] % 12 == _TONICS)
    labels = best_labels(fits, MODULATION_COST + OFF_BEAT_COST * (1 - slices.strengths))
    keys = []
    for row, label in enumerate(labels):
        if row == 0 or label != labels[row - 1]:
            minor = label >= 12
            # Halfway to C major, so that a remote key takes its simpler name.
            centre = sharps[row] / 2 - 0.25 + RELATIVE_MINOR_FIFTHS * minor
            tonic = spelling.name(spelling.nearest(label, centre))
            onset_ms = float(slices.onsets_ms[row]) if row else 0.0
            keys.append(Key(onset_ms=onset_ms, tonic=tonic, mode="min" if minor else "maj"))
    return tuple(keys)
