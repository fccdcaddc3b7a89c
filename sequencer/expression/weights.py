"""Where deltas meet k-values."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from operator import mul

from pdmfile.grid import Measure
from pdmfile.piece import DART_COLUMNS, Note, Piece
from rules.catalogue import PAGE, RULES, SIDES
from rules.onset import imprecision
from rules.onset.intonation import INTONATION_RULES
from rules.palettes.controls import CONTROLS, MAIN_CONTROLS, TARGETS
from rules.phrase_shapes import SHAPE_SETTINGS
from sequencer.expression import restraint
from sequencer.expression.intonation import amounts_of, free_pitch_channels
from sequencer.expression.reshaping import reshaping_of
from sequencer.expression.restraint import CONTRAST_GAPS
from sequencer.instruments.families import sustains
from sequencer.rehearsal import Rehearsal
from sequencer.timeline import SNAP_MS, Timeline

MIN_SHAPE, MAX_SHAPE = 0.1, 4.0
SPOTLIGHT_K = 3.0
CURVED_RULES = ("legato", "staccato", "repetition")  # with Bresin's curves their k is his K
UNDER_PEDAL = "under-pedal"  # its column is how early a key may go up, and is not added to the others
STEADY_BEAT = "steady-beat"  # a piece with a drum kit names it
_NOT_RUBATO = {"inegales", *(rule.name for rule in RULES if rule.group == PAGE)}
_DETACHED, _STACCATO = DART_COLUMNS.index("overall-articulation"), DART_COLUMNS.index("staccato")
_DETACHED_K = 1.5  # of overall-articulation, above which our own pedalling would only hide the touch
_FORECAST_ROWS = 64  # beyond these the tempo is taken as steady, to bound a note's cost


class Weights:
    """The settings of one instant, lined up with a piece's columns."""

    def __init__(
        self,
        timeline: Timeline,
        values: Mapping[str, float],
        options: Mapping[str, str],
        rehearsal: Rehearsal,
    ) -> None:
        self.timeline, self.options, self.rehearsal = timeline, options, rehearsal
        piece = timeline.piece
        values = _spotlit(values, rehearsal.spotlight) if rehearsal.spotlight else values
        self.values = values = _with_own_lead(values) if restraint.is_recording(piece) else values
        self._restraint = {side: restraint.amount(piece, values[f"restraint.{side}"]) for side in SIDES}
        self.tempo = values["tempo"] * rehearsal.speed
        detached = values["overall-articulation.articulation"] > _DETACHED_K
        self.pedal = (
            "score"
            if (detached or not values["pedalling"]) and options["pedal"] == "auto"
            else options["pedal"]
        )
        self.wetness = timeline.controls.wetness_near(values["pedalling"])
        self._under_pedal = (
            piece.dart_columns.index(UNDER_PEDAL) if UNDER_PEDAL in piece.dart_columns else None
        )
        curved = CURVED_RULES if options["articulation"] == "bresin" else ()
        steady = min(1.0, max(0.0, values[f"{STEADY_BEAT}.tempo"])) * (STEADY_BEAT in piece.live_rules)
        self.dt = [
            values.get(f"{name}.tempo", 0.0) * (1.0 if name in _NOT_RUBATO else 1 - steady)
            for name in piece.dt_columns
        ]
        self.dsl = [values.get(f"{name}.level", 0.0) for name in piece.dsl_columns]
        self.dart = [
            0.0 if name in (*curved, UNDER_PEDAL) else values.get(f"{name}.articulation", 0.0)
            for name in piece.dart_columns
        ]
        self.tuning = amounts_of(piece, values, "sliders" if rehearsal.spotlight else options["tuning"])
        self._reshaping = reshaping_of(timeline, values)
        self._even_bars = values["normalise-bars"] if self._reshaping else 0.0
        self._bar_stretches: dict[Measure, float] = {}

    def dt_row(self, row: int) -> Sequence[float]:
        return self._reshaping.dt(row) if self._reshaping else self.timeline.rows[row].dt

    def dsl_row(self, note: Note) -> Sequence[float]:
        return self._reshaping.dsl(note) if self._reshaping else note.dsl

    def level_db(self, note: Note) -> float:
        level_db = (
            note.level_db
            + self.timeline.piece.tracks[note.voice or 0].volume_db
            + self.values["level"]
            + (self.values["melody"] if note.melody else 0.0)
            + self.rehearsal.level_db(note)
            + _dot(self.dsl, self.dsl_row(note))
        )
        return float(restraint.LOUD_DB.bent(level_db, self._restraint["level"]))

    def lengthening_ms(self, note: Note) -> float:
        """What the linear columns add to a note's nominal length."""
        total_ms, amount = _dot(self.dart, note.dart), self._restraint["articulation"]
        if not amount:
            return total_ms
        joint_ms = total_ms
        if self.options["articulation"] != "bresin":  # whose own legato and staccato say how notes are joined
            detached_ms = self.dart[_DETACHED] * note.dart[_DETACHED]
            joint_ms = restraint.with_detachment_ms(
                total_ms, detached_ms, note.length_ms, "legato" in note.marks
            )
        floor_ms: float = restraint.floor_ms(note.length_ms, self.dart[_STACCATO] * note.dart[_STACCATO])
        return total_ms + amount * (max(joint_ms, floor_ms) - total_ms)

    def pedalled_release_ms(self, note: Note, release_ms: float) -> float:
        """A key may go up sooner, but only while the pedal that holds its note is being played."""
        held = (
            self.pedal == "auto"
            and self.wetness >= 1
            and note.channel in self.timeline.controls.pedalled_channels
        )
        if self._under_pedal is None or not held or not (early_ms := note.dart[self._under_pedal]):
            return release_ms
        k = min(1.0, max(0.0, self.values[f"{UNDER_PEDAL}.articulation"]))
        return release_ms + k * min(0.0, note.time_ms + note.length_ms + early_ms - release_ms)

    def shape(self, position_ms: float) -> float:
        """The rules' factor on the rate at a position."""
        if not self._even_bars:
            return self._free_shape(position_ms)
        bar = self.timeline.grid.measure_at(position_ms + SNAP_MS)
        if bar not in self._bar_stretches:
            rows = slice(*(self.timeline.row_at(ms) + 1 for ms in (bar.start_ms, bar.end_ms)))
            edges_ms = bar.start_ms, *self.timeline.row_times_ms[rows], bar.end_ms
            real_ms = sum((end - start) / self._free_shape(start) for start, end in pairwise(edges_ms))
            self._bar_stretches[bar] = real_ms / (bar.end_ms - bar.start_ms)
        return self._free_shape(position_ms) * math.pow(self._bar_stretches[bar], self._even_bars)

    def _free_shape(self, position_ms: float) -> float:
        row = self.timeline.row_at(position_ms)
        delta = _dot(self.dt, self.dt_row(row)) if row >= 0 else 0.0
        if k := self.values["imprecision.tempo"]:
            delta += k * imprecision.drift(self.rehearsal.seed, position_ms)
        shape: float = restraint.SLOW_SHAPE.bent(1 + delta, self._restraint["tempo"])
        return min(MAX_SHAPE, max(MIN_SHAPE, shape))

    def duration_ms(self, start_ms: float, end_ms: float) -> float:
        """The real time from one position to a later one, at tempo 1, if nothing is moved."""
        edges_ms = [start_ms, *(t for t in self._changes_ms(start_ms) if t < end_ms), end_ms]
        return sum(
            (edges_ms[i + 1] - edges_ms[i]) / self.shape(edges_ms[i]) for i in range(len(edges_ms) - 1)
        )

    def position_after(self, position_ms: float, duration_ms: float) -> float:
        """The inverse of `duration_ms`."""
        for change_ms in self._changes_ms(position_ms):
            step_ms = (change_ms - position_ms) / self.shape(position_ms)
            if step_ms >= duration_ms:
                break
            position_ms, duration_ms = change_ms, duration_ms - step_ms
        return position_ms + duration_ms * self.shape(position_ms)

    def _changes_ms(self, position_ms: float) -> list[float]:
        following = self.timeline.row_at(position_ms) + 1
        return self.timeline.row_times_ms[following : following + _FORECAST_ROWS]


