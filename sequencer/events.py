"""What comes out of the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sequencer.commands import Accompany, Command, Rehearse, Seek
from sequencer.rehearsal import Rehearsal

State = Literal["stopped", "counting", "playing", "waiting", "paused", "ended"]
UNDER_WAY: tuple[State, ...] = ("counting", "playing", "waiting")
AT_REST: tuple[State, ...] = ("stopped", "ended")


class Message(NamedTuple):
    time_ms: float
    data: bytes
    voice: int | None = None  # a note's track


@dataclass(slots=True)
class Played:
    """A note as performed, before the key guard. Times are the engine's."""

    index: int  # into the piece's notes
    pitch: int
    onset_ms: float
    offset_ms: float  # infinite while it is held
    level_db: float
    velocity: int
    delay_ms: float  # the hammer's and the track's
    heard_ms: float = 0.0
    cancelled: bool = False  # a pause came before it left the delay queue
    swing_ms: float = 0.0  # by which swing has delayed it


class BeatMark(NamedTuple):
    time_ms: float
    travel_q: float  # quarter notes played so far, whatever loops and seeks came between
    meter: tuple[int, int] | None  # on a bar's first beat


@dataclass(frozen=True)
class Opening:
    """A journal entry: the commands that bring a new engine to this one's state, and start it."""

    commands: tuple[Command, ...]
    fresh: bool  # a performance begins here, rather than goes on


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """The engine at an instant. The place is the one being heard, even on a late instrument."""

    state: State
    position_ms: float  # nominal
    length_ms: float
    bar: int
    beat: float  # in the meter's units, from 1
    count: int  # the same in the baton's beats
    counts: int  # how many of those a whole bar has
    tempo: float  # the tempo setting times the practice speed
    bpm: float  # the baton's beats in a minute, at that tempo
    holding: bool  # a fermata is sounding until the next tap
    rate: float  # nominal ms per real ms, with the rules' share; 0 when still
    values: Mapping[str, float]  # every control
    options: Mapping[str, str]
    pad: tuple[float, float] | None  # None until something places it
    style: str | None  # the name of the articulation style in force here
    rehearsal: Rehearsal
    setting: str  # the name of what plays: a palette, an emotion, "pad", "deadpan" or "kept"
    changed: bool  # a slider or an option has moved since
    comparing: str | None  # "deadpan" or "kept", while a Compare lasts
    choices: tuple[Command, ...]  # what gives a new engine these settings, and the kept and opening ones
    accompanying: Accompany | None  # without its learnt timing
    swapped: bool  # the stored set is being heard
    replaying: bool
    cued: bool  # the take has moves to come that need no music to reach them
    out_of_channels: bool = False  # a note of this piece has had to take another's tuning
    time_ms: float
    loads: int  # how many Load commands it follows, which tells its piece

    def restoring(self) -> list[Command]:
        """The commands that bring a new engine to this state, once it has the piece, pad, style and map."""
        mode = [self.accompanying] if self.accompanying else []
        return [Seek(self.position_ms), *self.choices, Rehearse(vars(self.rehearsal)), *mode]
