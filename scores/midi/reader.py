"""A Standard MIDI File as a score."""

import math
import warnings
from collections import defaultdict
from pathlib import Path

from pdmfile.piece import DRUM_CHANNEL
from scores.clock import Clock, meter_q
from scores.errors import ScoreError, ScoreWarning
from scores.files.movements import Movement
from scores.limits import MAX_BARS, MAX_VOICES, check_count, check_length
from scores.midi.channels import read_controls
from scores.midi.lengths import follows_grid, lengthen_blips, restore_lengths
from scores.midi.played import Press, presses, tempo_map
from scores.midi.ports import off_the_drum_channel, on_one_port
from scores.midi.smf import KEY, METER, TEMPO, TRACK_NAME, Smf, parse_smf
from scores.midi.texts import credits_of, markers, names_by_track, syllables
from scores.midi.voices import lyrics_of, voices_of
from scores.model import Bar, Note, Score

_NOMINAL_VELOCITY = 64
_EPSILON_Q = 1e-6


def read_midi(data: bytes, path: Path, movement: Movement = None) -> Score:
    smf = off_the_drum_channel(on_one_port(parse_smf(data, path, movement), path), path)
    clock, struck = tempo_map(smf), presses(smf, path)
    if not struck:
        raise ScoreError(f"{path}: a MIDI file with no notes in it")
    controls = read_controls(smf, clock, {press.channel: press.onset_q for press in reversed(struck)})
    lines: defaultdict[tuple[int, int], list[Press]] = defaultdict(list)
    for press in struck:
        lines[press.track, DRUM_CHANNEL if press.channel in controls.drums else press.channel].append(press)
    check_count(path, len(lines), MAX_VOICES, "voices")
    written = follows_grid(struck)
    for (_, channel), line in lines.items():
        if written and channel != DRUM_CHANNEL:
            restore_lengths(line, 1 / smf.quarter_ticks)
        lengthen_blips(line)
    end_q = max(press.end_q for press in struck)
    check_length(path, clock.ms(end_q))
    check_length(path, max((e[-1].onset_ms for e in (controls.pedals, controls.midi) if e), default=0))
    names, keys = names_by_track(smf, TRACK_NAME), sorted(lines)
    notes = [_note(press, voice, clock) for voice, key in enumerate(keys) for press in lines[key]]
    tracks = {track for track, _ in keys}
    bars = _bars(smf, clock, end_q, path)
    if stopped := next((e for e in smf.events if e.meta(TEMPO) == bytes(3)), None):
        number = max(
            (bar.number for bar in bars if bar.onset_q <= stopped.tick / smf.quarter_ticks), default=1
        )
        warnings.warn(f"{path}: bar {number}: a tempo of 0 is passed over", ScoreWarning, stacklevel=2)
    lyrics = lyrics_of(syllables(smf), [lines[key] for key in keys], clock)
    return Score(
        # The first track's name is the piece's, unless it is one instrument among several.
        title=names.get(0, "") if 0 not in tracks or len(tracks) == 1 else "",
        source="midi" if written else "recording",
        voices=voices_of(smf, {key: lines[key] for key in keys}, controls, {lyric.voice for lyric in lyrics}),
        notes=tuple(sorted(notes, key=lambda note: (note.onset_q, note.voice, -note.pitch))),
        bars=bars,
        tempos=tuple(tempo for tempo in clock.tempos if tempo.onset_q < end_q),
        signatures=_signatures(smf, clock, end_q),
        pedals=tuple(controls.pedals),
        midi=tuple(controls.midi),
        credits=credits_of(smf),
        lyrics=lyrics,
        rehearsal_marks=markers(smf, clock),
    )


def _note(press: Press, voice: int, clock: Clock) -> Note:
    onset_ms = clock.ms(press.onset_q)
    return Note(
        id="",
        pitch=press.pitch,
        voice=voice,
        onset_ms=onset_ms,
        length_ms=clock.ms(press.end_q) - onset_ms,
        onset_q=press.onset_q,
        length_q=press.end_q - press.onset_q,
        level_db=40 * math.log10(press.velocity / _NOMINAL_VELOCITY),
    )


def _bars(smf: Smf, clock: Clock, end_q: float, path: Path) -> tuple[Bar, ...]:
    meters = {0.0: (4, 4)}
    for event in smf.events:
        if (data := event.meta(METER)) and len(data) >= 2 and data[0] and data[1] <= 7:
            meters[event.tick / smf.quarter_ticks] = (data[0], 2 ** data[1])
    starts_q = [start_q for start_q in meters if start_q < end_q]
    # A pickup is written as one short bar with a meter of its own, or with the next one's.
    pickup = len(starts_q) > 1 and meter_q(meters[0]) >= starts_q[1] < meter_q(meters[starts_q[1]])
    bars: list[Bar] = []
    for start_q, stop_q in zip(starts_q, [*starts_q[1:], math.inf], strict=True):
        meter = meters[stop_q if pickup and not bars else start_q]
        count = math.ceil((min(stop_q, end_q) - start_q) / meter_q(meter) - _EPSILON_Q)
        check_count(path, len(bars) + count, MAX_BARS, "bars")
        for onset_q in (start_q + index * meter_q(meter) for index in range(count)):
            bars.append(
                Bar(
                    number=len(bars) + (not pickup),
                    onset_ms=clock.ms(onset_q),
                    onset_q=onset_q,
                    length_q=min(meter_q(meter), stop_q - onset_q),
                    meter=meter,
                    skipped_q=meter_q(meter) - stop_q if pickup and not bars else 0.0,
                )
            )
    return tuple(bars)


def _signatures(smf: Smf, clock: Clock, end_q: float) -> tuple[tuple[float, int], ...]:
    sharps_at: dict[float, int] = {}
    for event in smf.events:
        time_q = event.tick / smf.quarter_ticks
        if (
            (key := event.meta(KEY))
            and time_q < end_q
            and abs(sharps := int.from_bytes(key[:1], signed=True)) <= 7
        ):
            sharps_at.setdefault(clock.ms(time_q), sharps)
    return tuple(sharps_at.items())
