"""Driving the engine in virtual time, and writing what it played to a file."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pdmfile.errors import PdmError
from pdmfile.files import replacing
from pdmfile.piece import DRUM_CHANNEL, Piece
from rules.errors import SettingsWarning
from sequencer.commands import Command, Play, Rehearse, Stop
from sequencer.engine.engine import Engine
from sequencer.engine.tuner import OUT_OF_CHANNELS
from sequencer.errors import OutputError, WriteError
from sequencer.events import AT_REST, BeatMark, Message, Played
from sequencer.instruments.instrument import Instrument
from sequencer.synth.banks import AUDIO_SUFFIXES, Bank
from sequencer.takes.take import Take

SUFFIXES = (".mid", ".midi", *AUDIO_SUFFIXES, ".csv")
MAX_RENDER_MS = 12 * 3600 * 1000.0
MAX_MESSAGES = 3_000_000


@dataclass(frozen=True)
class Performance:
    piece: Piece  # completed
    notes: list[Played]  # in score order, before the key guard
    messages: list[Message]  # in time order, after it
    beats: list[BeatMark]

    @property
    def transposition(self) -> int:
        """At the start, in semitones."""
        pairs = ((played, self.piece.notes[played.index]) for played in self.notes)
        return next((played.pitch - note.pitch for played, note in pairs if note.channel != DRUM_CHANNEL), 0)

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
    while not engine.is_finished and (next_ms := engine.next_ms) < math.inf:
        if next_ms > MAX_RENDER_MS or len(messages) > MAX_MESSAGES:
            raise OutputError("the performance passes the limit of a render: 12 hours, or 3 million messages")
        messages += engine.step(next_ms, [Rehearse({"loop": None})] if engine.loops_for_ever else [])
        engine.journal.clear()
    if engine.snapshot(engine.now_ms).out_of_channels:
        warnings.warn(OUT_OF_CHANNELS, SettingsWarning, stacklevel=2)
    if engine.state not in AT_REST:
        now = engine.snapshot(engine.now_ms)
        awaited = "the soloist" if now.accompanying else "a tap"
        why, bar = "paused" if engine.state == "paused" else f"waiting for {awaited}", now.bar
        warnings.warn(
            f"the take leaves the music {why} at bar {bar}, so it ends there", SettingsWarning, stacklevel=2
        )
        messages += engine.step(engine.now_ms, [Stop()])
    notes = sorted((note for note in engine.played if not note.cancelled), key=lambda note: note.index)
    return Performance(engine.timeline.piece, notes, messages, beats)


def check_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise OutputError(f"{path}: the name must end in .mid, .wav, .mp3, .flac, .ogg or .csv")
    return path.suffix.lower()


def write_performance(
    performance: Performance,
    path: Path,
    bank: Bank | None = None,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write a .mid, .csv or audio file, whole or not at all."""
    suffix = check_suffix(path)
    source = performance.piece.source
    if os.path.exists(source) and os.path.exists(path) and os.path.samefile(source, path):
        raise OutputError(f"{path}: would be written over the input; choose another name")
    with writing(path) as draft:
        if suffix == ".csv":
            from sequencer.rendering.csv_file import write_csv

            write_csv(performance.piece, performance.notes, draft)
        elif suffix not in AUDIO_SUFFIXES:
            _write_midi(performance, draft)
        else:
            from sequencer.synth.audio_file import write_audio

            write_audio([(m.time_ms, m.data) for m in performance.messages], draft, bank, progress)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    try:
        with replacing(path) as draft:
            yield draft
    except PdmError as fault:
        raise WriteError(str(fault)) from None


def _write_midi(performance: Performance, path: Path) -> None:
    from sequencer.rendering.midi_file import write_midi

    write_midi(performance.piece, performance.messages, performance.beats, path, performance.transposition)
