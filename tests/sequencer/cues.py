"""The cues by which listeners tell emotions apart, measured on a performance's notes."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from statistics import fmean, median, pstdev
from typing import NamedTuple

import numpy as np

from rules.loading import load_piece
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform

piece_named = cache(load_piece)


class Cues(NamedTuple):
    tempo: float  # log of the rate against the written one
    level_db: float
    held: float  # the median share of its written length that a note with no staccato mark sounds
    slurred: float  # likewise, of the slurred notes alone
    variation: float  # standard deviation of the log rate, from onset to onset
    contrast: (
        float  # how much more the short notes are hurried than the long ones, of the two commonest lengths
    )


@cache
def cues(name, base, emotion=None, **values):
    setup = c.use_palette(load_palette(base)) + ([c.use_emotion(load_emotion(emotion))] if emotion else [])
    performance = perform(piece_named(name), load_instrument("generic"), [*setup, c.Set(values)])
    pairs = [(performance.piece.notes[played.index], played) for played in performance.notes]
    clock = {note.time_ms: played.onset_ms - played.delay_ms for note, played in pairs}
    written_ms, real_ms = zip(*sorted(clock.items()), strict=True)
    rates = defaultdict(list)
    for start_ms, end_ms in pairwise(written_ms):
        rates[round(end_ms - start_ms)].append(
            math.log((end_ms - start_ms) / (clock[end_ms] - clock[start_ms]))
        )
    held = {
        note: (played.offset_ms - played.onset_ms)
        / (np.interp(end_ms, written_ms, real_ms) - clock[note.time_ms])
        for note, played in pairs
        if note.time_ms < (end_ms := note.time_ms + note.length_ms) <= written_ms[-1]
        and "staccato" not in note.marks
    }
    short_ms, long_ms = sorted(sorted(rates, key=lambda ms: len(rates[ms]))[-2:])
    return Cues(
        math.log((written_ms[-1] - written_ms[0]) / (real_ms[-1] - real_ms[0])),
        fmean(played.level_db for _, played in pairs),
        median(held.values()),
        median(share for note, share in held.items() if "legato" in note.marks),
        pstdev([rate for each in rates.values() for rate in each]),
        median(rates[short_ms]) - median(rates[long_ms]),
    )
