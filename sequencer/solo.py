"""The commands of accompanying a soloist."""

from dataclasses import dataclass, field
from typing import NamedTuple

MAX_LATENCY_MS = 2000


class Stretch(NamedTuple):
    """How a player times the step from one chord of their part to the next."""

    position_q: float  # the chord's, in quarter notes
    factor: float  # on the written time, at their usual pace
    runs: int  # in how many run-throughs it was heard


@dataclass(frozen=True)
class Timing:
    """What has been learnt of one player in one piece."""

    pace: float = 1.0  # their usual real time for each written ms
    runs: int = 0
    stretches: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Accompany:
    """Leave a part to a soloist and play the rest with them. With no part, play alone again. Load ends it."""

    part: str | None = None  # as voices are named
    practice: bool = False  # wait for the right notes
    latency_ms: float | None = None  # the output's, in place of its instrument's
    timing: Timing = field(default_factory=Timing)


@dataclass(frozen=True)
class SoloNote:
    pitch: int
    velocity: int  # 0 when the key rises


def solo_note(data: bytes) -> SoloNote | None:
    """The note that a MIDI message strikes or lifts, on any channel."""
    kind = data[0] >> 4
    return SoloNote(data[1], data[2] if kind == 0x9 else 0) if kind in (0x8, 0x9) else None
