"""What the rules that have no column do to each note, for plots. NaN is a note that they cannot reach."""

import math

from sequencer.expression.intonation import Intonation, free_pitch_channels
from sequencer.expression.swing import Swinger
from sequencer.expression.weights import Weights


def swing_ms(weights: Weights) -> dict[str, list[float]]:
    """How late the off-beats are, and the soloist's other notes."""
    piece, grid = weights.timeline.piece, weights.timeline.grid
    if not (weights.values["swing.tempo"] or piece.swings):
        return {}
    swinger, off_beats, soloist = Swinger(piece), [], []
    for note in piece.notes:
        place, delay_ms = swinger.places(note, grid)[0], swinger.delays_ms(note, weights, weights.tempo)[0]
        off_beats.append(delay_ms if place and place.off_beat == 1 else math.nan)
        soloist.append(delay_ms if place and place.soloist and not place.off_beat else math.nan)
    return {"Swung off-beats": off_beats, "Soloist's beats": soloist}


def tuning_cents(weights: Weights) -> dict[str, list[float]]:
    """Each intonation rule's bend, halfway through the note."""
    piece, transpose = weights.timeline.piece, weights.rehearsal.transpose
    intonation, free = Intonation(piece), free_pitch_channels(piece)
    return {
        rule: [
            intonation.bend(note, note.pitch + transpose, {rule: k}, note.time_ms).after(
                weights.duration_ms(note.time_ms, note.time_ms + note.length_ms / 2) / weights.tempo
            )
            if note.channel in free
            else math.nan
            for note in piece.notes
        ]
        for rule, k in (weights.tuning or {}).items()
    }
