"""Each rule's k for articulation, and whether Bresin's curves apply, from how long the keys were held."""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np

from rules.palettes.controls import MAX_K, NEUTRAL, OPTIONS, PLAIN_OPTIONS
from rules.palettes.palette import Palette
from sequencer.expression import restraint
from sequencer.expression.shaping import Shaper
from sequencer.expression.styling import Styling
from sequencer.expression.weights import CURVED_RULES, UNDER_PEDAL, Weights, effective_controls
from sequencer.fitting.evidence import Evidence, Flags, preferring
from sequencer.fitting.solver import Floats, Problem, Rows, Solution, padded_log, solve
from sequencer.fitting.swing import Swing
from sequencer.fitting.timing import Clock
from sequencer.guard.key_guard import MIN_SOUND_MS
from sequencer.rehearsal import Rehearsal

AUDIBLE_RATIO = 0.08
PADDING_MS = 50.0
_ROUNDING_RATIO = 0.002
_AT_LIMIT_MS = 2.0
_MAX_NOTES = 1000  # an even sample of a longer piece tells as much
_RARE_NOTES = 30  # kept for each rule, besides the sample
_OPTIONS = ("articulation", "repetition-kind", "staccato-context")
_KNOTS = (0.0, 0.02, 0.5, 1.0, 1.001, 2.0, 3.5, MAX_K)  # the curves jump at 0 and bend at 1
_CURVE_STARTS = (0.5, 3.0)
_CLEARLY_BETTER = 0.7  # a share of the misfit, which other options must get below to be chosen
_EXACT = 0.02  # a misfit that nothing need improve on

Curves = dict[str, Floats]  # for each control, the release's move at each knot, for each note


def fit_touch(
    evidence: Evidence, clock: Clock, swing: Swing, timing: Mapping[str, float], origin: Palette
) -> tuple[Solution, dict[str, str]]:
    """`timing` is the fitted tempo and its rules. Also return the options that the k-values go with."""
    model = _Model(evidence, clock, swing, {"restraint.tempo": origin.values["restraint.tempo"], **timing})
    restrained = restraint.amount(evidence.timeline.piece, origin.values["restraint.articulation"])

    def fit(options: dict[str, str]) -> Solution:
        curves = model.curves(options) if options["articulation"] == "bresin" else {}
        problem = model.problem(curves, restrained)
        solution = solve(problem, origin.values, {})
        for k in _CURVE_STARTS:
            if curves and solution.misfit > _EXACT:
                other = solve(problem, origin.values, dict.fromkeys(curves, k))
                solution = min(solution, other, key=lambda each: each.misfit)
        return solution

    options = {name: origin.options.get(name, PLAIN_OPTIONS[name]) for name in _OPTIONS}
    best = fit(options)
    others = [
        dict(zip(_OPTIONS, choices, strict=True))
        for choices in product(*(OPTIONS[name].choices for name in _OPTIONS))
    ]
    others = [others[0], *(other for other in others if other["articulation"] == "bresin")]
    for other in [other for other in others if other != options]:
        if best.misfit > _EXACT and (solution := fit(other)).misfit < _CLEARLY_BETTER * best.misfit:
            best, options = solution, other
    return best, options


