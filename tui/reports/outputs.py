"""A few words on each output."""

from sequencer.instruments.instrument_file import suggest_instrument
from sequencer.outputs.midi_system import PortName

ALWAYS = {
    "synth": "the built-in piano, through the speaker",
    "virtual": "a new port named Agogic, for another program to connect to",
    "raw:PATH": "MIDI bytes to a device, FIFO or file",
    "none": "no sound",
}


def describe(port: PortName) -> str:
    if port.is_loopback:
        return "a loopback, not an instrument"
    name = suggest_instrument(port.name)
    return f"try --instrument {name}" if name else "a MIDI port"
