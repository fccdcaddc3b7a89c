"""The level, the melody's balance and each rule's k for level, from the velocities."""

from collections.abc import Mapping

import numpy as np

from rules.palettes.controls import CONTROLS
from sequencer.expression import restraint
from sequencer.fitting.evidence import Evidence, preferring
from sequencer.fitting.solver import Floats, Problem, Rows, Solution, solve

AUDIBLE_DB = 1.0
_ROUNDING_DB = 0.1


def fit_loudness(evidence: Evidence, centre: Mapping[str, float]) -> tuple[Solution, Floats]:
    """Also return each note's level, which a velocity at the end of its range does not show."""
    piece, notes = evidence.timeline.piece, evidence.notes
    deltas = np.array([note.dsl for note in notes])
    columns = {
        "level": np.ones(len(notes)),
        "melody": np.array([note.melody for note in notes], float),
        "imprecision.level": evidence.errors[:, 1],
        **{f"{name}.level": deltas[:, at] for at, name in enumerate(piece.dsl_columns)},
    }
    names = [name for name, column in columns.items() if name in CONTROLS and column.any()]
    # What is the same for every note cannot be told from the level, and stays as it is.
    fixed = [
        name
        for name in ("melody", "headroom.level", "overall-level.level")
        if name in names and columns[name].all()
    ]
    names = [name for name in names if name not in fixed]
    table = np.array([columns[name] for name in names]).T
    given_db = np.array([note.level_db + piece.tracks[note.voice or 0].volume_db for note in notes])
    given_db += sum(centre[name] * columns[name] for name in fixed)
    heard_db, velocities = evidence.of("level_db"), evidence.of("velocity")
    softest, loudest = evidence.instrument.velocity_range
    inside = (velocities != softest) & (velocities != loudest)
    used = preferring(inside & ~evidence.shared)
    amount = restraint.amount(piece, centre["restraint.level"])

    def levels_db(values: Floats) -> Floats:
        return np.asarray(restraint.LOUD_DB.bent(given_db + table @ values, amount, np))

    rows = Rows(int(used.sum()), _ROUNDING_DB, AUDIBLE_DB)
    solution = solve(Problem(names, lambda k: (levels_db(k) - heard_db)[used], [rows]), centre, {})
    return solution, np.where(inside, heard_db, levels_db(np.array(list(solution.values.values()))))
