"""Pedalling by ear, for a piano whose score has few pedal marks or none."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from rules.context.arrays import Flags, among, in_force
from rules.context.context import Context
from rules.extended.words import told
from scores.model import Note, Pedal

PIANOS = range(1, 7)  # General MIDI programs; a harpsichord has no pedal
SHORTEST_MS, LONGEST_MS = 350.0, 4000.0  # of one pedal; the longest gives way at the next beat
CATCH_MS = 120.0  # it goes down this long after the chord, when the last one's keys are up
RUN_NOTES, RUN_MS = 4, 400.0  # this many notes by step, each shorter than this, are a run
# Where this share of the notes beside the melody move by step, they are lines. By the notes that sound:
COUNTERPOINT_SHARES = ((2.3, 3.5), (0.15, 0.4))
ACCOMPANIED_SHARE = 0.15  # with fewer notes beside the melody, it is a bare tune
PEDALLED_SHARE = 0.25  # a score with its own pedal in this share of its bars means the others to be dry
STYLE_REACH_MS = 6000.0
MUDDY_PITCH = 48  # below this even thirds blur
CLEAR_PITCH = 67  # above this, one passing note may ring on for the sake of the bass

_DRY_WORDS = re.compile(r"secco|senza\s*ped|ohne\s*ped|sans\s*p[ée]d|no\s*ped|\bstacc|non\s*legato")
_WET_WORDS = re.compile(r"\bp[ée]d|legat|sostenuto|cantabile|dolce")


def automatic_pedals(context: Context) -> list[Pedal]:
    """One pedalling for all piano channels, since a piano's voices may be spread over several."""
    score = context.score
    is_piano = [(voice.program or 1) in PIANOS and not voice.sung for voice in score.voices]
    if not context.is_open or context.has_drum_kit:
        return []
    if not (on_piano := np.array(is_piano)[context.notes.voice]).any():
        return []
    channels = {score.voices[voice].channel for voice in set(context.notes.voice[on_piano].tolist())}
    written = _bars_with_pedal(context, channels)
    if context.steps.mean(written * 1.0) >= PEDALLED_SHARE:
        return []
    channels -= {voice.channel for voice, piano in zip(score.voices, is_piano, strict=True) if not piano}
    return [
        Pedal(onset_ms=time_ms, value=value, channel=channel)
        for down_ms, up_ms in _presses(context, on_piano, written)
        for time_ms, value in ((down_ms, 127), (up_ms, 0))
        for channel in sorted(channels)
    ]


def _bars_with_pedal(context: Context, channels: set[int]) -> Flags:
    """The steps of each bar in which the score's own pedal is ever down."""
    steps, written = context.steps, np.zeros(len(context.steps), np.bool_)
    for channel in channels:
        own = [(p.onset_ms, p.value) for p in context.score.pedals if p.channel == channel]
        times_ms, values = np.transpose([(-np.inf, 0), *own])
        written |= (values[in_force(times_ms, steps.onset_ms)] > 0) | steps.at(times_ms[values > 0])
    bars = np.floor(steps.bars)
    return among(bars, bars[written])


def _presses(context: Context, on_piano: Flags, written: Flags) -> Iterator[tuple[float, float]]:
    notes, steps = context.notes, context.steps
    struck: list[list[Note]] = [[] for _ in range(len(steps))]
    for index in np.flatnonzero(on_piano & (notes.written_ms > 0)).tolist():
        struck[notes.step[index]].append(notes.written[index])
    dry = (_dry(context, on_piano) | written).tolist()
    first = 0
    while first < len(steps):
        if dry[first] or not struck[first]:
            first += 1
            continue
        stop = _next_change(context, struck, dry, first)
        start_ms, end_ms = float(steps.onset_ms[first]), float(steps.end_ms[stop - 1])
        if end_ms - start_ms >= SHORTEST_MS:
            bass = min(struck[first], key=lambda note: note.pitch)
            yield start_ms + min(CATCH_MS, bass.length_ms / 2), end_ms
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


def _dry(context: Context, on_piano: Flags) -> Flags:
    """The steps that must be heard without pedal."""
    notes = context.notes
    by_step = (notes.interval_out != 0) & (np.abs(notes.interval_out) <= 2) & (notes.chord_size == 1)
    beside = on_piano & ~notes.melody
    stepping = (
        notes.nearby(by_step, STYLE_REACH_MS, beside) + by_step[beside].sum() / max(1, beside.sum())
    ) / 2
    counterpoint = stepping > np.interp(notes.nearby(notes.sounding, STYLE_REACH_MS), *COUNTERPOINT_SHARES)
    bare = notes.nearby(notes.sounding > 1, STYLE_REACH_MS) < ACCOMPANIED_SHARE
    bare &= notes.nearby(~notes.melody, STYLE_REACH_MS) < ACCOMPANIED_SHARE
    clear = notes.marked("staccato", "staccatissimo") | _runs(context) | counterpoint | bare
    unclouded, sounding = (
        np.bincount(notes.held_step, which[notes.held_note], notes.step_count) > 0
        for which in (clear & on_piano, on_piano)
    )
    unclouded[notes.last_step[notes.marked("breath", "caesura") & on_piano]] = True
    return unclouded | ~sounding | told(context, _DRY_WORDS, _WET_WORDS)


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
