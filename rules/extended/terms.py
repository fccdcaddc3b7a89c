"""Rules that are weighted sums of named terms. benchmarks/default_palette.py fits the weights.

A tempo term is the logarithm of a step's lengthening, a level term is in dB, and an articulation term is
the logarithm of the share for which a note is held.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from rules import catalogue
from rules.catalogue import Side
from rules.context.arrays import Flags, Floats
from rules.context.context import Context
from rules.context.deltas import Deltas, Term

Terms = Mapping[str, tuple[float, Floats | Flags]]  # each term's weight and values

SLOWEST_RATE = 0.45  # under the default palette, only a written ritardando takes the rate below this
SHORTEST_SHARE = 0.3  # likewise for the share of a note that is held
RANGE_DB = (-14.0, 11.0)  # and they ease off as the level nears the ends of an instrument's range
LEAST_ROOM_DB = 1.0
WIDE_SLOWEST_RATE, WIDE_RANGE_DB = 0.3, (-22.0, 16.0)  # for the phrase network, which knows pianists' limits


def blend(
    context: Context,
    rule: str,
    *,
    tempo: Terms | None = None,
    level: Terms | None = None,
    articulation: Terms | None = None,
) -> Deltas:
    """Add up each side's terms, and turn the sums into columns."""
    formulas: dict[Side, Terms | None] = {"tempo": tempo, "level": level, "articulation": articulation}
    terms = [
        Term(f"{rule}: {name}", side, context.weights.get(f"{rule}: {name}", weight), values * 1.0)
        for side, formula in formulas.items()
        for name, (weight, values) in (formula or {}).items()
    ]
    sums = {
        side: np.sum([term.weight * term.values for term in terms if term.side == side], axis=0)
        for side, formula in formulas.items()
        if formula
    }
    return columns(context, rule, sums, terms)


def columns(
    context: Context,
    rule: str,
    sums: Mapping[Side, Floats],
    terms: Iterable[Term] = (),
    *,
    wide: bool = False,
) -> Deltas:
    """The engine adds columns, where these sums multiply. So each acts on what the rules before it leave."""
    tempo, level_db, length_ms = [], [], []
    if "tempo" in sums:
        change = scaling(
            rate_before(context, rule), -sums["tempo"], WIDE_SLOWEST_RATE if wide else SLOWEST_RATE
        )
        tempo = change.round(3).tolist()
    if "level" in sums:
        level_db = for_all_notes(
            context,
            _within_range(
                level_before_db(context, rule), sums["level"], WIDE_RANGE_DB if wide else RANGE_DB
            ).round(1),
        )
    if "articulation" in sums:
        change = scaling(share_before(context, rule), sums["articulation"], SHORTEST_SHARE)
        length_ms = for_all_notes(context, (change * context.notes.written_ms).round())
    return Deltas(tempo=tempo, level_db=level_db, length_ms=length_ms, terms=tuple(terms))


def rate_before(context: Context, rule: str) -> Floats:
    """The rate of each step under the default palette, with only the rules before this one."""
    return 1 + usual_sum(context, rule, "tempo")


def level_before_db(context: Context, rule: str) -> Floats:
    notes = context.notes
    balance_db = (
        notes.nominal_db[notes.melody].mean() - notes.nominal_db[~notes.melody].mean()
        if 0 < notes.melody.sum() < len(notes)
        else 0.0
    )
    melody_db = max(0.0, context.usual_k["melody-total"] - balance_db) * notes.melody
    return notes.nominal_db + melody_db + usual_sum(context, rule, "level")[notes.is_pitched]


def share_before(context: Context, rule: str) -> Floats:
    notes = context.notes
    return 1 + usual_sum(context, rule, "articulation")[notes.is_pitched] / notes.length_ms


def usual_sum(context: Context, rule: str, side: Side) -> Floats:
    total = np.zeros(len(context.pulse if side == "tempo" else context.score.notes))
    for name in catalogue.before(rule):
        if (k := context.usual_k.get(f"{name}.{side}")) and len(column := context.column(name, side)):
            total += k * column
    return total


def scaling(before: Floats, log_factor: Floats, least: float) -> Floats:
    """What to add so as to multiply by a factor, without going below `least`."""
    before = np.maximum(before, 0.0)
    return np.maximum(before * np.exp(log_factor), np.minimum(before, least)) - before


def _within_range(before_db: Floats, change_db: Floats, range_db: tuple[float, float]) -> Floats:
    room_db = np.where(change_db > 0, range_db[1] - before_db, before_db - range_db[0]).clip(LEAST_ROOM_DB)
    eased_db: Floats = room_db * np.tanh(change_db / room_db)
    return eased_db


def for_all_notes(context: Context, values: Floats) -> list[float]:
    everywhere = np.zeros(len(context.score.notes))
    everywhere[context.notes.is_pitched] = values
    return list(everywhere.tolist())