class _Model:
    def __init__(self, evidence: Evidence, clock: Clock, swing: Swing, timing: Mapping[str, float]) -> None:
        self._evidence, self._clock, self._timing = evidence, clock, timing
        self._shaper = Shaper(evidence.timeline.piece, Styling())
        rows = np.flatnonzero(preferring(evidence.own_release))
        deltas = np.array([note.dart for note in evidence.notes])
        rare = [rows[column[rows] != 0][:_RARE_NOTES] for column in deltas.T]
        rows = np.unique(np.concatenate([rows[:: math.ceil(len(rows) / _MAX_NOTES)], *rare]))
        self._indices = np.array([evidence.played[row].index for row in rows])
        onsets_ms, times_ms = evidence.of("onset_ms")[rows], evidence.times_ms[rows]
        self._starts_ms = clock(times_ms)
        self._lengths_ms = np.array([evidence.notes[row].length_ms for row in rows])
        self._slurred = np.array(["legato" in evidence.notes[row].marks for row in rows])
        self._ends_ms = times_ms + self._lengths_ms
        self._swing_ms = swing.lengthening_ms(timing["swing.tempo"], clock)[rows]
        held_ms, room_ms = evidence.of("offset_ms")[rows] - onsets_ms, evidence.cuts_ms[rows] - onsets_ms
        # A note at its shortest, or one that the next stroke cut off, only sets a limit to the rules.
        self._least_ms = np.where(held_ms < MIN_SOUND_MS + _AT_LIMIT_MS, held_ms, -np.inf)
        self._most_ms = np.where(held_ms > room_ms - _AT_LIMIT_MS, held_ms, np.inf)
        self._heard = padded_log(held_ms, PADDING_MS)
        piece = evidence.timeline.piece
        columns = dict(
            zip((f"{name}.articulation" for name in piece.dart_columns), deltas[rows].T, strict=True)
        )
        names = sorted(name for name in effective_controls(piece) if name.endswith(".articulation"))
        if (early := f"{UNDER_PEDAL}.articulation") in names:  # so does a key that left its note to the pedal
            names.remove(early)
            self._most_ms = np.where(columns[early] < 0, held_ms, self._most_ms)
        columns = {name: columns[name] if name in columns else self._moves_ms(name, 1, {}) for name in names}
        self._columns = {name: column for name, column in columns.items() if column.any()}

    def problem(self, curves: Curves, restrained: float) -> Problem:
        straight = [name for name in self._columns if name not in curves]
        table = np.array([self._columns[name] for name in straight]).reshape(-1, len(self._heard)).T

        detached = np.array([name == "overall-articulation.articulation" and not curves for name in straight])
        staccato = np.array([name == "staccato.articulation" for name in straight])

        def residuals(values: Floats) -> Floats:
            moves_ms, *parts_ms = (
                table @ (values[: len(straight)] * only) for only in (1, detached, staccato)
            )
            joint_ms = restraint.with_detachment_ms(
                moves_ms, parts_ms[0], self._lengths_ms, self._slurred, np
            )
            bound_ms = np.maximum(joint_ms, restraint.floor_ms(self._lengths_ms, parts_ms[1], np))
            moves_ms += restrained * (bound_ms - moves_ms)
            if curves:
                curves_ms = np.array(list(map(_along, curves.values(), values[len(straight) :])))
                # Where two curves shorten a note, the greater counts.
                curved_ms = np.minimum(curves_ms.min(axis=0), 0) + np.maximum(curves_ms.max(axis=0), 0)
                moves_ms = restraint.with_curve_ms(moves_ms, curved_ms, self._lengths_ms, np)
            held_ms = self._clock(self._ends_ms + moves_ms) - self._starts_ms
            held_ms += self._swing_ms * np.clip(1 + moves_ms / np.maximum(self._lengths_ms, 1e-9), 0, 1)
            held_ms = np.clip(held_ms, self._least_ms, self._most_ms)
            return padded_log(held_ms, PADDING_MS) - self._heard

        return Problem(
            [*straight, *curves], residuals, [Rows(len(self._heard), _ROUNDING_RATIO, AUDIBLE_RATIO)]
        )

    def curves(self, options: Mapping[str, str]) -> Curves:
        curves = {}
        for name in (f"{rule}.articulation" for rule in CURVED_RULES):
            moved = self._moves_ms(name, MAX_K, options) != 0
            if moved.any() or name in self._columns:
                curves[name] = np.array([self._moves_ms(name, k, options, moved) for k in _KNOTS])
        return curves

    def _moves_ms(self, name: str, k: float, options: Mapping[str, str], only: Flags | None = None) -> Floats:
        """Ask the engine how far one rule by itself moves each release."""
        evidence, values = self._evidence, {**NEUTRAL, **self._timing, name: k}
        weights = Weights(
            evidence.timeline, values, {**PLAIN_OPTIONS, **options}, Rehearsal(seed=evidence.seed)
        )
        ends_ms = self._ends_ms.copy()
        for row in range(len(ends_ms)) if only is None else np.flatnonzero(only):
            shape = self._shaper.even_shape(self._indices[row], weights, values["tempo"], evidence.instrument)
            ends_ms[row] = shape.release_ms
        moves_ms: Floats = np.round(ends_ms - self._ends_ms, 3)
        return moves_ms


def _along(curve: Floats, k: float) -> Floats:
    above = min(max(1, int(np.searchsorted(_KNOTS, k))), len(_KNOTS) - 1)
    share = max(0.0, k - _KNOTS[above - 1]) / (_KNOTS[above] - _KNOTS[above - 1])
    moves_ms: Floats = (1 - share) * curve[above - 1] + share * curve[above]
    return moves_ms
