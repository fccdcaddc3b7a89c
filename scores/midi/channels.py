"""What a MIDI file sends besides notes: each channel's set-up, the pedal and other controllers."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from pdmfile.piece import DRUM_CHANNEL
from scores.clock import Clock
from scores.midi.smf import CONTROL, NOTE_ON, PROGRAM, SYSEX, Smf
from scores.model import Midi, Pedal

_SUSTAIN = 64
_FIRST_MODE_MESSAGE = 120  # from here on they silence or reset, which is the player's business
_RESET_CONTROLLERS = 121
_SET_UP = {0: "bank_msb", 32: "bank_lsb", 10: "pan", 91: "reverb"}
_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15([\x00-\x02])", re.DOTALL)
_GS_CHANNELS = (10, *range(1, 10), *range(11, 17))  # by part
_XG_ON = re.compile(rb"\x43.\x4c\x00\x00\x7e\x00", re.DOTALL)
_XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_GM2_DRUM_BANK, _GM2_MELODY_BANK, _XG_DRUM_BANK = 120, 121, 127


@dataclass
class Controls:
    set_ups: defaultdict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    pedals: list[Pedal] = field(default_factory=list)
    midi: list[Midi] = field(default_factory=list)
    drums: set[int] = field(default_factory=set)  # channels besides 10 that play drums


def read_controls(smf: Smf, clock: Clock, first_notes_q: dict[int, float]) -> Controls:
    """Sort the messages. A channel's set-up is what it has been sent by the time of its first note."""
    controls = Controls()
    pedal_values: dict[int, int] = {}
    for tick, _, status, data in smf.events:
        kind, channel, time_q = status & 0xF0, (status & 0x0F) + 1, tick / smf.quarter_ticks
        if not NOTE_ON < kind < SYSEX or channel not in first_notes_q:
            continue
        early = time_q <= first_notes_q[channel]
        controller = data[0] if kind == CONTROL else None
        if kind == PROGRAM and early:
            controls.set_ups[channel]["program"] = data[0] + 1
        elif controller in _SET_UP and early:
            controls.set_ups[channel][_SET_UP[controller]] = data[1]
        elif controller in (_SUSTAIN, _RESET_CONTROLLERS):
            value = data[1] if controller == _SUSTAIN else 0
            if controller == _SUSTAIN or pedal_values.get(channel):
                controls.pedals.append(Pedal(onset_ms=clock.ms(time_q), value=value, channel=channel))
                pedal_values[channel] = value
        elif controller is None or controller < _FIRST_MODE_MESSAGE:
            controls.midi.append(Midi(onset_ms=clock.ms(time_q), data=bytes([status]) + data))
    controls.drums = _further_drums(smf, controls) - {DRUM_CHANNEL}
    return controls


def _further_drums(smf: Smf, controls: Controls) -> set[int]:
    exclusives = [event.data for event in smf.events if event.status == SYSEX]
    banks = {_GM2_DRUM_BANK, _XG_DRUM_BANK} if any(map(_XG_ON.match, exclusives)) else {_GM2_DRUM_BANK}
    by_bank = {channel for channel, set_up in controls.set_ups.items() if set_up.get("bank_msb") in banks}
    # A channel that changes its bank later is not a drum kit throughout.
    by_bank -= {
        (m.data[0] & 0x0F) + 1 for m in controls.midi if m.data[0] & 0xF0 == CONTROL and not m.data[1]
    }
    return by_bank | {channel for channel, drums in _part_modes(smf).items() if drums}


def _part_modes(smf: Smf) -> dict[int, bool]:
    """Return the channels that a GS or XG message sets, and whether it makes them drums."""
    modes = {}
    for data in (event.data for event in smf.events if event.status == SYSEX):
        if found := _GS_RHYTHM_PART.match(data):
            modes[_GS_CHANNELS[found[1][0] & 0x0F]] = bool(found[2][0])
        elif found := _XG_PART_MODE.match(data):
            modes[found[1][0] + 1] = bool(found[2][0])
    return modes


def ten_is_melodic(smf: Smf) -> bool:
    """Tell whether the file takes channel 10 from the drums, in the way of GS, XG or GM2."""
    banks = {e.data[1] for e in smf.events if e.status == CONTROL + DRUM_CHANNEL - 1 and not e.data[0]}
    return _part_modes(smf).get(DRUM_CHANNEL) is False or banks == {_GM2_MELODY_BANK}
