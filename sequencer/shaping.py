"""One note's loudness and length, worked out at its onset."""

from bisect import bisect_right
from dataclasses import dataclass

from pdmfile.piece import DART_COLUMNS, Note, Piece
from rules import bresin, imprecision
from sequencer.instrument import Instrument
from sequencer.weights import Weights

_STACCATO_COLUMN = DART_COLUMNS.index("staccato")


@dataclass(slots=True)
class Shape:
    level_db: float
    release_ms: float  # a position in the score
    struck: bool  # its touch, for the hammer
    error_ms: float = 0.0  # real time, never negative
    before: tuple[bytes, ...] = ()  # messages that must precede it


class Shaper:
    def __init__(self, piece: Piece) -> None:
        self._piece = piece

    def shape(self, index: int, weights: Weights, tempo: float, instrument: Instrument) -> Shape:
        """`tempo` is the factor in force, which is the baton's when someone beats time."""
        note = self._piece.notes[index]
        end_ms = note.time_ms + note.length_ms
        if weights.options["articulation"] == "bresin":
            end_ms = self._curved_end_ms(note, weights, tempo)
        shape = Shape(
            weights.level_db(note), end_ms + weights.lengthening_ms(note), bool(note.dart[_STACCATO_COLUMN])
        )
        timing, loudness = weights.values["imprecision.tempo"], weights.values["imprecision.level"]
        if timing or loudness:
            onset_ms, level_db = imprecision.errors(weights.rehearsal.seed, index)
            shape.error_ms = abs(timing) * imprecision.MAX_ONSET_ERROR_MS + timing * onset_ms
            shape.level_db += loudness * level_db
        return shape

    def _curved_end_ms(self, note: Note, weights: Weights, tempo: float) -> float:
        end_ms = note.time_ms + note.length_ms
        repeated = "repeated" in note.marks
        staccato = bool(note.dart[_STACCATO_COLUMN])
        if not (repeated or staccato or "legato" in note.marks):
            return end_ms
        legato_k, staccato_k, repetition_k = (
            weights.values[f"{rule}.articulation"] for rule in ("legato", "staccato", "repetition")
        )
        ioi_ms = weights.duration_ms(note.time_ms, note.time_ms + (note.ioi_ms or note.length_ms)) / tempo
        silence_ms = 0.0
        if staccato:
            silence_ms = bresin.staccato_silence_ms(staccato_k, ioi_ms) * bresin.indication_factor(
                self._words(note)
            )
        if repeated:  # a staccato that is also repeated is not shortened twice
            varying = weights.options["repetition-kind"] == "varying"
            silence_ms = max(silence_ms, bresin.repetition_silence_ms(repetition_k, ioi_ms, varying=varying))
        overlap_ms = 0.0 if repeated or staccato else bresin.legato_overlap_ms(legato_k, ioi_ms)
        held_ms = weights.duration_ms(note.time_ms, end_ms) / tempo + overlap_ms - silence_ms
        return weights.position_after(note.time_ms, held_ms * tempo)

    def _words(self, note: Note) -> str:
        tempos = self._piece.tempos
        index = bisect_right(tempos, note.time_ms, key=lambda tempo: tempo.time_ms)
        return tempos[index - 1].words if index else ""
