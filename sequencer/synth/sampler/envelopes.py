"""Envelopes and LFOs, as functions of a note's age. Each array has a row for each voice."""

import numpy as np

from sequencer.synth.audio import Reals
from sequencer.synth.sf2 import generators as g

RANGE_DB = 96.0  # that a whole decay or release falls
BASE_HZ = 8.176  # at 0 cents


def seconds(timecents: Reals) -> Reals:
    return np.exp2(timecents / 1200)


def delay_s(timecents: Reals) -> Reals:
    """The shortest delay stands for none."""
    return seconds(timecents) * (timecents > g.INSTANT)


def envelope(settings: Reals, age_s: Reals, released_s: Reals) -> tuple[Reals, Reals, Reals]:
    """How far the attack has risen, and how far the decay and the release have fallen, each from 0 to 1.

    `settings` are an envelope's generators from its delay on, and `released_s` is a column.
    """
    _, attack, hold, decay, _, release = seconds(settings[:, : g.RELEASE + 1]).T[:, :, None]
    held_s = np.minimum(age_s, released_s)
    since_s = held_s - delay_s(settings[:, g.DELAY, None])
    risen = _between(since_s / attack, 1.0)
    decayed = _between((since_s - (attack + hold)) / decay, settings[:, g.SUSTAIN, None] / 1000)
    return risen, decayed, (age_s - held_s) / release


def mod_envelope(settings: Reals, age_s: Reals, released_s: Reals) -> Reals:
    """From 0 to 1. Its attack is convex, and it falls in straight lines."""
    risen, decayed, released = envelope(settings, age_s, released_s)
    return np.maximum(1 + 40 / RANGE_DB * np.log10(risen + 1e-9) - decayed - released, 0.0)


def lfo(settings: Reals, age_s: Reals) -> Reals:
    """A triangle between -1 and 1 that starts upwards from 0. `settings` are its delay and its frequency."""
    turns = np.maximum(age_s - seconds(settings[:, :1]), 0.0) * (BASE_HZ * seconds(settings[:, 1:2])) - 0.25
    wave: Reals = 1 - 4 * np.abs(turns - np.rint(turns))
    return wave


def _between(values: Reals, top: Reals | float) -> Reals:
    return np.minimum(np.maximum(values, 0.0), top)
