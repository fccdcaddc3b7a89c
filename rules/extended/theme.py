"""Where the opening theme comes back, in any voice and at any pitch, as a fugue's subject does."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rules.context.arrays import Flags, Ints, among
from rules.context.context import Context

THEME_MOVES = 14
MATCHED_MOVES = 4  # this many in a row, alike in direction, size and rhythm, are a piece of the theme
_MOVE_CODES = 2**12


def theme_notes(context: Context) -> Flags:
    notes = context.notes
    found = np.zeros(len(notes), np.bool_)
    plain = notes.tops_chord & (notes.written_ms > 0)
    lines = [np.flatnonzero(plain & (notes.voice == voice)) for voice in sorted(set(notes.voice.tolist()))]
    lines = [line for line in lines if len(line) > MATCHED_MOVES]
    if not lines:
        return found
    first = min(lines, key=lambda line: (not notes.melody[line[0]], line[0]))
    theme = _motifs(context, first[: THEME_MOVES + 1])
    for line in lines:
        starts = np.flatnonzero(among(_motifs(context, line), theme))
        found[line[starts[:, None] + np.arange(MATCHED_MOVES + 1)]] = True
    return found


def _motifs(context: Context, line: Ints) -> Ints:
    """A number for the motif that starts on each note. Major and minor intervals are alike."""
    intervals = np.diff(context.notes.pitch[line])
    sizes = np.sign(intervals) * np.minimum((np.abs(intervals) + 1) // 2, 3)
    rhythm = np.round(8 * np.log2(1 + np.diff(context.notes.onset_ms[line])))
    moves = (8 * rhythm + sizes + 3).astype(np.int64)
    motifs: Ints = sliding_window_view(moves, MATCHED_MOVES) @ _MOVE_CODES ** np.arange(MATCHED_MOVES)
    return motifs
