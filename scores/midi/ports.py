"""Moving parts to other channels: off a second MIDI port, where we have one, or off the drums' channel."""

import warnings
from dataclasses import replace
from pathlib import Path

from pdmfile.piece import DRUM_CHANNEL
from scores.errors import ScoreWarning
from scores.midi.channels import ten_is_melodic
from scores.midi.smf import NOTE_ON, PORT, PROGRAM, SYSEX, Smf

_DRUMS = DRUM_CHANNEL - 1


def on_one_port(smf: Smf, path: Path) -> Smf:
    """Move each part off a channel that another port uses for another instrument."""
    ports = {event.track: port[0] for event in smf.events if (port := event.meta(PORT))}
    if not any(ports.values()):
        return smf
    places = [(ports.get(e.track, 0), e.status & 0x0F) if e.status < SYSEX else None for e in smf.events]
    kinds = [(place, e.status & 0xF0, e.data) for place, e in zip(places, smf.events, strict=True) if place]
    programs = {place: data[0] for place, kind, data in reversed(kinds) if kind == PROGRAM}
    sounding = {place: programs.get(place, 0) for place, kind, _ in kinds if kind == NOTE_ON}
    moves = _moves(sounding, {channel for (_, channel), _, _ in kinds}, path)
    events = [
        event._replace(status=event.status & 0xF0 | moves[place]) if place in moves else event
        for place, event in zip(places, smf.events, strict=True)
    ]
    return replace(smf, events=events)


def off_the_drum_channel(smf: Smf, path: Path) -> Smf:
    """Move a melodic channel 10, since most instruments play only drums there."""
    if not ten_is_melodic(smf):
        return smf
    programs = {e.status & 0x0F: e.data[0] for e in reversed(smf.events) if e.status & 0xF0 == PROGRAM}
    used = {event.status & 0x0F for event in smf.events if event.status & 0xF0 == NOTE_ON}
    others = [channel for channel in range(16) if channel != _DRUMS]
    target = min(
        others, key=lambda c: (c in used, abs(programs.get(c, 0) - programs.get(_DRUMS, 0)) * (c in used))
    )
    if target in used:
        message = (
            f"{path}: channel 10 is melodic, and no channel is free, so it shares the sound of {target + 1}"
        )
        warnings.warn(message, ScoreWarning, stacklevel=2)
    events = []
    for event in smf.events:
        channel = event.status & 0x0F if event.status < SYSEX else None
        if channel == _DRUMS and (target not in used or event.status & 0xF0 <= NOTE_ON):
            events.append(event._replace(status=event.status & 0xF0 | target))
        elif channel != _DRUMS and (channel != target or target in used):
            events.append(event)
    return replace(smf, events=events)


def _moves(programs: dict[tuple[int, int], int], used: set[int], path: Path) -> dict[tuple[int, int], int]:
    """A new channel for each (port, channel) that needs one: a free one, or else the nearest in sound."""
    free = [channel for channel in range(16) if channel not in used and channel != _DRUMS]
    owners = {c: program for (_, c), program in sorted(programs.items(), reverse=True) if c != _DRUMS}
    moves, crowded = {}, False
    for place, program in sorted(programs.items()):
        if owners.get(place[1], program) == program:
            continue
        if free:
            owners[free[0]] = program
            moves[place] = free.pop(0)
        else:
            moves[place] = min((abs(other - program), channel) for channel, other in owners.items())[1]
            crowded |= owners[moves[place]] != program
    if crowded:
        message = f"{path}: more instruments than one MIDI port has channels, so similar ones share a sound"
        warnings.warn(message, ScoreWarning, stacklevel=2)
    return moves
