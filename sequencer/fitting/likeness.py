"""How alike two performances of a piece are, and where one lies among the emotions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rules.palettes.palette import CORNERS
from rules.palettes.palette_file import emotion_pad
from rules.training.alignment.pairing import clock
from sequencer.events import Played
from sequencer.fitting import loudness, timing, touch
from sequencer.fitting.evidence import FREE_MARKS, Evidence, preferring
from sequencer.fitting.solver import Estimate, Floats

_AUDIBLE = {
    "timing": timing.AUDIBLE_RATIO,
    "loudness": loudness.AUDIBLE_DB,
    "articulation": touch.AUDIBLE_RATIO,
}
_EVEN = 0.25  # of a just audible step: a cue that varies less has nothing to explain
_SHORTEST_BEAT_Q = 0.99
_PAD_STEPS = 41


@dataclass(frozen=True)
class Cues:
    """Each as a departure from the score."""

    timing: Floats  # the logarithm of the time taken, for each span of a quarter note or more
    loudness: Floats  # dB, for each note
    articulation: Floats  # the logarithm of the share of its length that a note is held


def cues_of(evidence: Evidence, played: Sequence[Played]) -> Cues:
    """`played` has the same notes as the evidence."""
    timeline, notes, times_ms = evidence.timeline, evidence.notes, evidence.times_ms
    onsets_ms, offsets_ms, levels_db = np.array([(p.onset_ms, p.offset_ms, p.level_db) for p in played]).T
    timed = preferring(np.array([not note.marks & FREE_MARKS for note in notes]))
    moments_ms, heard_ms = clock(times_ms[timed], onsets_ms[timed])
    beats, last_q = [], -math.inf
    for at, moment_ms in enumerate(moments_ms.tolist()):
        if (quarters := timeline.grid.quarters_at(moment_ms)) >= last_q + _SHORTEST_BEAT_Q:
            beats.append(at)
            last_q = quarters
    ends_ms = times_ms + [note.length_ms for note in notes]
    allotted_ms = np.interp(ends_ms, moments_ms, heard_ms) - np.interp(times_ms, moments_ms, heard_ms)
    held = np.log(
        (np.maximum(offsets_ms - onsets_ms, 0) + touch.PADDING_MS) / (allotted_ms + touch.PADDING_MS)
    )
    given_db = [note.level_db + timeline.piece.tracks[note.voice or 0].volume_db for note in notes]
    return Cues(
        np.log(np.maximum(np.diff(heard_ms[beats]), 1) / np.diff(moments_ms[beats])),
        (levels_db - given_db)[~evidence.shared],
        held[timed & evidence.own_release & (ends_ms <= moments_ms[-1])],
    )


def explained(heard: Cues, model: Cues) -> dict[str, float | None]:
    """For each cue, the share of its variance that the model accounts for; None where it hardly varies."""
    shares: dict[str, float | None] = {}
    for cue, audible in _AUDIBLE.items():
        theirs, ours = getattr(heard, cue), getattr(model, cue)
        varies = len(theirs) > 1 and theirs.std() > _EVEN * audible
        shares[cue] = max(0.0, float(1 - (theirs - ours).var() / theirs.var())) if varies else None
    return shares


def distance(one: Cues, other: Cues) -> float:
    """In just audible steps."""
    steps = [(getattr(one, cue) - getattr(other, cue)) / audible for cue, audible in _AUDIBLE.items()]
    return math.sqrt(sum((each**2).mean() for each in steps if len(each)))


def apart(estimates: Mapping[str, Estimate], values: Mapping[str, float]) -> float:
    """A rough `distance`, from the settings alone."""
    pairs = [(estimates[name], value) for name, value in values.items() if name in estimates]
    return math.hypot(*(estimate.weight * (estimate.value - value) for estimate, value in pairs))


def pad_place(estimates: Mapping[str, Estimate]) -> tuple[float, float]:
    """The point of the emotion pad whose settings sound most like these."""
    axis = np.linspace(-1, 1, _PAD_STEPS)
    xs, ys = (each.ravel() for each in np.meshgrid(axis, axis))
    shares = np.array([(1 + xs * right) * (1 + ys * top) / 4 for right, top in CORNERS.values()])
    corners = [emotion_pad().mix(*corner) for corner in CORNERS.values()]
    squares = np.zeros(len(xs))
    for name in corners[0]:
        if (estimate := estimates.get(name)) and estimate.told:
            squares += (
                estimate.weight * ([corner[name] for corner in corners] @ shares - estimate.value)
            ) ** 2
    x, y = (round(float(each[squares.argmin()]), 2) + 0.0 for each in (xs, ys))
    return x, y
