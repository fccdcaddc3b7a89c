"""Accompanying a recorded soloist in virtual time, just as if they were playing now."""

from collections.abc import Iterable
from dataclasses import replace

from pdmfile.piece import Piece
from sequencer.commands import Command, Cue, Play
from sequencer.events import Played
from sequencer.instruments.instrument import Instrument
from sequencer.rendering.performance import Performance, perform
from sequencer.solo import Accompany, SoloNote
from sequencer.takes.take import Take


def accompany(
    piece: Piece,
    instrument: Instrument,
    setup: Iterable[Command],
    mode: Accompany,
    solo: Iterable[tuple[float, SoloNote]],
    moves: Iterable[Cue] = (),
) -> Performance:
    """Return the accompaniment alone, timed as it sounds on the solo's clock."""
    cues = Cue(Play(), 0.0), *moves, *(Cue(note, round(time_ms, 3)) for time_ms, note in solo)
    played = perform(piece, instrument, [*setup, mode], Take(cues))
    latency_ms = instrument.latency_ms if mode.latency_ms is None else mode.latency_ms
    return replace(
        played,
        notes=[_as_heard(note) for note in played.notes],
        messages=[message._replace(time_ms=message.time_ms + latency_ms) for message in played.messages],
        beats=[beat._replace(time_ms=beat.time_ms + latency_ms) for beat in played.beats],
    )


def _as_heard(note: Played) -> Played:
    return replace(note, onset_ms=note.heard_ms, offset_ms=note.offset_ms + note.heard_ms - note.onset_ms)
