"""A lesson's performances: which they are, and where in the score each is at any moment of its sound."""

import math
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from rules.config.tomlfile import naming, spelled
from rules.errors import SettingsError
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from sequencer.rendering.performance import Performance
from sequencer.timeline import Timeline
from tui.web.expression import Expression, tempo_curve

USUAL = "deadpan,sad,happy"
MAX_VERSIONS = 8


def versions_named(names: str | None) -> dict[str, list[c.Command]]:
    """Each version's label, and the commands that turn the lesson's own settings into it."""
    words = list(filter(None, map(str.strip, (USUAL if names is None else names).split(","))))
    versions = {}
    with naming("--versions"):
        if len(words) > MAX_VERSIONS:
            raise SettingsError(f"name at most {MAX_VERSIONS}")
        for word in words:
            label, commands = _version(word)
            versions[label[:1].upper() + label[1:]] = [c.Rehearse({"spotlight": None}), *commands]
    return versions


def clock_of(performance: Performance) -> list[tuple[float, float]]:
    """Times in the sound, each with its place in the score. A leap has two places at one time."""
    notes, clock = performance.piece.notes, list[tuple[float, float]]()
    # By the beat that they belong to, since a hammer's delay may put a soft note after the next loud one.
    in_turn = sorted(performance.notes, key=lambda played: (played.onset_ms - played.delay_ms, played.index))
    reached_ms = ended_ms = -math.inf
    for place_ms, group in groupby(in_turn, key=lambda played: notes[played.index].time_ms):
        chord = list(group)
        time_ms = median(played.onset_ms for played in chord)
        if clock and time_ms <= clock[-1][0]:
            continue
        if clock and place_ms < clock[-1][1]:
            clock.append((time_ms, reached_ms - 1))
            reached_ms = -math.inf
        clock.append((time_ms, place_ms))
        reached_ms = max(reached_ms, *(place_ms + notes[played.index].length_ms for played in chord))
        ended_ms = max(ended_ms, *(played.offset_ms for played in chord))
    clock.append((max(clock[-1][0] + 1, min(ended_ms, performance.length_ms)), reached_ms))
    return [(round(time_ms, 1), round(place_ms, 2)) for time_ms, place_ms in clock]


def expression_of(performance: Performance, timeline: Timeline) -> Expression:
    """Of music that is played more than once, the last time counts."""
    levels_db: list[float | None] = [None] * len(performance.piece.notes)
    for played in performance.notes:
        levels_db[played.index] = round(played.level_db, 1)
    steps = {a[1]: (b[0] - a[0], b[1] - a[1]) for a, b in pairwise(clock_of(performance)[:-1]) if b[1] > a[1]}
    places_ms = sorted(steps)
    if not places_ms:
        return Expression(levels_db=levels_db, tempo=[], touched=None)
    places_ms.append(places_ms[-1] + steps[places_ms[-1]][1])
    taken_ms = [
        0.0,
        *((end - start) * steps[start][0] / steps[start][1] for start, end in pairwise(places_ms)),
    ]
    times_ms = np.cumsum(taken_ms)

    def real_ms(start_ms: float, end_ms: float) -> float:
        known = places_ms[0] <= start_ms and end_ms <= places_ms[-1]
        return float(np.ptp(np.interp([start_ms, end_ms], places_ms, times_ms))) if known else 0.0

    return Expression(levels_db=levels_db, tempo=tempo_curve(timeline, real_ms), touched=None)


def _version(word: str) -> tuple[str, list[c.Command]]:
    if spelled(word) == "deadpan":
        return "deadpan", [c.Compare("deadpan")]
    try:
        return spelled(word), [c.Emotion(load_emotion(word))]
    except SettingsError:
        palette = load_palette(word)
        return palette.name, c.use_palette(palette)
