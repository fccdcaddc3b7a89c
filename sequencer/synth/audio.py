"""The form of the sound that the parts of the synthesiser hand to each other."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.errors import OutputError

RATE_HZ = 48_000
BLOCK_FRAMES = 480
MAX_BLOCKS = 4  # rendered at once for a file, which is faster

Sound: TypeAlias = NDArray[np.float32]  # a row for the left and one for the right; full scale is 1
Wave: TypeAlias = NDArray[np.float32]  # a single row
Waves: TypeAlias = NDArray[np.float32]  # a row for each voice
Reals: TypeAlias = NDArray[np.float64]


def silence(frames: int) -> Sound:
    return np.zeros((2, frames), np.float32)


@cache
def rise(frames: int) -> Wave:
    """A gain that goes from 0 to 1 with no corner at either end."""
    return np.sin(np.linspace(0, np.pi / 2, frames, dtype=np.float32)) ** 2


def audio_library() -> Any:
    """soundfile, which only compressed banks and compressed files need."""
    try:
        import soundfile
    except (ImportError, OSError) as fault:
        raise OutputError(f"compressed audio needs soundfile, which cannot be loaded: {fault}") from None
    return soundfile
