"""What the page shows of a performance: each note's level, the tempo, and the notes that a rule touches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median
from typing import TypedDict

from rules.palettes.controls import MAIN_CONTROLS, NEUTRAL
from sequencer.commands import UseMap, UseStyle
from sequencer.expression.shaping import Shaper
from sequencer.expression.styling import Styling
from sequencer.expression.weights import Weights
from sequencer.instruments.instrument import Instrument
from sequencer.rehearsal import Rehearsal
from sequencer.timeline import Timeline

_LEAST_DB, _LEAST_MS, _LEAST_SHARE = 0.2, 2.0, 0.005  # a rule that does less to a note leaves it alone


class Expression(TypedDict):
    levels_db: list[float | None]  # for each note of the piece; None if it is silent
    tempo: list[tuple[float, float]]  # the nominal middle of each beat, and its tempo over the written one
    touched: list[int] | None  # the notes that the spotlighted rule changes


@dataclass(frozen=True)
class Settings:
    values: Mapping[str, float]
    options: Mapping[str, str]
    rehearsal: Rehearsal
    styling: tuple[UseStyle | UseMap, ...]
    instrument: Instrument


def forecast(timeline: Timeline, settings: Settings) -> Expression:
    """The whole piece as it would be played if nothing were moved."""
    rehearsal, notes = settings.rehearsal, timeline.piece.notes
    weights = Weights(timeline, settings.values, settings.options, rehearsal)
    shaper = Shaper(timeline.piece, Styling.of(settings.styling, 0.0))
    tempo = weights.tempo
    shapes = [shaper.shape(n, weights, tempo, settings.instrument) for n in range(len(notes))]
    touched = None
    if rehearsal.spotlight:
        values = NEUTRAL | {control.name: settings.values[control.name] for control in MAIN_CONTROLS}
        plain = Weights(timeline, values, settings.options, replace(rehearsal, spotlight=None))
        unstyled, touched = Shaper(timeline.piece, Styling()), []
        rates = [weights.shape(note.time_ms) - plain.shape(note.time_ms) for note in notes]
        usual_rate = median(rates)  # a rule that keeps the piece's length moves every note alike
        for index, shape in enumerate(shapes):
            other = unstyled.shape(index, plain, tempo, settings.instrument)
            if (
                abs(shape.level_db - other.level_db) > _LEAST_DB
                or abs(shape.release_ms - other.release_ms) + shape.error_ms > _LEAST_MS
                or abs(rates[index] - usual_rate) > _LEAST_SHARE
            ):
                touched.append(index)
    return Expression(
        levels_db=[
            round(shape.level_db, 1) if rehearsal.sounds(note) else None
            for note, shape in zip(notes, shapes, strict=True)
        ],
        tempo=tempo_curve(timeline, lambda start, end: weights.duration_ms(start, end) / tempo),
        touched=touched,
    )


def tempo_curve(timeline: Timeline, real_ms: Callable[[float, float], float]) -> list[tuple[float, float]]:
    """`real_ms` says how long the music takes between two places, or 0 if it is not played."""
    edges_ms = [*(ms for ms in timeline.beats(None)[0] if ms < timeline.length_ms), timeline.length_ms]
    return [
        (round((start_ms + end_ms) / 2), round((end_ms - start_ms) / taken_ms, 3))
        for start_ms, end_ms in pairwise(edges_ms)
        if (taken_ms := real_ms(start_ms, end_ms)) > 0
    ]
