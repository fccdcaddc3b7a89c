"""What the engine needs of a score, besides the columns, for swing, intonation and other phrase shapes."""

from collections import defaultdict
from dataclasses import replace

from pdmfile.piece import Arch, Normalisation, Piece, Swing
from rules.compiling.columns import tidy
from rules.compiling.strokes import TIME_DECIMALS
from rules.context.context import Context
from rules.onset.intonation import INTONATION_RULES

_DECIMALS, _LEVEL_DECIMALS = 6, 3
_MOST_STRETCH = 100.0  # that a file holds; only a piece of a few ms comes near it


def with_rule_data(piece: Piece, context: Context) -> Piece:
    normalisations = []
    for rule in dict.fromkeys((*piece.dt_columns, *piece.dsl_columns)):
        deltas = context.deltas(rule)
        stretch = tidy(min(_MOST_STRETCH, max(1 / _MOST_STRETCH, deltas.stretch)), _DECIMALS)
        means_db = tuple(tidy(mean_db, _LEVEL_DECIMALS) for mean_db in deltas.means_db)
        if stretch != 1 or any(means_db):
            normalisations.append(Normalisation(rule, stretch, means_db))
    return replace(
        piece,
        swings=tuple(
            Swing(_ms(swing.onset_ms), swing.ratio and tidy(swing.ratio, _DECIMALS), swing.unit_q)
            for swing in context.score.swings
        ),
        arches=_arches(context),
        normalisations=tuple(normalisations),
        live_rules=(*INTONATION_RULES, *["steady-beat"] * (context.is_open and context.has_drum_kit)),
    )


def _arches(context: Context) -> tuple[Arch, ...]:
    lines: dict[tuple[float, float, int], list[int]] = defaultdict(list)
    levels = {phrase.level for phrase in context.score.phrases}
    for number, line in enumerate((context.pulse, *context.voices)):
        for level in levels:
            for first, last, _ in line.phrases(level):
                lines[line.onsets_ms[first], line.onsets_ms[last], level].append(number)
    return tuple(
        Arch(_ms(first_ms), _ms(last_ms - first_ms), level, tuple(numbers))
        for (first_ms, last_ms, level), numbers in sorted(lines.items())
    )


def _ms(time_ms: float) -> float:
    return tidy(time_ms, TIME_DECIMALS)
