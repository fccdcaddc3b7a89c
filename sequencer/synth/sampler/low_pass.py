"""Every voice's resonant low-pass filter, with no loop over the frames.

The two poles are a conjugate pair, so the filter is the real part of one complex pole's, and a voice's state
is one complex number. That pole is made digital by the trapezoidal rule, which keeps the state's meaning when
the cutoff moves. Within a stride the output is a matrix product, and the state is carried between strides.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Reals, Waves

STRIDE_FRAMES = 32
_STEADY = (
    0.1  # a cutoff that moves by less than this share of its bandwidth keeps one setting for all the blocks
)
_TINY = 1e-15 + 1e-15j  # added so that no product is subnormal, which is very slow

States: TypeAlias = NDArray[np.complex128]


def low_pass(waves: Waves, cutoffs_hz: Reals, quality: Reals, states: States) -> tuple[Waves, States]:
    """The filtered waves, with a gain of 1 at 0 Hz, and the new states.

    There is a cutoff for each voice and block, and `quality` is above 0.5.
    """
    blocks = cutoffs_hz.shape[1]
    filtered, later = _steady(
        waves, (cutoffs_hz[:, blocks // 2] + cutoffs_hz[:, (blocks - 1) // 2]) / 2, quality, states
    )
    if blocks > 1 and (moving := (cutoffs_hz.max(1) / cutoffs_hz.min(1) - 1) * quality > _STEADY).any():
        state = states[moving]
        for block, cutoff_hz in enumerate(cutoffs_hz[moving].T):
            span = moving, slice(block * BLOCK_FRAMES, (block + 1) * BLOCK_FRAMES)
            filtered[span], state = _steady(waves[span], cutoff_hz, quality[moving], state)
        later[moving] = state
    return filtered, later


def _steady(waves: Waves, cutoff_hz: Reals, quality: Reals, states: States) -> tuple[Waves, States]:
    damping = 0.5 / quality
    analogue = 1j * np.sqrt(1 - damping**2) - damping
    warped = np.tan(cutoff_hz * (np.pi / RATE_HZ))
    scale = 1 / (1 - warped * analogue)
    pole, feed, tap = 2 * scale - 1, (2 * warped * scale)[:, None], scale / (1j * analogue.imag)
    # For each frame: output = Re(tap·(warped·input + state)), and then state = pole·state + feed·input.
    powers = _powers(pole)
    ringing = powers[:, :-1] * tap[:, None]
    response = np.empty((len(waves), STRIDE_FRAMES), np.float32)
    response[:, 0], response[:, 1:] = tap.real * warped, (ringing[:, :-1] * feed).real

    strides = waves.reshape(len(waves), -1, STRIDE_FRAMES)
    starts = np.empty(
        (strides.shape[1] + 1, len(waves)), complex
    )  # the state before each stride, and after all
    starts[0], starts[1:] = states, (strides @ _pairs(powers[:, -2::-1] * feed)).view(np.complex64)[:, :, 0].T
    carry, reach = powers[:, -1], 1
    while reach < len(starts):  # each pass doubles how far back a state has been summed
        starts[reach:] += carry * starts[:-reach]
        carry, reach = carry * carry + _TINY, 2 * reach
    starts += _TINY
    filtered = strides @ _delayed(response)
    filtered += _pairs(starts[:-1].T) @ np.ascontiguousarray(_pairs(ringing.conj()).transpose(0, 2, 1))
    return filtered.reshape(waves.shape), starts[-1]


def _powers(bases: States) -> States:
    powers = np.empty((len(bases), STRIDE_FRAMES + 1), complex)
    powers[:, 0], powers[:, 1:] = 1, bases[:, None]
    np.cumprod(powers, axis=1, out=powers)
    powers += _TINY
    return powers


def _pairs(numbers: States) -> Waves:
    """With the real and imaginary parts along a last axis."""
    return numbers.astype(np.complex64, order="C").view(np.float32).reshape(*numbers.shape, 2)


def _delayed(responses: Waves) -> Waves:
    """For each response, the matrix whose row n is that response, n steps late."""
    count, size = responses.shape
    padded = np.zeros((count, 2 * size), responses.dtype)
    padded[:, size:] = responses
    item = padded.itemsize
    shifted = np.ndarray(
        (count, size, size), padded.dtype, padded, size * item, (2 * size * item, -item, item)
    )
    return shifted.copy()
