"""What the server is told besides the music and the engine's snapshots."""

from dataclasses import dataclass

from rules.palettes.palette import Pad
from sequencer.commands import UseMap, UseStyle
from sequencer.instruments.instrument import Instrument


@dataclass(frozen=True)
class Setup:
    pad: Pad | None  # None is the emotion pad
    styling: tuple[UseStyle | UseMap, ...]
    instrument: Instrument
    late_ms: float  # how long after the engine the output is heard
