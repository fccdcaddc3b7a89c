"""One note's loudness and length, worked out at its onset."""

from bisect import bisect_right
from dataclasses import dataclass
from random import Random

from pdmfile.piece import DART_COLUMNS, Note, Piece
from rules.onset import bresin, imprecision
from rules.onset.surroundings import Surroundings, ioi_ms, is_staccato, marks_of
from rules.styles.style import ACCENTS, NEUTRAL, Articulation, Sampling
from sequencer.expression.restraint import CONTRAST_GAPS, with_curve_ms
from sequencer.expression.styling import Styling, styled_length_ms, styled_level_db
from sequencer.expression.swing import Swinger
from sequencer.expression.weights import Weights
from sequencer.instruments.instrument import Instrument
from sequencer.timeline import SNAP_MS

# The sliders whose gap a styled note still keeps, and those that a neutral one does.
_GAPS = [DART_COLUMNS.index(name) for name in ("punctuation", "repetition")]
_NEUTRAL_GAPS = [*_GAPS, DART_COLUMNS.index("overall-articulation")]


@dataclass(slots=True)
class Shape:
    level_db: float
    release_ms: float  # a position in the score
    struck: bool  # its touch, for the hammer
    error_ms: float = 0.0  # real time, never negative
    sampling: Sampling | None = None
    swing_ms: float = 0.0  # real time, by which its onset and its release both wait


@dataclass(frozen=True, slots=True)
class _Clock:
    """Converts between positions and the real time since a note's onset, if nothing is moved."""

    weights: Weights
    tempo: float
    onset_ms: float

    def real_ms(self, nominal_ms: float) -> float:
        return self.weights.duration_ms(self.onset_ms, self.onset_ms + nominal_ms) / self.tempo

    def position_ms(self, real_ms: float) -> float:
        return self.weights.position_after(self.onset_ms, max(0.0, real_ms) * self.tempo)


