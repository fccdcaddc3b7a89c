"""A performance as a type 1 Standard MIDI File: a conductor's track, then one for each voice."""

from collections import defaultdict
from pathlib import Path

import mido

from pdmfile.files import plain
from pdmfile.piece import Piece
from rules.voices import voice_names
from sequencer.events import BeatMark, Message
from sequencer.rendering.tempo_map import TICKS_PER_QUARTER, TempoMap

Timed = tuple[int, mido.Message | mido.MetaMessage]
_MAX_DELTA = 0x0FFFFFFF
_TONICS = {  # with the fewest accidentals, by whether the key is minor
    False: ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"),
    True: ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"),
}


def write_midi(
    piece: Piece, messages: list[Message], marks: list[BeatMark], path: Path, semitones: int = 0
) -> None:
    first_meter = (piece.meters[0].beats, piece.meters[0].unit) if piece.meters else piece.meter or (4, 4)
    tempo_map = TempoMap(marks, first_meter)
    conductor: list[Timed] = [(0, message) for message in _key_signature(piece, semitones)]
    conductor += [
        (tick, mido.MetaMessage("time_signature", numerator=beats, denominator=unit))
        for tick, (beats, unit) in tempo_map.meters
    ]
    conductor += [
        (tick, mido.MetaMessage("set_tempo", tempo=tempo_us)) for tick, tempo_us in tempo_map.tempos
    ]
    file = mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8")
    file.tracks.append(_track(piece.name, conductor))
    names = [*voice_names(piece), "Metronome"]
    for voice, timed in sorted(_voices(piece, messages, tempo_map).items()):
        file.tracks.append(_track(names[voice], timed))
    file.save(path)


def _voices(piece: Piece, messages: list[Message], tempo_map: TempoMap) -> dict[int, list[Timed]]:
    first_on_channel = {track.channel - 1: voice for voice, track in reversed(list(enumerate(piece.tracks)))}
    voices: dict[int, list[Timed]] = defaultdict(list)
    latest: dict[tuple[int, int], tuple[int, int]] = {}  # each key's last tick and voice
    for time_ms, data, voice in messages:
        if data[0] >= 0xF0:
            continue
        tick, is_note = tempo_map.tick(time_ms), data[0] < 0xA0
        if voice is None:
            voice = len(piece.tracks) if is_note else first_on_channel.get(data[0] & 15, 0)
        if is_note:
            # Tracks merge in any order, so two voices must not use one key on one tick.
            last_tick, last_voice = latest.get((data[0] & 15, data[1]), (0, voice))
            tick = max(tick, last_tick + (last_voice != voice))
            latest[data[0] & 15, data[1]] = tick, voice
        voices[voice].append((tick, mido.Message.from_bytes(data)))
    return voices


def _track(name: str, timed: list[Timed]) -> mido.MidiTrack:
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=plain(name))])
    now = 0
    for tick, message in sorted(timed, key=lambda pair: pair[0]):
        message.time, now = min(_MAX_DELTA, tick - now), tick
        track.append(message)
    return track


def _key_signature(piece: Piece, semitones: int) -> list[mido.MetaMessage]:
    if piece.key is None:
        return []
    tonic, minor = piece.key[0], piece.key[1] == "min"
    try:
        if semitones % 12:
            pitch = _TONICS[False].index(tonic[:1]) + tonic[1:].count("#") - tonic[1:].count("b") + semitones
            tonic = _TONICS[minor][pitch % 12]
        return [mido.MetaMessage("key_signature", key=tonic + "m" * minor)]
    except ValueError:  # a key that MIDI has no signature for
        return []