def effective_controls(piece: Piece) -> set[str]:
    """The controls that change anything in a completed piece."""
    names = {"tempo", "level", "lead", "imprecision.tempo", "imprecision.level"}
    sides = (
        ("tempo", piece.dt_columns, [row.dt for row in piece.tempo_deltas]),
        ("level", piece.dsl_columns, [note.dsl for note in piece.notes]),
        ("articulation", piece.dart_columns, [note.dart for note in piece.notes]),
    )
    for side, columns, rows in sides:
        names |= {f"{name}.{side}" for at, name in enumerate(columns) if any(row[at] for row in rows)}
    if CONTRAST_GAPS not in piece.dart_columns:
        names.add(f"{CONTRAST_GAPS}.articulation")
    if any("legato" in note.marks for note in piece.notes):  # Bresin's curve also reaches the long ones
        names.add("legato.articulation")
    if any(note.melody for note in piece.notes):
        names.add("melody")
    if piece.swells and any(sustains((track.program or 1) - 1) for track in piece.tracks):
        names.add("swell.level")
    if any(meter[1] <= 4 for meter in [piece.meter or (4, 4), *((m.beats, m.unit) for m in piece.meters)]):
        names.add("swing.tempo")
    if free_pitch_channels(piece):
        rules = INTONATION_RULES if piece.chords else ("high-sharp",)
        names |= {f"{rule}.tuning" for rule in rules if rule in piece.live_rules}
    if STEADY_BEAT in piece.live_rules:
        names.add(f"{STEADY_BEAT}.tempo")
    if restraint.applies_to(piece):
        names |= {f"restraint.{side}" for side in SIDES}
    return names & CONTROLS.keys()


def _dot(weights: Sequence[float], deltas: Sequence[float]) -> float:
    total: float = sum(map(mul, weights, deltas))
    return total


def _with_own_lead(values: Mapping[str, float]) -> dict[str, float]:
    """A recording's hammers have travelled already, so `as-recorded` takes that much off the lead."""
    lead = values["lead"]
    left = max(0.0, abs(lead) - max(0.0, values["as-recorded.tempo"]))
    return {**values, "lead": math.copysign(left, lead)}


def _spotlit(values: Mapping[str, float], rule: str) -> dict[str, float]:
    kept = {control.name for control in MAIN_CONTROLS} | SHAPE_SETTINGS.keys()
    return {
        name: math.copysign(max(SPOTLIGHT_K, abs(k)), k or 1) if name in TARGETS[rule] else k * (name in kept)
        for name, k in values.items()
    }
