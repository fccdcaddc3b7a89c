"""Every rule's formula, by its name in the catalogue."""

from collections.abc import Mapping

from rules.context.context import Context
from rules.extended import breaths, dynamics, expression_words, loudness, recorded, tempo_marks, timing, touch
from rules.kth import articulation, harmony, leaps, melody, phrasing, punctuation, rhythm
from rules.learned import groups, performer
from scores.model import Score

FORMULAS = {
    **articulation.formulas,
    **harmony.formulas,
    **leaps.formulas,
    **melody.formulas,
    **phrasing.formulas,
    **punctuation.formulas,
    **rhythm.formulas,
    **breaths.formulas,
    **dynamics.formulas,
    **expression_words.formulas,
    **loudness.formulas,
    **recorded.formulas,
    **tempo_marks.formulas,
    **timing.formulas,
    **touch.formulas,
    **groups.formulas,
    **performer.formulas,
}


def context_of(score: Score, model: object = None, weights: Mapping[str, float] | None = None) -> Context:
    return Context(score, FORMULAS, model, weights)
