"""All that can be asked of the engine. Commands are immutable, so any thread may make one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pdmfile.piece import Piece
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Pad, Palette, overlaid
from rules.styles.style import Style
from rules.styles.style_map import StyleMap
from sequencer.instruments.instrument import Instrument
from sequencer.solo import Accompany as Accompany
from sequencer.solo import SoloNote as SoloNote


@dataclass(frozen=True)
class Play:
    at_once: bool = False  # without a count-in, or a wait for the baton's upbeat


@dataclass(frozen=True)
class Pause: ...


@dataclass(frozen=True)
class PlayOrPause: ...


@dataclass(frozen=True)
class Stop:
    """A person's goes back to where playing began, and a second to the start. A take's goes to the start."""


@dataclass(frozen=True)
class Panic:
    """Pause, and silence every channel whether or not we think that it sounds."""


@dataclass(frozen=True)
class Seek:
    position_ms: float


@dataclass(frozen=True)
class GoTo:
    bar: int
    beat: float = 1.0


@dataclass(frozen=True)
class Set:
    """Move controls and choose options. A glide is in real time, or else in bars of music."""

    values: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    glide_ms: float = 0.0
    glide_bars: float = 0.0
    place: tuple[float, float] | None = None  # where the pad's point goes with them
    name: str | None = None  # what the settings are then called; None marks the present ones as changed


@dataclass(frozen=True)
class MovePad:
    """An axis that is None stays where it is."""

    x: float | None
    y: float | None
    glide_ms: float = 0.0
    glide_bars: float = 0.0
    centred: bool = True  # on the opening setting; in a version 1 take the centre is the corners' mean


@dataclass(frozen=True)
class Home:
    """Name the opening setting, which is the pad's centre; with no values, it is the present one."""

    name: str
    values: Mapping[str, float] | None = None
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Emotion:
    """Set what an emotion names, and take back what the pad had set."""

    palette: Palette
    glide_ms: float = 0.0


@dataclass(frozen=True)
class Compare:
    """Listen to other settings, or if they are being heard go back. An emotion, pad or palette ends it."""

    other: Literal["deadpan", "kept"] | None  # None goes back


@dataclass(frozen=True)
class Undo:
    """Take back the last move of a slider, the pad, an emotion or a palette."""


@dataclass(frozen=True)
class UsePad:
    pad: Pad | None  # None is the emotion pad


@dataclass(frozen=True)
class Swap:
    """Exchange the present settings with the stored ones, which are deadpan at first."""


@dataclass(frozen=True)
class Store:
    """Keep a set for Swap; with no values, the present one."""

    values: Mapping[str, float] | None = None
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Tap:
    velocity: int | None = None


@dataclass(frozen=True)
class Rehearse:
    changes: Mapping[str, Any]  # fields of Rehearsal, as `rehearsal.checked` returns them


@dataclass(frozen=True)
class UseInstrument:
    instrument: Instrument


@dataclass(frozen=True)
class UseStyle:
    style: Style | None  # None leaves articulation to the sliders


@dataclass(frozen=True)
class UseMap:
    """A map belongs to the piece that it was read for, so Load ends it."""

    style_map: StyleMap | None


@dataclass(frozen=True)
class Load:
    piece: Piece


@dataclass(frozen=True)
class Record:
    """Put the whole present state into the journal, so that a take can start here."""


@dataclass(frozen=True)
class Cue:
    """A command that is due at a time since the take began, or else at a bar."""

    command: Command
    time_ms: float | None = None
    bar: int = 0
    beat: float = 1.0
    occurrence: int = 1  # of a bar that a repeat brings again


@dataclass(frozen=True)
class Replay:
    cues: tuple[Cue, ...]  # none ends a replay
    until_touched: bool = False  # a person's move ends it
    waits: bool = False  # until a person's play or tap, which starts it

    @property
    def starts_itself(self) -> bool:
        """A recorded take does."""
        return any(cue.time_ms == 0 and isinstance(cue.command, Play | Tap | SoloNote) for cue in self.cues)


Command = (
    Play | Pause | PlayOrPause | Stop | Panic | Seek | GoTo | Set | MovePad | UsePad | Swap | Store | Tap
    | Rehearse | UseInstrument | UseStyle | UseMap | Load | Record | Replay | Home | Emotion | Compare | Undo
    | Accompany | SoloNote
)  # fmt: skip


def use_palette(palette: Palette, glide_ms: float = 0.0, glide_bars: float = 0.0) -> list[Command]:
    """The commands that put a whole palette in force: what it does not name goes to neutral."""
    values, options = overlaid(NEUTRAL, palette.values), {**PLAIN_OPTIONS, **palette.options}
    whole = Set(values, options, glide_ms, glide_bars, palette.place, palette.name)
    return [UsePad(palette.pad), whole, Home(palette.name, values, options)]


def use_emotion(palette: Palette, glide_ms: float = 0.0, glide_bars: float = 0.0) -> Set:
    """The command that sets only what a palette names."""
    return Set(palette.values, palette.options, glide_ms, glide_bars, palette.place, palette.name or None)
