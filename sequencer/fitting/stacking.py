"""The engine's restraint on its sums of columns, for many rows at once."""

import numpy as np

from sequencer.expression import restraint
from sequencer.fitting.evidence import Flags
from sequencer.fitting.solver import Floats


def bent(knee: restraint.Knee, values: Floats, amount: float) -> Floats:
    room = knee.limit - knee.start
    excess = np.maximum(0.0, (values - knee.start) / room)
    eased: Floats = values - amount * room * (excess + np.expm1(-excess))
    return eased


def restrained_ms(
    total_ms: Floats, detached_ms: Floats, staccato_ms: Floats, lengths_ms: Floats, slurred: Flags
) -> Floats:
    """`detached_ms` and `staccato_ms` are two of the parts of `total_ms`."""
    others_ms, most_ms = total_ms - detached_ms, restraint.MOST_DETACHED_SHARE * np.maximum(lengths_ms, 1e-9)
    eased_ms = most_ms * np.tanh(detached_ms / most_ms) * np.where(slurred, restraint.SLURRED_DETACHMENT, 1)
    joint_ms = np.where(detached_ms < 0, np.minimum(others_ms, eased_ms + np.maximum(0, others_ms)), total_ms)
    quick_ms = np.minimum(restraint.QUICK_SHARE * lengths_ms, restraint.QUICK_MS)
    least_ms = np.maximum(restraint.LEAST_SHARE * lengths_ms, quick_ms)
    return np.maximum(joint_ms, np.minimum(least_ms - lengths_ms, staccato_ms))


def with_curves_ms(linear_ms: Floats, curves_ms: Floats, lengths_ms: Floats) -> Floats:
    """`curves_ms` has a row for each of Bresin's curves. Where two shorten a note, the greater counts."""
    curved_ms = np.minimum(curves_ms.min(axis=0), 0) + np.maximum(curves_ms.max(axis=0), 0)
    floor_ms = np.minimum(np.minimum(linear_ms, curved_ms), (restraint.LEAST_SHARE - 1) * lengths_ms)
    total_ms: Floats = np.maximum(linear_ms + curved_ms, floor_ms)
    return total_ms
