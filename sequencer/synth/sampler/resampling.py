"""Reading voices' samples, each at its own speed."""

from collections.abc import Sequence

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, Reals, Waves
from sequencer.synth.sampler.voice import Voice

MAX_STEP = 32.0  # five octaves up; it bounds a block's work

_FRAMES = np.arange(BLOCK_FRAMES)
# A place is its block's start, plus the first step, plus the step's change over the block.
_PATH = np.array([_FRAMES**0, _FRAMES, _FRAMES**2 / (2 * BLOCK_FRAMES)], np.float32)
# The Catmull-Rom spline: from four frames in a row to the factors of the cubic between the middle two.
_SPLINE = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]], np.float32) / 2


def travelled(steps: Reals) -> Reals:
    """From each voice's step at the edges of the blocks, how many frames it has gone at each edge."""
    distances = np.zeros_like(steps)
    np.cumsum((steps[:, :-1] + steps[:, 1:]) * (BLOCK_FRAMES / 2), axis=1, out=distances[:, 1:])
    return distances


def resample(voices: Sequence[Voice], positions: Reals, steps: Reals) -> Waves:
    """Each voice's position in its sample, and its step, are given at the edges of the blocks."""
    edges = np.floor(positions)
    paths = np.empty((len(voices), positions.shape[1] - 1, 3), np.float32)
    paths[..., 0], paths[..., 1], paths[..., 2] = (
        (positions - edges)[:, :-1],
        steps[:, :-1],
        steps[:, 1:] - steps[:, :-1],
    )
    firsts, stops = edges[:, 0] - 1, edges[:, -1] + 4  # the spline's neighbours, and one for rounding
    spans = zip(voices, firsts.astype(int).tolist(), stops.astype(int).tolist(), strict=True)
    frames = np.concatenate([voice.frames(first, stop) for voice, first, stop in spans], dtype=np.float32)

    places = paths.reshape(-1, 3) @ _PATH
    whole = np.floor(places)
    places -= whole
    whole += (
        (edges[:, :-1] + (np.cumsum(stops - firsts) - stops - 1)[:, None]).astype(np.float32).reshape(-1, 1)
    )
    indices = whole.astype(np.intp)
    around = np.empty((4, *indices.shape), np.float32)
    for offset, row in enumerate(around):
        frames[offset:].take(indices, out=row, mode="wrap")  # the fastest mode; nothing does wrap
    factors = (_SPLINE @ around.reshape(4, -1)).reshape(around.shape)
    waves: Waves = factors[0]
    for factor in factors[1:]:
        waves *= places
        waves += factor
    return waves.reshape(len(voices), -1)
