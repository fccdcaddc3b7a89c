"""Names with their descriptions, laid out for the terminal."""

import shutil
import textwrap
from collections.abc import Iterable

from pdmfile.files import plain

_MAX_WIDTH = 110
_MAX_NAME = 30


def print_listing(heading: str, rows: Iterable[tuple[str, str]]) -> None:
    entries = [(plain(name), plain(text)) for name, text in rows]
    name_width = min(_MAX_NAME, max((len(name) for name, _ in entries), default=0))
    width = max(60, min(_MAX_WIDTH, shutil.get_terminal_size().columns - 1))
    print(heading)
    for name, text in entries:
        start, indent = f"  {name:{name_width}}  ", " " * (name_width + 4)
        print(textwrap.fill(text, width, initial_indent=start, subsequent_indent=indent) or start.rstrip())
    print()
