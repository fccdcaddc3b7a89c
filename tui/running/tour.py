"""The demo's tour of the emotion pad."""

from itertools import cycle

from pdmfile.grid import Grid
from pdmfile.piece import Piece
from sequencer.commands import Cue, MovePad, Replay

_STOPS = ((0.9, -0.8), (0.9, 0.9), (-0.9, 0.9), (-0.8, -0.8))  # tender, happy, angry, sad
_STAY_MS = 7000.0  # of nominal time
_GLIDE_MS = 2500.0


def tour(piece: Piece) -> Replay:
    stay_ms = min(_STAY_MS, piece.length_ms / (len(_STOPS) + 1))
    cues, stops, due_ms = [], cycle(_STOPS), 0.0
    passes: dict[int, int] = {}
    for measure in Grid(piece).measures:
        if measure.skipped_q and measure.number in passes:
            continue
        passes[measure.number] = passes.get(measure.number, 0) + 1
        if measure.start_ms >= due_ms:
            move = MovePad(*next(stops), glide_ms=_GLIDE_MS)
            cues.append(Cue(move, bar=measure.number, occurrence=passes[measure.number]))
            due_ms = measure.start_ms + stay_ms
    return Replay(tuple(cues), until_touched=True)
