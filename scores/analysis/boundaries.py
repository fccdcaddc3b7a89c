"""Places where a phrase might start, and how strongly the music says so."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import pairwise
from operator import mul
from statistics import median
from typing import NamedTuple

from scores.analysis.events import Event, by_onset, clamp
from scores.analysis.grid import Grid
from scores.analysis.landmarks import Landmarks
from scores.model import Score

NEIGHBOURS = 6  # on each side, against which a note counts as long
MOTIF_NOTES = 6


class Cues(NamedTuple):
    """What speaks for a phrase starting at a note. Each runs from 0 to 1, and `long` from -0.5."""

    long: float  # the melody's note before it, against its neighbours
    rest: float  # in the melody
    stillness: float  # nothing has started in any voice for a while
    leap: float
    slur_break: float
    under_slur: float
    pause: float  # after a fermata or a breath mark
    section: float
    dynamic: float
    cadence: float
    new_texture: float
    repetition: float  # a passage that occurs elsewhere starts here
    opening: float  # the piece began like this
    same_upbeat: float  # the piece began at this place in the bar
    downbeat: float
    square: float  # it comes 4 or 8 bars after the start of its section


WEIGHTS = Cues(
    long=0.6,
    rest=1.3,
    stillness=1.2,
    leap=0.7,
    slur_break=0.6,
    under_slur=-0.6,
    pause=2.5,
    section=2.5,
    dynamic=0.9,
    cadence=0.5,
    new_texture=1.0,
    repetition=0.5,
    opening=1.2,
    same_upbeat=1.0,
    downbeat=0.4,
    square=0.6,
)


class Boundary(NamedTuple):
    onset_ms: float
    position: float  # in bars
    bar_ms: float
    strength: float


def strength(cues: Cues) -> float:
    return float(sum(map(mul, cues, WEIGHTS)))


def find_cues(score: Score, events: list[Event], grid: Grid) -> list[tuple[Event, Cues]]:
    """Return each note that could start a phrase, after the first, with what speaks for it."""
    line = _line(score, events, grid)
    onsets_ms = [chord[0].onset_ms for chord in by_onset(events)]
    pulses_ms = [after - before for before, after in pairwise(onsets_ms)]
    gaps_ms = [after.onset_ms - before.onset_ms for before, after in pairwise(line)] + [line[-1].length_ms]
    landmarks = Landmarks(score, events, grid)
    repetitions, openings = _repetitions(line, gaps_ms, grid.metrical)
    first = grid.position(line[0].onset_q)
    found = []
    for index, (before, event) in enumerate(pairwise(line), start=1):
        pulse = bisect_left(onsets_ms, event.onset_ms) - 1
        cues = Cues(
            long=clamp(_doublings(gaps_ms, index - 1) / 2, -0.5),
            rest=0.0 if "staccato" in before.marks else clamp((event.onset_ms - before.end_ms - 60) / 400),
            stillness=clamp(_doublings(pulses_ms, pulse) / 2),
            leap=clamp((abs(event.pitch - before.pitch) - 2) / 10),
            slur_break=("slur-end" in before.marks) / 2 + ("slur-start" in event.marks) / 2,
            under_slur="legato" in before.marks,
            pause=not before.marks.isdisjoint(("breath", "caesura")) or landmarks.pause(before, event),
            section=landmarks.section(event),
            dynamic=landmarks.dynamic(event),
            cadence=landmarks.cadence(before, event),
            new_texture=landmarks.new_texture(event),
            repetition=repetitions[index],
            opening=openings[index],
            same_upbeat=grid.metrical and (grid.position(event.onset_q) - first + 0.01) % 1 < 0.02,
            downbeat=grid.metrical and grid.strength(event.onset_q) ** 2,
            square=landmarks.square(event, first),
        )
        found.append((event, cues))
    return found


def _line(score: Score, events: list[Event], grid: Grid) -> list[Event]:
    """Return the melody, with the top notes of the rest wherever it is silent for more than a bar."""
    melody = [event for event in events if score.notes[event.note].melody]
    melody_ms = [event.onset_ms for event in melody]
    line: list[Event] = []
    downbeat = None
    for chord in by_onset(events):
        top = chord[0]
        index = bisect_right(melody_ms, top.onset_ms)
        bar_ms = grid.bar_ms(top.onset_q)
        if index and melody_ms[index - 1] == top.onset_ms:
            event = melody[bisect_left(melody_ms, top.onset_ms)]
            # A tune that enters just after the others' downbeat starts its phrase with them.
            if downbeat and line and line[-1].released_ms <= downbeat.onset_ms > top.onset_ms - 0.4 * bar_ms:
                event = event._replace(onset_ms=downbeat.onset_ms, onset_q=downbeat.onset_q)
            line.append(event)
            continue
        if grid.strength(top.onset_q) == 1:
            downbeat = top
        silent = not index or top.onset_ms - melody[index - 1].end_ms >= bar_ms
        if silent and (index == len(melody) or melody_ms[index] - top.onset_ms >= bar_ms):
            line.append(top)
    return line


def _doublings(lengths_ms: list[float], index: int) -> float:
    usual_ms = median(lengths_ms[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS + 1])
    return math.log2(lengths_ms[index] / usual_ms)


def _repetitions(line: list[Event], gaps_ms: list[float], metrical: bool) -> tuple[list[float], list[float]]:
    """Return where repeated passages begin, and where the opening comes back, at any pitch."""
    # Seconds of either size are alike, and so are thirds, so that a sequence within a key is found.
    intervals = [after.pitch - before.pitch for before, after in pairwise(line)]
    steps = [int(math.copysign(min((abs(interval) + 1) // 2, 3), interval)) for interval in intervals]
    # A recording never has quite the same rhythm twice.
    rhythm = [metrical * round(2 * math.log2(after / before)) for before, after in pairwise(gaps_ms)]
    motifs = [
        (*steps[index : index + MOTIF_NOTES - 1], *rhythm[index : index + MOTIF_NOTES - 2])
        for index in range(len(line))
    ]
    approaches = [None, *zip(steps, rhythm, strict=True)]
    counts, same_approach = Counter(motifs), Counter(zip(approaches, motifs, strict=True))
    repetitions = [
        (counts[motif] - same_approach[approach, motif]) / max(counts[motif] - 1, 1)
        for approach, motif in zip(approaches, motifs, strict=True)
    ]
    # An opening that is mere figuration comes back too often to mean anything.
    worth = clamp(len(line) / counts[motifs[0]] / (2 * MOTIF_NOTES) - 0.25)
    return repetitions, [worth * (motif == motifs[0]) for motif in motifs]
