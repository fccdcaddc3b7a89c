"""`agogic presets`: the palettes, styles and instruments that can be named."""

import argparse
import textwrap

from rules.config.folders import config_folder
from rules.palettes.palette_file import EMOTIONS, PALETTES, listed_palettes, load_emotion, load_palette
from rules.styles.style_file import STYLES, load_style
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument
from sequencer.instruments.programs import SOUNDS
from tui.reports.listing import print_listing
from tui.reports.presets import described


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    print_listing(
        "Palettes (--palette)",
        [row for row in described(PALETTES, load_palette) if row[0] in listed_palettes()],
    )
    print_listing(
        "Emotions (--emotion)",
        [(name, load_emotion(name).description.rpartition(": ")[2]) for name in EMOTIONS],
    )
    print_listing("Articulation styles (--style)", described(STYLES, load_style))
    print_listing("Instruments (--instrument)", described(INSTRUMENTS, load_instrument))
    print("Sounds (--sound VOICE=NAME)")
    print(
        textwrap.fill(
            ", ".join(SOUNDS), 78, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
        ),
        end="\n\n",
    )
    print(f"Your own go in palettes/, styles/ and instruments/ under {config_folder()}")
