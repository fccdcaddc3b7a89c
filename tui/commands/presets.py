"""`agogic presets`: the palettes, styles and instruments that can be named."""

import argparse

from rules.config.folders import config_folder
from rules.palettes.palette_file import PALETTES, load_palette
from rules.styles.style_file import STYLES, load_style
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument
from tui.reports.listing import print_listing
from tui.reports.presets import described


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    print_listing("Palettes (--palette)", described(PALETTES, load_palette))
    print_listing("Articulation styles (--style)", described(STYLES, load_style))
    print_listing("Instruments (--instrument)", described(INSTRUMENTS, load_instrument))
    print(f"Your own go in palettes/, styles/ and instruments/ under {config_folder()}")
