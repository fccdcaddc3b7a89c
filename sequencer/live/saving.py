"""Saving from a live session: what was just played, or the loop or the whole piece as they now sound."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.rendering.performance import check_suffix, perform, write_performance
from sequencer.rendering.practice import practice_tracks
from sequencer.synth.banks import AUDIO_SUFFIXES

Extent = Literal["run", "loop", "piece"]
EXTENTS: tuple[Extent, ...] = ("run", "loop", "piece")
Progress = Callable[[float], None]
_LIVE_ONLY = {"loop": None, "baton": "off", "fermatas": "timed", "clock": False}


def save(session: Session, path: Path, extent: Extent = "run", progress: Progress | None = None) -> None:
    """The loop is played once. Raises SettingsError or OutputError."""
    if extent == "run":
        session.save_performance(path, progress)
    else:
        _write(session, path, _as_now(session, extent), progress)


def save_practice_tracks(
    session: Session, path: Path, extent: Extent = "piece", progress: Callable[[str], None] | None = None
) -> list[Path]:
    """Write a file for each part, named after `path`, and return their paths."""
    setup = [*_as_now(session, extent), c.Rehearse({"mute": frozenset(), "solo": frozenset()})]
    tracks = practice_tracks(session.piece, path)
    for track in tracks:
        if progress:
            progress(track.path.name)
        _write(session, track.path, [*setup, *track.commands], None)
    return [track.path for track in tracks]


def _as_now(session: Session, extent: Extent) -> list[c.Command]:
    now = session.sync()
    bars = now.rehearsal.loop or now.rehearsal.bars if extent == "loop" else None
    if extent == "loop" and bars is None:
        raise SettingsError("there is no loop to save")
    rehearsal = vars(now.rehearsal) | _LIVE_ONLY | {"bars": bars}
    place = c.Seek(now.position_ms if bars else 0.0)  # so that a repeated passage is this pass of it
    return [*session.styling, c.Set(now.values, now.options), place, c.Rehearse(rehearsal), c.Stop()]


def _write(session: Session, path: Path, setup: Iterable[c.Command], progress: Progress | None) -> None:
    is_audio = check_suffix(path) in AUDIO_SUFFIXES
    instrument = load_instrument("built-in") if is_audio else session.instrument
    write_performance(perform(session.piece, instrument, setup), path, session.bank, progress)
