"""The baton, with the beats of the Vienna corpus's pianists as taps, beside plain last-interval following.

    python benchmarks/baton.py

A pianist's beat is the median onset of the notes on it. The peer expects each interval to be the last one,
and is given perfect phase: each of its beats starts at the tap. Figures are ms over all 22 pianists.
"""

import csv
import gzip
import math
from collections import defaultdict

import numpy as np
from rig import SHARED

from pdmfile.piece import Piece
from rules import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from sequencer.timeline import Timeline

PIECES = {"vienna-mozart-k331": (1.5, 0.5), "vienna-chopin-op10-3": (1.0, 0.5)}  # beats, in quarter notes


def pianists(name: str) -> list[dict[str, float]]:
    found: dict[str, dict[str, float]] = defaultdict(dict)
    with gzip.open(SHARED / "data" / "pianists" / f"{name}.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            found[row["pianist"]][row["id"]] = float(row["onset_ms"])
    return list(found.values())


def conducted(
    piece: Piece, mode: str, beat_q: float, start_ms: float, taps_ms: np.ndarray, tempo: float
) -> dict:
    engine = Engine(piece, load_instrument("generic"))
    setup = c.Set({"tempo": tempo}), c.Rehearse({"baton": mode, "beat_q": beat_q}), c.Seek(start_ms)
    engine.step(0, [*c.use_palette(load_palette("default")), *setup])
    for tap_ms in taps_ms:
        engine.step(tap_ms, [c.Tap()])
    while engine.next_ms < math.inf:
        engine.step(engine.next_ms)
    return {played.index: played.heard_ms for played in reversed(engine.played)}


def last_interval(
    places_ms: np.ndarray, beats_ms: np.ndarray, taps_ms: np.ndarray, tempo: float
) -> np.ndarray:
    """A note on a beat falls where the tap before it foretold."""
    paces = np.r_[1 / tempo, np.diff(taps_ms) / np.diff(beats_ms)]
    before = np.maximum(0, np.searchsorted(beats_ms, places_ms - 1) - 1)
    return taps_ms[before] + (places_ms - beats_ms[before]) * paces[before]


def measure(name: str, beat_q: float) -> None:
    timeline = Timeline(load_piece(SHARED / "data" / "pianists" / f"{name}.musicxml", repeats=False))
    piece = timeline.piece
    places_ms = np.array([note.time_ms for note in piece.notes])
    beats_ms = np.array([beat for beat in timeline.beats(beat_q)[0] if beat <= places_ms[-1]])
    errors: dict[str, tuple[list, list]] = defaultdict(lambda: ([], []))
    for played in pianists(name):
        theirs_ms = np.array([played.get(note.id, np.nan) for note in piece.notes])
        chords = np.unique(places_ms[np.isfinite(theirs_ms)])
        taps_ms = np.interp(beats_ms, chords, [np.nanmedian(theirs_ms[places_ms == at]) for at in chords])
        tempo = (beats_ms[4] - beats_ms[0]) / (taps_ms[4] - taps_ms[0])  # as an upbeat would give it
        times = {"last interval": last_interval(places_ms, beats_ms, taps_ms, tempo)}
        for mode in ("follow", "strict"):
            heard = conducted(piece, mode, beat_q, beats_ms[0], taps_ms, tempo)
            times[mode] = np.array([heard.get(index, np.nan) for index in range(len(places_ms))])
        for follower, ours_ms in times.items():
            on_beats = [
                (ours_ms[abs(places_ms - beat) < 1], tap) for beat, tap in zip(beats_ms, taps_ms, strict=True)
            ]
            errors[follower][0].extend(abs(np.min(chord) - tap) for chord, tap in on_beats if len(chord))
            errors[follower][1].extend(abs(ours_ms - theirs_ms))
    for follower, both in errors.items():
        figures = (np.nanpercentile(found, [50, 95]) for found in both)
        print(f"{name}, beat {beat_q:g} q, {follower:13}", *(
            f"{what}: p50 {p50:4.0f}, p95 {p95:5.0f}"
            for what, (p50, p95) in zip(("tap to beat", "  note to note"), figures, strict=True)
        ))  # fmt: skip


if __name__ == "__main__":
    for piece_name, beats_q in PIECES.items():
        for unit_q in beats_q:
            measure(piece_name, unit_q)
