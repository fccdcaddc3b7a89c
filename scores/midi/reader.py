"""A Standard MIDI File as a score."""

import math
from collections import defaultdict
from pathlib import Path

from scores.clock import Clock, meter_q
from scores.errors import ScoreError
from scores.limits import MAX_BARS, MAX_VOICES, check_count, check_length
from scores.midi.channels import DRUM_CHANNEL, Controls, read_controls
from scores.midi.lengths import follows_grid, lengthen_blips, restore_lengths
from scores.midi.played import Press, presses, tempo_map
from scores.midi.ports import on_one_port
from scores.midi.smf import KEY, LYRIC, METER, TRACK_NAME, Smf, parse_smf
from scores.model import Bar, Note, Score, Voice
from scores.text import one_line

_NOMINAL_VELOCITY = 64
_EPSILON_Q = 1e-6


def read_midi(data: bytes, path: Path) -> Score:
    smf = on_one_port(parse_smf(data, path), path)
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
    names, keys = _track_names(smf), sorted(lines)
    notes = [_note(press, voice, clock) for voice, key in enumerate(keys) for press in lines[key]]
    tracks = {track for track, _ in keys}
    return Score(
        # The first track's name is the piece's, unless it is one instrument among several.
        title=names.get(0, "") if 0 not in tracks or len(tracks) == 1 else "",
        source="midi" if written else "recording",
        voices=_voices(smf, keys, names, controls),
        notes=tuple(sorted(notes, key=lambda note: (note.onset_q, note.voice, -note.pitch))),
        bars=_bars(smf, clock, end_q, path),
        tempos=tuple(tempo for tempo in clock.tempos if tempo.onset_q < end_q),
        signatures=_signatures(smf, clock, end_q),
        pedals=tuple(controls.pedals),
        midi=tuple(controls.midi),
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


def _track_names(smf: Smf) -> dict[int, str]:
    names: dict[int, str] = {}
    for event in smf.events:
        if name := event.meta(TRACK_NAME):
            try:
                text = name.decode()
            except UnicodeDecodeError:
                text = name.decode("cp1252", errors="replace")
            names.setdefault(event.track, one_line(text[:200]))
    return names


def _voices(
    smf: Smf, keys: list[tuple[int, int]], names: dict[int, str], controls: Controls
) -> tuple[Voice, ...]:
    """Return a voice for each track and channel. Those on one channel are one instrument."""
    channels = list(dict.fromkeys(channel for _, channel in keys))
    with_lyrics = {event.track for event in smf.events if event.meta(LYRIC)}
    tracks = [track for track, _ in keys]
    voices = []
    for index, (track, channel) in enumerate(keys):
        set_up = controls.set_ups[channel]
        voices.append(
            Voice(
                name=names.get(track, ""),
                part=channels.index(channel),
                staff=1 + sum(other == channel for _, other in keys[:index]),
                channel=channel,
                program=set_up.get("program", None if channel == DRUM_CHANNEL else 1),
                sung=track in with_lyrics and tracks.count(track) == 1,
                bank_msb=set_up.get("bank_msb"),
                bank_lsb=set_up.get("bank_lsb"),
                pan=set_up.get("pan"),
                reverb=set_up.get("reverb"),
            )
        )
    return tuple(voices)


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
