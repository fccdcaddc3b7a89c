"""A few words on each output."""

import sys

from sequencer.instruments.instrument_file import suggest_instrument
from sequencer.outputs.midi_system import PortName

ALWAYS = {
    "synth": "the built-in sound or a SoundFont, through the speaker",
    "virtual": "a new port named Agogic, for another program to connect to",
    "raw:PATH": "MIDI bytes to a device, FIFO or file",
    "none": "no sound",
}
if sys.platform == "win32":  # which has no virtual ports
    del ALWAYS["virtual"]


def describe(port: PortName) -> str:
    if port.is_loopback:
        return "a loopback, not an instrument"
    name = suggest_instrument(port.name)
    return f"try --instrument {name}" if name else "a MIDI port"
