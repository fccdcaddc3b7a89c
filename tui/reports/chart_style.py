"""How our charts look, and how they reach a file with any title intact."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import font_manager, style
from matplotlib.figure import Figure

from pdmfile.files import plain, replacing
from rules.errors import SettingsWarning

INK, MUTED, FAINT = "#22262b", "#6b7280", "#e3e5e8"
BLUE, ORANGE, GREEN, PURPLE = "#1f6fb2", "#c8551b", "#12805c", "#7a4fa3"
DPI = 130
MAX_TITLE_CHARACTERS = 200

_FONT = "DejaVu Sans"  # comes with matplotlib
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.constrained_layout.h_pad": 0.07,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.labelcolor": MUTED,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text, in the viewer's fonts
    "svg.hashsalt": "agogic",
}


@contextmanager
def figure_for(path: Path, title: str, size_inches: tuple[float, float]) -> Iterator[Figure]:
    """Give a titled figure, and then write it as .png or .svg, whole or not at all."""
    kind = path.suffix.lower()[1:]
    title = "".join(c for c in plain(title) if unicodedata.category(c) != "Cn")
    fonts, lacking = _fonts_for(title)
    if lacking and kind == "png":
        message = f"{path}: no font here has the title's {lacking[:10]}; install one, or write an .svg"
        warnings.warn(message, SettingsWarning, stacklevel=3)
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size_inches, dpi=DPI, layout="constrained")
        heading = figure.suptitle(title, x=0.01, ha="left", size=15, family=[*fonts, "sans-serif"])
        for length in range(min(len(title), MAX_TITLE_CHARACTERS), 0, -4):
            heading.set_text(title[:length] + "…" * (length < len(title)))
            if heading.get_window_extent().width < 0.97 * figure.bbox.width:
                break
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, format=kind, metadata={"Date": None} if kind == "svg" else None)


def _fonts_for(text: str) -> tuple[list[str], str]:
    """Return installed fonts that between them have a text's characters, and the characters that none has."""
    fonts, lacking = [], "".join(dict.fromkeys(text))
    entries = sorted(font_manager.fontManager.ttflist, key=lambda entry: (entry.name != _FONT, entry.name))
    for entry in entries:
        if not lacking or entry.style != "normal" or entry.weight != 400 or "Last Resort" in entry.name:
            continue
        try:
            known = font_manager.get_font(entry.fname).get_charmap()
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
        if (rest := "".join(c for c in lacking if ord(c) not in known)) != lacking:
            fonts.append(entry.name)
            lacking = rest
    return fonts, lacking
