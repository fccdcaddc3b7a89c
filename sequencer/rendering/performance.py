"""Driving the engine in virtual time, and writing what it played to a file."""

import math
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from pdmfile.files import replacing
from pdmfile.piece import Piece
from rules.errors import SettingsWarning
from sequencer.commands import Command, Play, Rehearse, Stop
from sequencer.engine.engine import Engine
from sequencer.errors import OutputError
from sequencer.events import AT_REST, BeatMark, Message, Played
from sequencer.instruments.instrument import Instrument
from sequencer.takes.take import Take

SUFFIXES = (".mid", ".midi", ".wav", ".csv")
MAX_RENDER_MS = 12 * 3600 * 1000.0
MAX_MESSAGES = 3_000_000


@dataclass(frozen=True)
class Performance:
    piece: Piece  # completed
    notes: list[Played]  # in score order, before the key guard
    messages: list[Message]  # in time order, after it
    beats: list[BeatMark]

    @property
    def length_ms(self) -> float:
        return self.messages[-1].time_ms if self.messages else 0.0


def perform(
    piece: Piece, instrument: Instrument, setup: Iterable[Command] = (), take: Take | None = None
) -> Performance:
    """Play a piece to its end. After a take's last move, a loop runs out and a wait for a tap stops."""
    engine = Engine(piece, instrument)
    beats = engine.keep_beats()
    messages = engine.step(0.0, [*setup, *(take.commands() if take else [Play()])])
    while (next_ms := engine.next_ms) < math.inf:
        if next_ms > MAX_RENDER_MS or len(messages) > MAX_MESSAGES:
            raise OutputError("the performance passes the limit of a render: 12 hours, or 3 million messages")
        messages += engine.step(next_ms, [Rehearse({"loop": None})] if engine.loops_for_ever else [])
        engine.journal.clear()
    if engine.state not in AT_REST:
        why = "paused" if engine.state == "paused" else "waiting for a tap"
        bar = engine.snapshot(engine.now_ms).bar
        warnings.warn(
            f"the take leaves the music {why} at bar {bar}, so it ends there", SettingsWarning, stacklevel=2
        )
        messages += engine.step(engine.now_ms, [Stop()])
    notes = sorted((note for note in engine.played if not note.cancelled), key=lambda note: note.index)
    return Performance(engine.timeline.piece, notes, messages, beats)


def check_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise OutputError(f"{path}: the name must end in .mid, .wav or .csv")
    return path.suffix.lower()


def write_performance(
    performance: Performance,
    path: Path,
    soundfont: Path | None = None,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write a .mid, .wav or .csv file, whole or not at all."""
    suffix = check_suffix(path)
    source = performance.piece.source
    if os.path.exists(source) and os.path.exists(path) and os.path.samefile(source, path):
        raise OutputError(f"{path}: would be written over the input; choose another name")
    with replacing(path) as draft:
        if suffix == ".csv":
            from sequencer.rendering.csv_file import write_csv

            write_csv(performance.piece, performance.notes, draft)
        elif suffix != ".wav":
            _write_midi(performance, draft)
        elif soundfont:
            from sequencer.synth.soundfont import render_soundfont

            with tempfile.TemporaryDirectory() as folder:
                _write_midi(performance, Path(folder, "performance.mid"))
                render_soundfont(Path(folder, "performance.mid"), soundfont, draft)
        else:
            from sequencer.synth.wav import write_wav

            write_wav([(message.time_ms, message.data) for message in performance.messages], draft, progress)


def _write_midi(performance: Performance, path: Path) -> None:
    from sequencer.rendering.midi_file import write_midi

    write_midi(performance.piece, performance.messages, performance.beats, path)
