"""The table of the sampled voices, which lets numpy work on all of them at once."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.sf2 import generators as g

NEVER = 1e12  # seconds

# As at the start of the next block. Times are from the note's onset.
STATE = np.dtype(
    [
        ("generators", float, g.COUNT),
        ("rate_hz", float),
        ("age_s", float),  # negative before an onset that is to come
        ("released_s", float),
        ("cut_s", float),
        ("damper_db_per_s", float),  # of a half pedal
        ("damped_db", float),
        ("position", float),  # in its sample
        ("end", float),  # of the loop, or else of the sample
        ("loop_frames", float),  # 0 without a loop
        ("filter", complex),
        ("gains", float, 2),  # left and right
        ("level", float),  # its recent peak, in full scales
        ("fresh", bool),  # it has had no block yet
    ]
)
Table: TypeAlias = NDArray[np.void]  # a STATE for each voice
