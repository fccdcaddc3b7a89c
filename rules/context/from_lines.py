"""How a KTH rule's work on each line becomes its columns."""

from collections.abc import Callable, Sequence
from operator import truediv

from rules.arithmetic import mean
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.line import Line

LineRule = Callable[[Line], Sequence[float]]


def from_lines(
    context: Context,
    *,
    performed_ms: LineRule | None = None,
    changes_db: LineRule | None = None,
    gaps_ms: LineRule | None = None,
) -> Deltas:
    """Read the tempo from the pulse's performed lengths, and levels and gaps from each voice."""
    tempo, stretch = _rates(context.pulse, performed_ms) if performed_ms and context.pulse else ([], 1.0)
    level_db, means_db = _levels_db(context, changes_db) if changes_db else ([], [])
    length_ms = _lengths_ms(context, gaps_ms) if gaps_ms else []
    return Deltas(tempo=tempo, level_db=level_db, length_ms=length_ms, stretch=stretch, means_db=means_db)


def _rates(pulse: Line, rule: LineRule) -> tuple[list[float], float]:
    """Changes of rate that keep the piece's length, and how much longer it would have been."""
    performed_ms = rule(pulse)
    stretch = sum(performed_ms) / sum(pulse.lengths_ms)
    return [rate * stretch - 1 for rate in map(truediv, pulse.lengths_ms, performed_ms)], stretch


def _levels_db(context: Context, rule: LineRule) -> tuple[list[float], list[float]]:
    """Each note gets its first segment's change of level, less the mean of its voice."""
    by_voice, means_db = [], []
    for line in context.voices:
        changes = list(zip(rule(line) if line else (), line.pitches, strict=True))
        mean_db = mean([db for db, pitch in changes if pitch is not None])
        by_voice.append([0.0 if pitch is None else db - mean_db for db, pitch in changes])
        means_db.append(mean_db)
    places = zip(context.score.notes, context.places, strict=True)
    return [by_voice[note.voice][place.first] if place else 0.0 for note, place in places], means_db


def _lengths_ms(context: Context, rule: LineRule) -> list[float]:
    """Each note loses the gap after its last segment, in proportion to how much of it it fills."""
    by_voice = [rule(line) if line else [] for line in context.voices]
    places = zip(context.score.notes, context.places, strict=True)
    return [-by_voice[note.voice][place.last] * place.share if place else 0.0 for note, place in places]
