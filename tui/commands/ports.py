"""`agogic ports`: what `--out` and `--control` can name."""

import argparse

from sequencer.errors import OutputError
from sequencer.instrument_file import suggest_instrument
from sequencer.outputs.midi_system import PortName, list_ports
from sequencer.preferences import load_preferences
from tui.listing import print_listing

ALWAYS = {
    "synth": "the built-in piano, through the speaker",
    "virtual": "a new port named Agogic, for another program to connect to",
    "raw:PATH": "MIDI bytes to a device, FIFO or file",
    "none": "no sound",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    try:
        outputs, inputs, fault = list_ports(), list_ports(inputs=True), None
    except OutputError as error:
        outputs, inputs, fault = [], [], error
    chosen = load_preferences().output
    rows = [(port.name, describe(port)) for port in outputs] + list(ALWAYS.items())
    print_listing(
        "Outputs (--out)",
        [(name, f"{text} (last chosen)" if name == chosen else text) for name, text in rows],
    )
    if inputs:
        print_listing("Inputs (--control)", [(port.name, "") for port in inputs])
    if not outputs:
        print(f"No MIDI ports: {fault or 'connect an instrument, or start a synthesiser'}.")


def describe(port: PortName) -> str:
    if port.is_loopback:
        return "a loopback, not an instrument"
    name = suggest_instrument(port.name)
    return f"try --instrument {name}" if name else "a MIDI port"
