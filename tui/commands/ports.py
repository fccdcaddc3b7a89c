"""`agogic ports`: what `--out` and `--control` can name."""

import argparse

from sequencer.errors import OutputError
from sequencer.live.preferences import load_preferences
from sequencer.outputs.midi_system import list_ports
from tui.reports.listing import print_listing
from tui.reports.outputs import ALWAYS, describe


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
        print("`agogic doctor` tells more.")
