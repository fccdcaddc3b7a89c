"""The tempo, the lead and each rule's k for tempo, from the onsets.

The time from chord to chord and the spread within each chord are fitted together, since the hammers'
delays are in both.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rules.onset import imprecision
from rules.onset.surroundings import is_staccato
from rules.palettes.controls import CONTROLS
from sequencer.expression import restraint
from sequencer.expression.weights import MAX_SHAPE, MIN_SHAPE
from sequencer.fitting.evidence import FREE_MARKS, Evidence, preferring
from sequencer.fitting.solver import Floats, Problem, Rows, Solution, padded_log, solve
from sequencer.fitting.swing import Swing

AUDIBLE_RATIO = 0.04
_AUDIBLE_MS = 8.0
_ROUNDING_RATIO, _ROUNDING_MS = 0.0015, 0.5
_PADDING_MS = 100.0
_BEYOND_MS = 60_000.0


@dataclass(frozen=True)
class Clock:
    """The real time at each nominal time."""

    nominal_ms: Floats
    real_ms: Floats

    def __call__(self, positions_ms: Floats) -> Floats:
        return np.interp(positions_ms, self.nominal_ms, self.real_ms)


def fit_timing(
    evidence: Evidence, levels_db: Floats, swing: Swing, centre: Mapping[str, float]
) -> tuple[Solution, Clock]:
    """Also return the player's own clock, with the rules' help between and beyond the chords."""
    restrained = restraint.amount(evidence.timeline.piece, centre["restraint.tempo"])
    model = _Model(evidence, levels_db, swing, restrained)
    start = dict.fromkeys(model.names, 0.0) | {"tempo": model.mean_tempo}
    # The hammer model has a kink at 0, so each sign is tried by itself.
    solutions = [solve(model.problem(sign), centre, start | {"lead": sign}) for sign in (1, -1)]
    fitting = [s for s, sign in zip(solutions, (1, -1), strict=True) if s.values["lead"] * sign >= 0]
    best = min(fitting or solutions, key=lambda solution: solution.misfit)
    if not fitting:
        best = replace(best, estimates=best.estimates | {"lead": replace(best.estimates["lead"], value=0.0)})
    return best, model.clock(np.array(list(best.values.values())))


class _Model:
    """Its values are the tempo, the lead, the imprecision, the swing, and then the k of each column."""

    def __init__(self, evidence: Evidence, levels_db: Floats, swing: Swing, restrained: float) -> None:
        self._restrained = restrained
        timeline, notes = evidence.timeline, evidence.notes
        used = preferring(np.array([not note.marks & FREE_MARKS for note in notes]) & ~evidence.shared)
        self._moments_ms, self._moment, self._counts = np.unique(
            evidence.times_ms[used], return_inverse=True, return_counts=True
        )
        self._in_chord = self._counts[self._moment] > 1
        delays_ms = np.array([timeline.piece.tracks[note.voice or 0].delay_ms for note in notes])
        self._onsets_ms = (evidence.of("onset_ms") - delays_ms)[used]
        self._travels_ms = {sign: _travels_ms(evidence, levels_db, sign)[used] for sign in (1, -1)}
        self._errors_ms = evidence.errors[used, 0]
        self._swing, self._used = swing, used
        self._edges_ms = np.unique([-_BEYOND_MS, 0.0, *timeline.times_ms, timeline.end_ms + _BEYOND_MS])
        starts_ms = self._edges_ms[:-1]
        rows = np.array([(0.0,) * len(timeline.piece.dt_columns), *(row.dt for row in timeline.rows)])
        deltas = rows[np.searchsorted(timeline.row_times_ms, starts_ms, "right")]
        self._drift = np.array([imprecision.drift(evidence.seed, start_ms) for start_ms in starts_ms])
        names = [f"{name}.tempo" for name in timeline.piece.dt_columns]
        kept = [at for at, name in enumerate(names) if name in CONTROLS and deltas[:, at].any()]
        self.names = ["tempo", "lead", "imprecision.tempo", "swing.tempo", *(names[at] for at in kept)]
        self._deltas = deltas[:, kept]
        pace = np.ptp(self._moments_ms) / max(1.0, np.ptp(self._onsets_ms))
        self.mean_tempo = CONTROLS["tempo"].clamped(float(pace))

    def problem(self, sign: int) -> Problem:
        heard = padded_log(np.diff(self._means(self._onsets_ms)), _PADDING_MS)

        def residuals(values: Floats) -> Floats:
            ruled = self._ruled(values)
            lags_ms = self._lags_ms(values, sign, ruled)
            chords_ms = ruled(self._moments_ms) + self._means(lags_ms)
            early_ms = lags_ms - self._onsets_ms
            spreads_ms = (early_ms - self._means(early_ms)[self._moment])[self._in_chord]
            return np.concatenate([padded_log(np.diff(chords_ms), _PADDING_MS) - heard, spreads_ms])

        between = Rows(len(heard), _ROUNDING_RATIO, AUDIBLE_RATIO)
        within = Rows(int(self._in_chord.sum()), _ROUNDING_MS, _AUDIBLE_MS)
        return Problem(self.names, residuals, [between, within])

    def clock(self, values: Floats) -> Clock:
        ruled = self._ruled(values)
        lags_ms = self._lags_ms(values, 1 if values[1] >= 0 else -1, ruled)
        heard_ms = np.sort(self._means(self._onsets_ms - lags_ms))
        chords_ms = ruled(self._moments_ms)
        return Clock(
            self._edges_ms, ruled.real_ms + np.interp(ruled.real_ms, chords_ms, heard_ms - chords_ms)
        )

    def _ruled(self, values: Floats) -> Clock:
        shapes = 1 + values[2] * self._drift + self._deltas @ values[4:]
        rates = values[0] * np.clip(
            restraint.SLOW_SHAPE.bent(shapes, self._restrained, np), MIN_SHAPE, MAX_SHAPE
        )
        return Clock(self._edges_ms, np.append(0, np.cumsum(np.diff(self._edges_ms) / rates)))

    def _lags_ms(self, values: Floats, sign: int, ruled: Clock) -> Floats:
        lags_ms: Floats = sign * values[1] * self._travels_ms[sign] + values[2] * self._errors_ms
        return lags_ms + self._swing.onsets_ms(values[3], ruled)[self._used]

    def _means(self, times_ms: Floats) -> Floats:
        means_ms: Floats = np.bincount(self._moment, times_ms) / self._counts
        return means_ms


def _travels_ms(evidence: Evidence, levels_db: Floats, sign: int) -> Floats:
    delay_ms = evidence.instrument.hammer.delay_ms
    return np.array(
        [
            delay_ms(note.pitch, level_db, sign, struck=is_staccato(note))
            for note, level_db in zip(evidence.notes, levels_db.tolist(), strict=True)
        ]
    )