class Shaper:
    def __init__(self, piece: Piece, styling: Styling) -> None:
        self._piece, self._styling = piece, styling
        self._surroundings, self._swinger = Surroundings(piece), Swinger(piece)
        self._lacks_contrast = CONTRAST_GAPS not in piece.dart_columns
        self._accents = [at for at, name in enumerate(piece.dsl_columns) if name == "accents"]

    def shape(self, index: int, weights: Weights, tempo: float, instrument: Instrument) -> Shape:
        """`tempo` is the factor in force, which is the baton's when someone beats time."""
        note, shape = self._piece.notes[index], self.even_shape(index, weights, tempo, instrument)
        shape.swing_ms, end_ms = self._swinger.delays_ms(note, weights, tempo)
        if end_ms != shape.swing_ms:  # a short note is held for the same share of its swung length
            held_share = min(1.0, max(0.0, (shape.release_ms - note.time_ms) / note.length_ms))
            rate = tempo * weights.shape(note.time_ms + note.length_ms - SNAP_MS)
            shape.release_ms += held_share * (end_ms - shape.swing_ms) * rate
        return shape

    def even_shape(self, index: int, weights: Weights, tempo: float, instrument: Instrument) -> Shape:
        """Without swing."""
        note, seed = self._piece.notes[index], weights.rehearsal.seed
        clock = _Clock(weights, tempo, note.time_ms)
        release_ms = weights.pedalled_release_ms(note, self._release_ms(note, clock))
        shape = Shape(weights.level_db(note), release_ms, is_staccato(note))
        if not weights.rehearsal.spotlight and (styled := self._styling.articulation(index, note)):
            names, articulation = styled
            random = Random(f"{seed} style {index}") if weights.options["variation"] == "on" else None
            if not ACCENTS.isdisjoint(names):
                shape.level_db -= sum(weights.dsl[at] * note.dsl[at] for at in self._accents)
            shape.level_db = styled_level_db(articulation.loudness, shape.level_db, instrument, random)
            if articulation.length:
                gaps = _NEUTRAL_GAPS if NEUTRAL in names else _GAPS
                shape.release_ms = _styled_release_ms(note, articulation, gaps, clock, random)
            shape.sampling = articulation.sampling
        timing, loudness = weights.values["imprecision.tempo"], weights.values["imprecision.level"]
        if timing or loudness:
            onset_ms, level_db = imprecision.errors(seed, index)
            shape.error_ms = abs(timing) * imprecision.MAX_ONSET_ERROR_MS + timing * onset_ms
            shape.level_db += loudness * level_db
        return shape

    def _release_ms(self, note: Note, clock: _Clock) -> float:
        """Where the sliders alone end a note."""
        weights, end_ms = clock.weights, note.time_ms + note.length_ms
        linear_ms = weights.lengthening_ms(note)
        if self._lacks_contrast and (k := weights.values[f"{CONTRAST_GAPS}.articulation"]):
            linear_ms -= k * self._surroundings.contrast_gap_ms(note)
        if weights.options["articulation"] != "bresin":
            return end_ms + linear_ms
        curved_ms = self._curved_end_ms(note, clock) - end_ms
        return end_ms + float(with_curve_ms(linear_ms, curved_ms, note.length_ms))

    def _curved_end_ms(self, note: Note, clock: _Clock) -> float:
        end_ms, marks, values = note.time_ms + note.length_ms, marks_of(note), clock.weights.values
        staccato = is_staccato(note)
        if not (staccato or "repeated" in marks or "legato" in marks):
            return end_ms
        interval_ms = clock.real_ms(ioi_ms(note))
        silence_ms = _repetition_silence_ms(note, clock)
        if staccato:  # one that is also repeated is not shortened twice
            plain_ms = bresin.staccato_silence_ms(values["staccato.articulation"], interval_ms)
            silence_ms = max(silence_ms, plain_ms * self._staccato_factor(note, clock.weights))
        if silence_ms:
            return min(end_ms, clock.position_ms(interval_ms - silence_ms))
        if "legato" not in marks or "repeated" in marks:
            return end_ms
        overlap_ms = bresin.legato_overlap_ms(values["legato.articulation"], interval_ms)
        return max(end_ms, clock.position_ms(interval_ms + overlap_ms)) if overlap_ms else end_ms

    def _staccato_factor(self, note: Note, weights: Weights) -> float:
        tempos = self._piece.tempos
        passed = bisect_right(tempos, note.time_ms, key=lambda tempo: tempo.time_ms)
        factor = bresin.indication_factor(tempos[passed - 1].words if passed else "")
        if weights.options["staccato-context"] == "on" and (contour := self._surroundings.contour(note)):
            factor *= bresin.CONTEXT_FACTORS[self._surroundings.context(note)]
            factor *= bresin.CONTOUR_FACTORS[contour]
        return factor


def _repetition_silence_ms(note: Note, clock: _Clock) -> float:
    """Bresin's, where his curves are in use."""
    options = clock.weights.options
    if options["articulation"] != "bresin" or "repeated" not in marks_of(note):
        return 0.0
    return bresin.repetition_silence_ms(
        clock.weights.values["repetition.articulation"],
        clock.real_ms(ioi_ms(note)),
        varying=options["repetition-kind"] == "varying",
    )


def _styled_release_ms(
    note: Note, articulation: Articulation, gaps: list[int], clock: _Clock, random: Random | None
) -> float:
    """The style starts from the written length. Of its gap and the sliders', the longer one is played."""
    grid = clock.weights.timeline.grid
    beat_ms = grid.measure_at(note.time_ms).unit_q * grid.quarter_ms_at(note.time_ms)
    units_ms = {"ms": 1.0, "ioi": clock.real_ms(ioi_ms(note)), "beats": clock.real_ms(beat_ms)}
    written_ms = clock.real_ms(note.length_ms)
    release_ms = clock.position_ms(styled_length_ms(articulation.length, written_ms, units_ms, random))
    silence_ms = _repetition_silence_ms(note, clock)
    lengthening_ms = min(0.0, sum(clock.weights.dart[at] * note.dart[at] for at in gaps))
    if silence_ms or lengthening_ms:
        return min(release_ms, clock.position_ms(written_ms - silence_ms) + lengthening_ms)
    return release_ms
