"""One block of all the sampled voices at once: pitch, filter, envelope and pan."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Reals, Sound, rise
from sequencer.synth.sampler.decoding import FULL_SCALE
from sequencer.synth.sampler.envelopes import BASE_HZ, RANGE_DB, delay_s, envelope, lfo, mod_envelope
from sequencer.synth.sampler.low_pass import STRIDE_FRAMES, STRIDES, low_pass
from sequencer.synth.sampler.resampling import MAX_STEP, resample
from sequencer.synth.sampler.voice import Voice
from sequencer.synth.sf2 import generators as g

GAIN = 1.0  # at which a General MIDI bank's strings and winds are about as loud as the built-in piano
BLOCK_S = BLOCK_FRAMES / RATE_HZ
CUT_S = 0.015  # the fade of a voice that must stop at once
INAUDIBLE = 3e-5
NEVER = 1e12

# What changes as a voice sounds. Times are from its note's onset, and all is as at the start of the block.
STATE = np.dtype(
    [
        ("generators", float, g.COUNT),
        ("rate_hz", float),
        ("age_s", float),  # negative before an onset within the block
        ("released_s", float),
        ("cut_s", float),
        ("damper_db_per_s", float),  # of a half pedal
        ("damped_db", float),
        ("position", float),  # in its sample
        ("end", float),  # of the loop, or else of the sample
        ("loop_frames", float),  # 0 without a loop
        ("filter", complex),
        ("gains", float, 2),  # left and right
        ("level", float),  # as last heard
        ("fresh", bool),  # it has had no block yet
    ]
)
Table: TypeAlias = NDArray[np.void]  # a STATE for each voice

_EDGES_S = np.arange(STRIDES + 1) * (STRIDE_FRAMES / RATE_HZ)
_THIRDS_S = np.array([0, BLOCK_S / 2, BLOCK_S])
# From the values at the edges of the strides to straight lines between them.
_LINES = np.array(
    [np.interp(np.arange(BLOCK_FRAMES) / RATE_HZ, _EDGES_S, row) for row in np.eye(STRIDES + 1)], np.float32
)
_LOWEST, _HIGHEST = np.array(g.LOWEST, float), np.array(g.HIGHEST, float)
_SIDES = np.array([-1.0, 1.0])
_NEPERS_PER_DB = math.log(10) / 20


def mix(voices: Sequence[Voice], table: Table) -> tuple[Sound, NDArray[np.bool_]]:
    """Move the table on by a block. Return the sound, and which voices go on."""
    values = np.minimum(np.maximum(table["generators"], _LOWEST), _HIGHEST)
    steps, cutoff_hz = _steps_and_cutoffs(values, table)
    gains = _gains(values)
    if (fresh := table["fresh"]).any():
        waiting_s = delay_s(values[:, g.VOLUME_ENVELOPE + g.DELAY]) - table["age_s"]
        table["position"] -= fresh * waiting_s * RATE_HZ * steps.mean(axis=1)
        table["gains"][fresh] = gains[fresh]
        table["fresh"] = False
    waves = resample(voices, table["position"], steps)
    waves, table["filter"] = low_pass(waves, cutoff_hz, _quality(values), table["filter"])
    loudness, rising, left = _loudness(values, table)
    heard = np.abs(waves[:, ::7]).max(axis=1)
    waves *= loudness.astype(np.float32) @ _LINES
    parts = np.concatenate([table["gains"], gains - table["gains"]], axis=1).T.astype(np.float32) @ waves

    gain = gains.max(axis=1)
    table["gains"] = gains
    table["level"] = gain * np.where(rising, FULL_SCALE / 4, heard * left)
    table["age_s"] += BLOCK_S
    table["damped_db"] += table["damper_db_per_s"] * BLOCK_S
    within = _advance(table, steps)
    # A held note outlasts a closed volume control, since that may open again.
    audible = left * np.where(table["age_s"] > table["released_s"], gain * FULL_SCALE, 1.0) > INAUDIBLE
    return parts[:2] + parts[2:] * rise(BLOCK_FRAMES), within & audible


def first_level(generators: Sequence[float]) -> float:
    """A guess at how loud a voice will be."""
    return float(GAIN / 4 * 10 ** (-max(0.0, generators[g.ATTENUATION]) / 200))


def _steps_and_cutoffs(values: Reals, table: Table) -> tuple[Reals, Reals]:
    """The steps through the sample at the block's two ends, and the cutoff in its middle."""
    age_s = np.maximum(table["age_s"][:, None] + _THIRDS_S, 0.0)
    age_s[:, 1] = (age_s[:, 0] + age_s[:, 2]) / 2
    cents = (100 * values[:, g.COARSE_TUNE] + values[:, g.FINE_TUNE])[:, None] + np.zeros(3)
    cutoff = values[:, g.CUTOFF]
    if values[:, (g.MOD_ENVELOPE_TO_PITCH, g.MOD_ENVELOPE_TO_CUTOFF)].any():
        shape = mod_envelope(values[:, g.MOD_ENVELOPE :], age_s, table["released_s"][:, None])
        cents += shape * values[:, g.MOD_ENVELOPE_TO_PITCH, None]
        cutoff = cutoff + shape[:, 1] * values[:, g.MOD_ENVELOPE_TO_CUTOFF]
    if values[:, (g.MOD_LFO_TO_PITCH, g.MOD_LFO_TO_CUTOFF)].any():
        shape = lfo(values[:, g.MOD_LFO :], age_s)
        cents += shape * values[:, g.MOD_LFO_TO_PITCH, None]
        cutoff = cutoff + shape[:, 1] * values[:, g.MOD_LFO_TO_CUTOFF]
    if values[:, g.VIBRATO_TO_PITCH].any():
        cents += lfo(values[:, g.VIBRATO :], age_s) * values[:, g.VIBRATO_TO_PITCH, None]
    steps = np.exp2(np.minimum(cents[:, ::2] / 1200, 30)) * (table["rate_hz"][:, None] / RATE_HZ)
    return np.minimum(steps, MAX_STEP), BASE_HZ * np.exp2(np.minimum(np.maximum(cutoff, 1500), 13_500) / 1200)


