"""Keeps the loudest chords below full scale by turning down just before them, without distortion."""

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound, silence

CEILING = 0.95
LOOK_AHEAD_FRAMES = BLOCK_FRAMES // 4
RECOVERY_DB_PER_S = 8.0

_RECOVERY = 10 ** (RECOVERY_DB_PER_S / 20 * LOOK_AHEAD_FRAMES / RATE_HZ)


class Limiter:
    def __init__(self) -> None:
        self._waiting = silence(LOOK_AHEAD_FRAMES)
        self._gain = 1.0

    def limit(self, blocks: Sound) -> Sound:
        """Return as many whole blocks, which are LOOK_AHEAD_FRAMES late and nowhere above the ceiling."""
        sound = np.concatenate([self._waiting, blocks], axis=1)
        frames = blocks.shape[1]
        due, self._waiting = sound[:, :frames], sound[:, frames:]
        if self._gain == 1 and np.abs(sound).max() <= CEILING:
            return due
        # The gain at each edge suits the stretches on both sides, so any gain between two edges is safe.
        peaks = np.abs(sound).reshape(2, -1, LOOK_AHEAD_FRAMES).max(axis=(0, 2))
        gains = [self._gain]
        for peak in np.maximum(peaks[:-1], peaks[1:]).tolist():
            gains.append(min(gains[-1] * _RECOVERY, CEILING / max(peak, CEILING)))
        self._gain = gains[-1]
        due *= np.interp(np.arange(frames), np.arange(0, frames + 1, LOOK_AHEAD_FRAMES), gains)
        return due
