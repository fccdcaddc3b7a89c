"""Pedalling by ear, and where the page allows no pedal of ours."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rules.context.arrays import Flags, among, flags, in_force
from rules.context.context import Context
from rules.extended.period import period_of
from rules.extended.words import told
from scores.model import Note, Voice

PIANOS = range(1, 7)  # General MIDI programs; a harpsichord has no pedal
SHORTEST_MS, LONGEST_MS = 350.0, 4000.0  # of one pedal; the longest gives way at the next beat
CATCH_MS = 120.0  # it goes down this long after the chord, when the last one's keys are up
RUN_NOTES, RUN_MS = 4, 400.0  # this many notes by step, each shorter than this, are a run
# Where this share of the notes beside the melody move by step, they are lines. By the notes that sound:
COUNTERPOINT_SHARES = ((2.3, 3.5), (0.15, 0.4))
ACCOMPANIED_SHARE = 0.15  # with fewer notes beside the melody, it is a bare tune
PEDALLED_SHARE = 0.25  # a score with its own pedal in this share of its bars
MEANT_DRY_BARS = 2  # means this many between its marks to be dry; a longer stretch is left to the player
STYLE_REACH_MS = 6000.0
MUDDY_PITCH = 48  # below this even thirds blur
CLEAR_PITCH = 67  # above this, one passing note may ring on for the sake of the bass

_DRY_WORDS = re.compile(r"secco|senza\s*ped|ohne\s*ped|sans\s*p[ée]d|no\s*ped|\bstacc|non\s*legato")
_WET_WORDS = re.compile(r"\bp[ée]d|legat|sostenuto|cantabile|dolce")


class Press(NamedTuple):
    down_ms: float
    up_ms: float
    depth: int = 127


def piano_channels(context: Context) -> set[int]:
    """Where our pedal goes. All get the same, since a piano's voices may be spread over several."""
    if not context.is_open or context.has_drum_kit:
        return set()
    voices = context.score.voices
    sounding = {voices[voice].channel for voice in set(context.notes.voice[on_piano(context)].tolist())}
    return sounding - {voice.channel for voice in voices if not _is_piano(voice)}


def on_piano(context: Context) -> Flags:
    return flags(map(_is_piano, context.score.voices))[context.notes.voice]


def _is_piano(voice: Voice) -> bool:
    return (voice.program or 1) in PIANOS and not voice.sung


def forbidden(context: Context) -> Flags:
    """The steps that get no pedal of ours at any wetness: the page has its own, or asks for none."""
    notes, steps = context.notes, context.steps
    found = _bars_with_pedal(context, piano_channels(context))
    if steps.mean(found * 1.0) >= PEDALLED_SHARE:
        if context.score.source != "notation":  # someone has pedalled all of it
            return np.ones(len(steps), np.bool_)
        bars = np.floor(steps.bars)
        marked = np.concatenate([[bars[0] - 1], bars[found], [bars[-1] + 1]])
        gaps = np.diff(marked)[np.searchsorted(marked, bars) - 1] - 1
        found |= gaps <= MEANT_DRY_BARS
    found[notes.last_step[notes.marked("breath", "caesura") & on_piano(context)]] = True
    return found | told(context, _DRY_WORDS, _WET_WORDS)


def sounds(context: Context, chosen: Flags) -> Flags:
    """The steps in which any of these notes sounds on a piano."""
    notes = context.notes
    return np.bincount(notes.held_step, (chosen & on_piano(context))[notes.held_note], notes.step_count) > 0


def is_bare(context: Context) -> Flags:
    """The notes of a tune with nothing under it."""
    notes = context.notes
    alone = notes.nearby(notes.sounding > 1, STYLE_REACH_MS) < ACCOMPANIED_SHARE
    return alone & (notes.nearby(~notes.melody, STYLE_REACH_MS) < ACCOMPANIED_SHARE)


def _bars_with_pedal(context: Context, channels: set[int]) -> Flags:
    """The steps of each bar in which the score's own pedal is ever down."""
    steps, written = context.steps, np.zeros(len(context.steps), np.bool_)
    for channel in channels:
        own = [(p.onset_ms, p.value) for p in context.score.pedals if p.channel == channel]
        times_ms, values = np.transpose([(-np.inf, 0), *own])
        written |= (values[in_force(times_ms, steps.onset_ms)] > 0) | steps.at(times_ms[values > 0])
    bars = np.floor(steps.bars)
    return among(bars, bars[written])


