"""A choir's practice tracks: a file for each part, with that part forward and the others behind."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from pdmfile.piece import DRUM_CHANNEL, Piece
from rules.voices import voice_groups, voice_names
from sequencer.commands import Command, Rehearse, Set

FORWARD_DB, BEHIND_DB = 5.0, -10.0
_LEAST_SHARE = 0.3  # of the busiest voice on its staff; one with fewer notes is that voice's divisi


class PracticeTrack(NamedTuple):
    path: Path
    commands: tuple[Command, ...]  # to follow the other settings


def practice_tracks(piece: Piece, path: Path) -> list[PracticeTrack]:
    """For a completed piece: each sung part, or with no singers each part and hand. `path` gains its name."""
    tracks = []
    for number, (name, voices) in enumerate(_parts(piece).items(), 1):
        balance_db = {n: FORWARD_DB if n in voices else BEHIND_DB for n in range(1, len(piece.tracks) + 1)}
        words = re.sub(r"\W+", "-", name.lower()).strip("-")[:40]
        commands = Set({"melody": 0.0}), Rehearse({"balance_db": balance_db})
        tracks.append(PracticeTrack(path.with_stem(f"{path.stem}-{number}-{words}".rstrip("-")), commands))
    return tracks


def _parts(piece: Piece) -> dict[str, list[int]]:
    notes = Counter((note.voice or 0) + 1 for note in piece.notes if note.channel != DRUM_CHANNEL)
    names, parts = voice_names(piece), dict[str, list[int]]()
    groups = {name: voices for name, voices in voice_groups(piece).items() if any(notes[n] for n in voices)}
    for name, voices in groups.items():
        if any(piece.tracks[n - 1].sung for n in voices):
            lines = [n for n in voices if notes[n] >= _LEAST_SHARE * max(notes[other] for other in voices)]
            parts |= {names[n - 1]: [n] for n in lines} if len(lines) > 1 else {name: voices}
    return parts or groups
