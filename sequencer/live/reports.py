"""What passes between the scheduler and its owner, besides the engine's commands."""

from dataclasses import dataclass, field

from sequencer.commands import Command
from sequencer.events import Opening, Played, Snapshot
from sequencer.synth.banks import Bank


@dataclass(frozen=True)
class UseOutput:
    name: str
    append: bool = False  # to a raw file
    bank: Bank | None = None  # for the built-in sound; Session fills it in


@dataclass(frozen=True)
class Heard:
    """A command that a MIDI message gave. It is dropped if the message is an echo of our own."""

    command: Command
    data: bytes
    same_device: bool


@dataclass(frozen=True)
class Quit: ...


Request = Command | UseOutput | Heard | Quit


@dataclass(frozen=True, kw_only=True)
class Report:
    snapshot: Snapshot
    done: int  # how many batches of requests have been dealt with
    output: str
    refusal: str | None = None  # why the last output that was asked for could not be opened
    fault: str | None = None  # why the music is waiting for its output
    lateness_ms: float = 0.0  # of recent MIDI after its deadline, at the 95th percentile
    heard: list[Played] = field(default_factory=list)  # notes that have begun to sound since the last report
    journal: list[tuple[float, Command | Opening]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    crash: str | None = None
