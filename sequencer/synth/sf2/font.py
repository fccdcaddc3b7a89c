"""What a SoundFont holds: presets that layer instruments, and instruments that spread samples over keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from sequencer.errors import OutputError

DRUM_BANK = 128
MAX_SAMPLE_FRAMES = 2**25  # 11 minutes, or 64 MB

PresetNumber: TypeAlias = tuple[int, int]  # bank, and program from 0


class BankError(OutputError):
    """The file is there, but is no SoundFont that can be played."""


class Route(NamedTuple):
    """What identifies a modulator. A later one with the same route takes an earlier one's place."""

    source: int
    generator: int
    amount_source: int = 0
    transform: int = 0


@dataclass(frozen=True, eq=False)
class Zone:
    """With its global zone's settings filled in."""

    target: int  # the index of a preset zone's instrument, or of an instrument zone's sample
    keys: range = range(128)
    velocities: range = range(128)
    generators: Mapping[int, float] = field(default_factory=dict)
    modulators: Mapping[Route, float] = field(default_factory=dict)  # their amounts


@dataclass(frozen=True)
class SampleHeader:
    name: str
    rate_hz: float
    root_key: int
    loop: tuple[int, int] = (0, 0)  # in frames from its start
    correction_cents: int = 0
    place: range = range(0)  # of its bytes in the file
    compressed: bool = False


@dataclass(frozen=True, eq=False)
class Font:
    name: str
    presets: Mapping[PresetNumber, Sequence[Zone]]
    instruments: Sequence[Sequence[Zone]]
    samples: Sequence[SampleHeader]

    def preset_for(self, bank: int, program: int) -> PresetNumber | None:
        """A variation that is missing falls back on the plain sound, and a kit on the standard one."""
        plain = (DRUM_BANK, 0) if bank == DRUM_BANK else (0, program)
        return next((number for number in ((bank, program), plain) if number in self.presets), None)
