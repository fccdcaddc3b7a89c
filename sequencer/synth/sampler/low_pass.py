"""Every voice's resonant low-pass filter, for one block, with no loop over its frames.

The two poles are a conjugate pair, so the filter is the real part of one complex pole's, and a voice's state
is one complex number. That pole is made digital by the trapezoidal rule, which keeps the state's meaning when
the cutoff moves. Within a stride the output is a matrix product, and so is the state from stride to stride.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Reals, Waves

STRIDE_FRAMES = 32
STRIDES = BLOCK_FRAMES // STRIDE_FRAMES
_NEGLIGIBLE = 1e-15  # products of smaller numbers would be subnormal, which is very slow

States: TypeAlias = NDArray[np.complex128]


def low_pass(waves: Waves, cutoff_hz: Reals, quality: Reals, states: States) -> tuple[Waves, States]:
    """The filtered waves, with a gain of 1 at 0 Hz, and the new states. `quality` is above 0.5."""
    damping = 0.5 / quality
    analogue = 1j * np.sqrt(1 - damping**2) - damping
    warped = np.tan(cutoff_hz * (np.pi / RATE_HZ))
    scale = 1 / (1 - warped * analogue)
    pole, feed, tap = 2 * scale - 1, 2 * warped * scale, scale / (1j * analogue.imag)
    # For each frame: output = Re(tap·(warped·input + state)), and then state = pole·state + feed·input.
    powers = _powers(pole, STRIDE_FRAMES + 1)
    ringing = powers[:, :-1] * tap[:, None]
    response = np.concatenate([(tap * warped)[:, None], ringing[:, :-1] * feed[:, None]], axis=1).real

    strides = waves.reshape(len(waves), STRIDES, STRIDE_FRAMES)
    fed = strides @ _pairs(powers[:, -2::-1] * feed[:, None])
    pushes = np.concatenate([states[:, None], fed.view(np.complex64)[:, :, 0]], axis=1, dtype=np.complex64)
    starts = (pushes[:, None] @ _delayed(_powers(powers[:, -1], STRIDES + 1).astype(np.complex64)))[:, 0]
    starts *= np.abs(starts) > _NEGLIGIBLE
    filtered = strides @ _delayed(response.astype(np.float32))
    filtered += _pairs(starts[:, :-1]) @ np.ascontiguousarray(_pairs(ringing.conj()).transpose(0, 2, 1))
    return filtered.reshape(waves.shape), starts[:, -1].astype(np.complex128)


def _powers(bases: States, count: int) -> States:
    powers: States = np.vander(bases, count, increasing=True)
    powers *= np.abs(powers) > _NEGLIGIBLE
    return powers


def _pairs(numbers: NDArray[Any]) -> Waves:
    """With the real and imaginary parts along a last axis."""
    return numbers.astype(np.complex64, order="C").view(np.float32).reshape(*numbers.shape, 2)


def _delayed(responses: NDArray[Any]) -> NDArray[Any]:
    """For each response, the matrix whose row n is that response, n steps late."""
    count, size = responses.shape
    padded = np.zeros((count, 2 * size), responses.dtype)
    padded[:, size:] = responses
    item = padded.itemsize
    shifted = np.ndarray(
        (count, size, size), padded.dtype, padded, size * item, (2 * size * item, -item, item)
    )
    return shifted.copy()
