"""A few blocks of all the sampled voices at once: pitch, filter, envelope and pan."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Reals, Sound, rise
from sequencer.synth.sampler.decoding import FULL_SCALE
from sequencer.synth.sampler.envelopes import BASE_HZ, RANGE_DB, delay_s, envelope, lfo, mod_envelope
from sequencer.synth.sampler.low_pass import STRIDE_FRAMES, low_pass
from sequencer.synth.sampler.resampling import MAX_STEP, resample, travelled
from sequencer.synth.sampler.state import NEVER, Table
from sequencer.synth.sampler.voice import Voice
from sequencer.synth.sf2 import generators as g

GAIN = 1.0  # at which a General MIDI bank's strings and winds are about as loud as the built-in piano
CUT_S = 0.015  # the fade of a voice that must stop at once
INAUDIBLE = 3e-5  # the last bit of a 16-bit sample
MASKED = 0.005  # a released voice this much weaker than the strongest fades out
USUAL_PEAK = 0.25  # of a sample that has not been heard yet
PEAK_FALL_DB_PER_S = 200.0  # a level outlasts the troughs of a slow wave
GROUP_BLOCKS = 96  # voices times blocks that are worked on together, to stay in the processor's cache

_STRIDES = BLOCK_FRAMES // STRIDE_FRAMES
# From the values at the edges of a block's strides to straight lines between them.
_LINES = np.array(
    [
        np.interp(np.arange(BLOCK_FRAMES) / STRIDE_FRAMES, range(_STRIDES + 1), row)
        for row in np.eye(_STRIDES + 1)
    ],
    np.float32,
)
_LOWEST, _HIGHEST = np.array(g.LOWEST, float), np.array(g.HIGHEST, float)
_SIDES = np.array([-1.0, 1.0])
_NEPERS_PER_DB = math.log(10) / 20


def mix(voices: Sequence[Voice], table: Table, blocks: int) -> tuple[Sound, NDArray[np.bool_]]:
    """Move the table on. Return the sound, and which voices go on."""
    values = np.minimum(np.maximum(table["generators"], _LOWEST), _HIGHEST)
    steps, cutoffs_hz = _steps_and_cutoffs(values, table, blocks)
    gains, quality = _gains(values), _quality(values)
    loudness, rising, left = _loudness(values, table, blocks)
    positions = travelled(steps)
    if table["fresh"].any():
        _start(table, values, positions, gains)
    positions += table["position"][:, None]
    changes = (table["gains"] - gains).T.astype(np.float32)
    sound = np.zeros((2, blocks * BLOCK_FRAMES), np.float32)
    peaks, states = np.empty(len(voices)), table["filter"]
    size = math.ceil(len(voices) / math.ceil(len(voices) * blocks / GROUP_BLOCKS))
    for group in (slice(start, start + size) for start in range(0, len(voices), size)):
        waves = resample(voices[group], positions[group], steps[group])
        waves, states[group] = low_pass(waves, cutoffs_hz[group], quality[group], states[group])
        peaks[group] = np.abs(waves[:, -BLOCK_FRAMES::7]).max(axis=1)
        waves *= (loudness[group].reshape(-1, _STRIDES + 1) @ _LINES).reshape(waves.shape)
        sound += gains[group].T.astype(np.float32) @ waves
        sound[:, :BLOCK_FRAMES] += changes[:, group] @ waves[:, :BLOCK_FRAMES] * rise(BLOCK_FRAMES)[::-1]

    passed_s = blocks * BLOCK_FRAMES / RATE_HZ
    level = gains.max(axis=1) * np.where(rising, FULL_SCALE * USUAL_PEAK, peaks * left)
    table["level"] = np.maximum(level, table["level"] * 10 ** (-PEAK_FALL_DB_PER_S * passed_s / 20))
    table["gains"] = gains
    table["age_s"] += passed_s
    table["damped_db"] += table["damper_db_per_s"] * passed_s
    # A held note outlasts a closed volume control, since that may open again.
    audible = (left > INAUDIBLE) & ((table["age_s"] < table["released_s"]) | (table["level"] > INAUDIBLE))
    masked = (table["age_s"] > table["released_s"]) & (table["level"] < MASKED * table["level"].max())
    np.minimum(table["cut_s"], table["age_s"], out=table["cut_s"], where=masked)
    return sound, audible & _go_round(table, positions[:, -1])


def first_level(generators: Sequence[float]) -> float:
    """A guess at how loud a voice will be."""
    return GAIN * USUAL_PEAK * math.pow(10, -max(0.0, generators[g.ATTENUATION]) / 200)


@cache
def _times_s(step_frames: int, blocks: int) -> Reals:
    return np.arange(0, blocks * BLOCK_FRAMES + 1, step_frames) / RATE_HZ


@cache
def _edges_by_block(blocks: int) -> NDArray[np.intp]:
    return np.arange(blocks)[:, None] * _STRIDES + np.arange(_STRIDES + 1)


def _start(table: Table, values: Reals, distances: Reals, gains: Reals) -> None:
    """Set new voices back, so that each reaches its sample's start as its envelope's delay ends."""
    for row in np.flatnonzero(table["fresh"]).tolist():
        state, edges = table[row], distances[row]
        blocks = (delay_s(values[row, g.VOLUME_ENVELOPE + g.DELAY]) - state["age_s"]) * (
            RATE_HZ / BLOCK_FRAMES
        )
        block = min(int(blocks), len(edges) - 2)
        state["position"] -= edges[block] + (blocks - block) * (edges[block + 1] - edges[block])
        state["gains"], state["fresh"] = gains[row], False


def _steps_and_cutoffs(values: Reals, table: Table, blocks: int) -> tuple[Reals, Reals]:
    """The steps through the sample at the blocks' edges, and the cutoffs in their middles."""
    age_s = np.maximum(table["age_s"][:, None] + _times_s(BLOCK_FRAMES // 2, blocks), 0.0)
    age_s[:, 1::2] = (age_s[:, :-1:2] + age_s[:, 2::2]) / 2
    moved, used = np.zeros((2, *age_s.shape)), np.count_nonzero(values, axis=0)  # in cents: pitch, and cutoff
    if used[g.MOD_ENVELOPE_TO_PITCH] or used[g.MOD_ENVELOPE_TO_CUTOFF]:
        shape = mod_envelope(values[:, g.MOD_ENVELOPE :], age_s, table["released_s"][:, None])
        moved += shape * values.T[[g.MOD_ENVELOPE_TO_PITCH, g.MOD_ENVELOPE_TO_CUTOFF], :, None]
    if used[g.MOD_LFO_TO_PITCH] or used[g.MOD_LFO_TO_CUTOFF]:
        moved += (
            lfo(values[:, g.MOD_LFO :], age_s) * values.T[[g.MOD_LFO_TO_PITCH, g.MOD_LFO_TO_CUTOFF], :, None]
        )
    if used[g.VIBRATO_TO_PITCH]:
        moved[0] += lfo(values[:, g.VIBRATO :], age_s) * values[:, g.VIBRATO_TO_PITCH, None]
    cents = moved[0, :, ::2] + (100 * values[:, g.COARSE_TUNE] + values[:, g.FINE_TUNE])[:, None]
    steps = np.exp2(np.minimum(np.maximum(cents / 1200, -30), 30)) * (table["rate_hz"][:, None] / RATE_HZ)
    cutoffs = np.minimum(np.maximum(moved[1, :, 1::2] + values[:, g.CUTOFF, None], 1500), 13_500)
    return np.minimum(steps, MAX_STEP), BASE_HZ * np.exp2(cutoffs / 1200)


def _quality(values: Reals) -> Reals:
    """With no resonance the filter has no peak."""
    return np.exp(values[:, g.RESONANCE] * (_NEPERS_PER_DB / 10)) * math.sqrt(0.5)


def _gains(values: Reals) -> Reals:
    """Resonance lowers the whole by half of its peak's height."""
    fall_db = (values[:, g.ATTENUATION] + values[:, g.RESONANCE] / 2) / 10
    gains = np.exp(-_NEPERS_PER_DB * fall_db) * (GAIN / FULL_SCALE)
    sides: Reals = np.sin((values[:, g.PAN, None] * _SIDES + 500) * (np.pi / 2000))
    return gains[:, None] * sides


def _loudness(
    values: Reals, table: Table, blocks: int
) -> tuple[NDArray[np.float32], NDArray[np.bool_], Reals]:
    """The gain at the edges of each block's strides; whether an attack goes on; the most that can follow."""
    edges_s = _times_s(STRIDE_FRAMES, blocks)
    age_s = table["age_s"][:, None] + edges_s
    risen, decayed, released = envelope(values[:, g.VOLUME_ENVELOPE :], age_s, table["released_s"][:, None])
    fall_db = RANGE_DB * (decayed + released) + table["damped_db"][:, None]
    fall_db += table["damper_db_per_s"][:, None] * edges_s
    left = np.exp(-_NEPERS_PER_DB * np.minimum(fall_db, 2 * RANGE_DB))
    if table["cut_s"].min() < NEVER:
        gone = np.minimum(np.maximum((age_s - table["cut_s"][:, None]) / CUT_S, 0.0), 1.0)
        left *= 1 - gone * gone * (3 - 2 * gone)
    loudness = risen * left
    if values[:, g.MOD_LFO_TO_VOLUME].any():
        rise_cb = lfo(values[:, g.MOD_LFO :], age_s) * values[:, g.MOD_LFO_TO_VOLUME, None]
        loudness *= np.exp(_NEPERS_PER_DB / 10 * np.minimum(rise_cb, values[:, g.ATTENUATION, None]))
    by_block = loudness.astype(np.float32)[:, _edges_by_block(blocks)]
    return by_block, (risen[:, -_STRIDES] < 1) & (released[:, -1] == 0), left[:, -1]


def _go_round(table: Table, positions: Reals) -> NDArray[np.bool_]:
    """Keep the new positions, within their loops. Return which have not run out of their samples."""
    loops, past = table["loop_frames"], positions - table["end"] - 1  # the spline looks one frame back
    table["position"] = positions - (past >= 0) * loops * (past // np.maximum(loops, 1) + 1)
    within: NDArray[np.bool_] = (loops > 0) | (past < 0)
    return within
