"""Where pianists take time although the score does not ask for it."""

import numpy as np

from rules.context.arrays import Flags, Floats, floats, shifted
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.period import period_of
from rules.extended.terms import Terms, blend

MOMENT_MS = 300.0  # how far ahead of an event the time is taken: just before it,
BREATH_MS = 900.0  # over a beat or two,
PASSAGE_MS = 2000.0  # or over a bar or so
MELODY_LIFT = 0.5  # a tune must still sing across the bar line
FULL_CLOSE_NOTES = 400  # a smaller piece closes more simply

STRICTEST = 0.35  # the share of the rubato that is left in plain counterpoint, or in a bare tune
MOST_BAROQUE_FREEDOM = 0.5
SLURRED_SHARE, MARKS_A_BAR, CHORDAL_SHARE = 0.2, 0.3, 0.4  # at these, each speaks fully for freedom

formulas = Formulas()


@formulas.add("closing", only_open=True)
def closing(context: Context) -> Deltas:
    notes, steps = context.notes, context.steps
    size = min(1.0, len(notes) / FULL_CLOSE_NOTES)
    left_ms = notes.onset_ms[-1] - steps.middle_ms
    tempo = {
        "last notes": (0.38, size * np.exp(-np.abs(left_ms) / 1200)),
        "last bars": (0.06, size * freedom(context) * np.exp(-np.abs(left_ms) / 5000)),
        "first notes": (0.05, size * np.exp(-np.abs(steps.middle_ms - notes.onset_ms[0]) / 700)),
    }
    return blend(context, "closing", tempo=tempo)


@formulas.add("lingering", only_open=True)
def lingering(context: Context) -> Deltas:
    steps = context.steps
    sections = steps.at(floats(bar.onset_ms for bar in context.score.bars if bar.section))
    sections |= steps.at(steps.phrase_starts_ms(4))
    tempo = {
        "before a section": (0.05, before(context, sections, BREATH_MS)),
        "before a new dynamic": (0.1, before(context, steps.at(steps.marks_ms("dynamic")), BREATH_MS)),
        "before a silence": (0.15, before(context, steps.sounding == 0, PASSAGE_MS)),
        "at a change of motion": (0.08, change(context, np.log(steps.length_ms), 1500)),
        "at a change of texture": (0.07, change(context, np.log(np.maximum(steps.struck, 1)), 4000)),
        "where it is soft": (0.05, -steps.nearby(written_level_db(context), 3000) / 5),
    }
    return blend(context, "lingering", tempo=rubato(context, tempo))


@formulas.add("placing", only_open=True)
def placing(context: Context) -> Deltas:
    notes, steps = context.notes, context.steps
    longer = np.clip(np.log(notes.length_ms / notes.previous_ms), 0, 2) * (notes.melody & ~notes.after_rest)
    lengths, thickness = np.log(steps.length_ms), np.log(np.maximum(steps.struck, 1))
    leaps = np.clip(np.abs(notes.interval_in) / 12 - 0.5, 0, 1.5)
    stops = np.clip(lengths - shifted(lengths, -1), 0, 1.5)
    spread = notes.step_max(notes.marked("arpeggio", "grace"))
    slurs = notes.step_max(notes.marked("slur-start"))
    tempo = {
        "before a long melody note": (0.14, before(context, notes.step_max(longer), MOMENT_MS)),
        "before motion stops": (0.11, before(context, stops, MOMENT_MS)),
        "before a leap": (0.18, before(context, notes.step_max(leaps), MOMENT_MS)),
        "before a slur": (0.11, before(context, slurs, MOMENT_MS)),
        "starting a slur": (0.07, after(context, slurs, MOMENT_MS)),
        "before a spread chord": (0.07, before(context, spread, MOMENT_MS)),
        "on a full chord": (0.09, np.maximum(0, thickness - steps.nearby(thickness, 3000))),
    }
    return blend(context, "placing", tempo=rubato(context, tempo))


@formulas.add("meter", only_open=True)
def meter(context: Context) -> Deltas:
    notes, steps = context.notes, context.steps
    downbeats, strength = steps.strength == 1, steps.strength[notes.step]
    next_strength = shifted(steps.strength, 1)[notes.last_step]
    tempo = {
        "before a bar line": (0.1, before(context, downbeats, MOMENT_MS)),
        "before a bar's new chord": (0.08, before(context, downbeats & steps.new_chord, MOMENT_MS)),
        "on a downbeat": (0.12, after(context, downbeats, MOMENT_MS)),
    }
    level = {"strong beat is louder": (0.8, notes.centred(strength))}
    lifts = notes.liftable * notes.keyboard * np.where(notes.melody, MELODY_LIFT, 1.0)
    articulation = {"lifted before a strong beat": (-0.34, next_strength * lifts)}
    return blend(context, "meter", tempo=rubato(context, tempo), level=level, articulation=articulation)


def freedom(context: Context) -> float:
    """How much rubato the writing invites, from STRICTEST to 1: slurs, expression marks and chords do."""
    score, notes, steps = context.score, context.notes, context.steps
    bars = max(1.0, steps.bars[-1] - steps.bars[0])
    if len(score.tempos) > max(4.0, bars / 2):  # someone has drawn the rubato in already
        return STRICTEST
    signs = (
        notes.marked("legato").mean() / SLURRED_SHARE,
        len(steps.marks_ms("dynamic", "crescendo", "diminuendo", "ritardando")) / bars / MARKS_A_BAR,
        (notes.sounding > 3).mean() / CHORDAL_SHARE,
    )
    most = MOST_BAROQUE_FREEDOM if period_of(score) == "baroque" else 1.0
    return min(most, STRICTEST + (1 - STRICTEST) * float(np.mean(np.minimum(signs, 1.0))))


def rubato(context: Context, formula: Terms) -> Terms:
    """Scale terms by the piece's freedom, and give back elsewhere the time that they take."""
    steps, scale = context.steps, freedom(context)
    return {name: (weight, scale * (v - steps.mean(v * 1.0))) for name, (weight, v) in formula.items()}


def before(context: Context, events: Floats | Flags, reach_ms: float) -> Floats:
    """Rise towards 1 over the time before each event. A long step takes no more time than a short one."""
    return _spread(context, context.steps.ahead(events, reach_ms), reach_ms)


def after(context: Context, events: Floats | Flags, reach_ms: float) -> Floats:
    return _spread(context, context.steps.behind(events, reach_ms), reach_ms)


def _spread(context: Context, nearness: Floats, reach_ms: float) -> Floats:
    return np.tanh(nearness * np.minimum(1.0, reach_ms / context.steps.length_ms))


def trend(context: Context, values: Floats, reach_ms: float) -> Floats:
    """How far the mean of the time after each step lies above that of the time up to its end."""
    steps = context.steps
    weighted = (values * steps.length_ms, steps.length_ms)
    later, later_ms = (steps.ahead(terms, reach_ms) for terms in weighted)
    earlier, earlier_ms = (steps.behind(terms, reach_ms) for terms in weighted)
    return np.where(later_ms > 0, later / np.maximum(later_ms, 1e-6) - earlier / earlier_ms, 0.0)


def change(context: Context, values: Floats, reach_ms: float) -> Floats:
    return np.tanh(np.abs(trend(context, values, reach_ms)))


def written_level_db(context: Context) -> Floats:
    """The written dynamic at each step."""
    notes = context.notes
    level_db = context.column("dynamics", "level")[notes.is_pitched]
    at_steps_db: Floats = np.interp(context.steps.onset_ms, notes.onset_ms, level_db)
    return at_steps_db