def _quality(values: Reals) -> Reals:
    """With no resonance the filter has no peak."""
    return np.exp(values[:, g.RESONANCE] * (_NEPERS_PER_DB / 10)) * math.sqrt(0.5)


def _gains(values: Reals) -> Reals:
    """Resonance lowers the whole by half of its peak's height."""
    fall_db = (values[:, g.ATTENUATION] + values[:, g.RESONANCE] / 2) / 10
    gains = np.exp(-_NEPERS_PER_DB * fall_db) * (GAIN / FULL_SCALE)
    sides: Reals = np.sin((values[:, g.PAN, None] * _SIDES + 500) * (np.pi / 2000))
    return gains[:, None] * sides


def _loudness(values: Reals, table: Table) -> tuple[Reals, NDArray[np.bool_], Reals]:
    """The gain at each stride's edge; whether the attack is still to end; the most that can follow."""
    age_s = table["age_s"][:, None] + _EDGES_S
    risen, decayed, released = envelope(values[:, g.VOLUME_ENVELOPE :], age_s, table["released_s"][:, None])
    fall_db = RANGE_DB * (decayed + released) + table["damped_db"][:, None]
    fall_db += table["damper_db_per_s"][:, None] * _EDGES_S
    left = np.exp(-_NEPERS_PER_DB * np.minimum(fall_db, 2 * RANGE_DB))
    if table["cut_s"].min() < NEVER:
        gone = np.minimum(np.maximum((age_s - table["cut_s"][:, None]) / CUT_S, 0.0), 1.0)
        left *= 1 - gone * gone * (3 - 2 * gone)
    loudness = risen * left
    if values[:, g.MOD_LFO_TO_VOLUME].any():
        rise_cb = lfo(values[:, g.MOD_LFO :], age_s) * values[:, g.MOD_LFO_TO_VOLUME, None]
        loudness *= np.exp(_NEPERS_PER_DB / 10 * np.minimum(rise_cb, values[:, g.ATTENUATION, None]))
    return loudness, (risen[:, 0] < 1) & (released[:, -1] == 0), left[:, -1]


def _advance(table: Table, steps: Reals) -> NDArray[np.bool_]:
    """Move through the samples and round their loops. Return which have not run out."""
    positions = table["position"] + (steps[:, 0] + steps[:, 1]) * (BLOCK_FRAMES / 2)
    loops, past = table["loop_frames"], positions - table["end"] - 1  # the spline looks one frame back
    table["position"] = positions - (past >= 0) * loops * (past // np.maximum(loops, 1) + 1)
    within: NDArray[np.bool_] = (loops > 0) | (past < 0)
    return within