def presses_by_ear(context: Context, wetness: float) -> Iterator[Press]:
    notes, steps = context.notes, context.steps
    struck: list[list[Note]] = [[] for _ in range(len(steps))]
    for index in np.flatnonzero(on_piano(context) & (notes.written_ms > 0)).tolist():
        struck[notes.step[index]].append(notes.written[index])
    dry = (_dry(context, wetness) | context.once(forbidden)).tolist()
    first = 0
    while first < len(steps):
        if dry[first] or not struck[first]:
            first += 1
            continue
        stop = _next_change(context, struck, dry, first)
        start_ms, end_ms = float(steps.onset_ms[first]), float(steps.end_ms[stop - 1])
        if end_ms - start_ms >= SHORTEST_MS / min(wetness, 1.5) ** 1.5:
            bass = min(struck[first], key=lambda note: note.pitch)
            yield Press(start_ms + min(CATCH_MS, bass.length_ms / 2), end_ms)
        first = stop


def _next_change(context: Context, struck: Sequence[list[Note]], dry: Sequence[bool], first: int) -> int:
    """The step at which a pedal that was put down at `first` must come up."""
    steps = context.steps
    ringing = {note.pitch: note.onset_ms + note.length_ms for note in struck[first]}  # and when it is let go
    bass, forgiven = min(ringing), False
    for step in range(first + 1, len(steps)):
        now_ms = steps.onset_ms[step]
        if dry[step]:
            return step
        if not struck[step]:
            continue
        overdue = now_ms - steps.onset_ms[first] >= LONGEST_MS and steps.strength[step] >= 0.5
        if steps.new_chord[step] or steps.strength[step] == 1 or overdue:
            return step
        caught = [pitch for pitch, end_ms in ringing.items() if end_ms <= now_ms + 1]
        blurred = [min(note.pitch, old) for note in struck[step] for old in caught if _blurs(note.pitch, old)]
        if blurred and (forgiven or min(blurred) < CLEAR_PITCH or bass not in caught or bass >= CLEAR_PITCH):
            return step
        forgiven |= bool(blurred)
        ringing |= {note.pitch: note.onset_ms + note.length_ms for note in struck[step]}
    return len(steps)


def _blurs(pitch: int, other: int) -> bool:
    return 0 < abs(pitch - other) <= (4 if max(pitch, other) < MUDDY_PITCH else 2)


def _dry(context: Context, wetness: float) -> Flags:
    """The steps that are heard without pedal. Counterpoint is the first to be given some."""
    notes, everything = context.notes, np.ones(len(context.notes), np.bool_)
    clear = notes.marked("staccato", "staccatissimo")
    if wetness < 2:
        clear |= _runs(context) | is_bare(context)
    if wetness <= 1:
        clear |= everything if period_of(context.score) == "baroque" else _counterpoint(context)
    return sounds(context, clear) | ~sounds(context, everything)


def _counterpoint(context: Context) -> Flags:
    notes = context.notes
    by_step = (notes.interval_out != 0) & (np.abs(notes.interval_out) <= 2) & (notes.chord_size == 1)
    beside = on_piano(context) & ~notes.melody
    stepping = (
        notes.nearby(by_step, STYLE_REACH_MS, beside) + by_step[beside].sum() / max(1, beside.sum())
    ) / 2
    found: Flags = stepping > np.interp(notes.nearby(notes.sounding, STYLE_REACH_MS), *COUNTERPOINT_SHARES)
    return found


def _runs(context: Context) -> Flags:
    notes = context.notes
    order = np.flatnonzero(notes.tops_chord & (notes.written_ms > 0))
    order = order[np.argsort(notes.voice[order], kind="stable")]
    moves = np.where(notes.length_ms < RUN_MS, notes.interval_out, 0)[order]
    way = np.sign(moves) * (np.abs(moves) <= 2)
    stretch = np.cumsum(np.append(True, way[1:] != way[:-1]))[: len(way)]
    found = np.zeros(len(notes), np.bool_)
    found[order] = (way != 0) & (np.bincount(stretch)[stretch] >= RUN_NOTES - 1)
    return found
