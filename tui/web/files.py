"""The page's own files."""

from importlib.util import find_spec
from pathlib import Path

FOLDER = Path(__file__).with_name("page")


def music_font() -> str:
    """A style sheet with verovio's font, for the notes and dynamics that stand among words."""
    library = find_spec("verovio")
    path = Path(library.origin).with_name("data") / "Leipzig.css" if library and library.origin else None
    return path.read_text("utf-8") if path and path.is_file() else ""
