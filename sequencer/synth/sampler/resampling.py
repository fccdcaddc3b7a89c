"""Reading every voice's sample at its own speed, for one block."""

from collections.abc import Sequence

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, Reals, Waves
from sequencer.synth.sampler.voice import Voice

MAX_STEP = 32.0  # five octaves up; it bounds a block's work

_FRAMES = np.arange(BLOCK_FRAMES)
# A position is its start, plus the first step, plus the step's change over the block.
_PATH = np.array([_FRAMES**0, _FRAMES, _FRAMES**2 / (2 * BLOCK_FRAMES)], np.float32)
# The Catmull-Rom spline: from four frames in a row to the factors of the cubic between the middle two.
_SPLINE = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]], np.float32) / 2


def resample(voices: Sequence[Voice], positions: Reals, steps: Reals) -> Waves:
    """`steps` has each voice's frames per output frame, at the block's start and at its end."""
    starts = np.floor(positions)
    paths = np.stack([positions - starts, steps[:, 0], steps[:, 1] - steps[:, 0]], axis=1).astype(np.float32)
    places = paths @ _PATH
    whole = np.floor(places)
    places -= whole
    indices = whole.astype(np.intp)
    lengths = indices[:, -1] + 4
    firsts = starts.astype(np.intp) - 1
    spans = zip(voices, firsts.tolist(), (firsts + lengths).tolist(), strict=True)
    frames = np.concatenate([voice.frames(first, stop) for voice, first, stop in spans], dtype=np.float32)
    indices += (np.cumsum(lengths) - lengths)[:, None]
    around = np.empty((4, *indices.shape), np.float32)
    for offset, row in enumerate(around):
        frames[offset:].take(indices, out=row, mode="wrap")  # the fastest mode; nothing does wrap
    factors = (_SPLINE @ around.reshape(4, -1)).reshape(around.shape)
    waves: Waves = factors[0]
    for factor in factors[1:]:
        waves *= places
        waves += factor
    return waves
