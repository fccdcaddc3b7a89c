"""`agogic presets`: the palettes, styles and instruments that can be named."""

import argparse
from collections.abc import Callable
from typing import Protocol

from rules.folders import config_folder
from rules.palette_file import PALETTES, load_palette
from rules.shelf import Shelf
from rules.style_file import STYLES, load_style
from sequencer.instrument_file import INSTRUMENTS, load_instrument
from tui import console
from tui.listing import print_listing


class Described(Protocol):
    @property
    def description(self) -> str: ...


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> None:
    print_listing("Palettes (--palette)", described(PALETTES, load_palette))
    print_listing("Articulation styles (--style)", described(STYLES, load_style))
    print_listing("Instruments (--instrument)", described(INSTRUMENTS, load_instrument))
    print(f"Your own go in palettes/, styles/ and instruments/ under {config_folder()}")


def described(shelf: Shelf, load: Callable[[str], Described]) -> list[tuple[str, str]]:
    rows = []
    for name in sorted(shelf.paths()):
        try:
            rows.append((name, load(name).description))
        except console.MISTAKES as fault:
            rows.append((name, f"cannot be used: {fault}"))
    return rows
