"""A corrections file to start from, written from a score's analysis."""

from itertools import groupby
from textwrap import fill

from scores.analysis.corrections import VERSION
from scores.analysis.grid import Grid
from scores.model import Score

_MELODY_HELP = """\
# MELODY. To move it, copy these lines without their # and change them.
# For voice you may put part = "Violin", or line = "top", "bottom" or "none".
#
# [[melody]]
# bars = [{first}, {last}]
# voice = {voice}
"""
_PHRASE_HELP = """\
# PHRASES. Each list says where that level's phrases start: 12 is a bar, and
# "12:3" its third beat. Level 4 is a section, which also starts a phrase of
# level 5. Delete an entry to have its level found again, as 6 and 7 are.
"""


def draft(score: Score) -> str:
    """Return corrections that hold the sections and phrases of an analysed score, with help for the rest."""
    grid = Grid(score)
    voice = next((note.voice + 1 for note in score.notes if note.melody), 1)
    numbers = sorted({bar.number for bar in grid.bars})[:8]
    paragraphs = [
        f"version = {VERSION}\n",
        _MELODY_HELP.format(first=numbers[0], last=numbers[-1], voice=voice),
        _PHRASE_HELP,
    ]
    for level in (4, 5):
        places = sorted(grid.place(grid.to_q(p.onset_ms)) for p in score.phrases if p.level == level)
        if places:
            starts = [str(bar) if beat == 1 else f'"{bar}:{beat:g}"' for (bar, beat), _ in groupby(places)]
            listed = fill(", ".join(starts), 78, initial_indent="  ", subsequent_indent="  ")
            paragraphs.append(f"[[phrases]]\nlevel = {level}\nstarts = [\n{listed},\n]\n")
    return "\n".join(paragraphs)
