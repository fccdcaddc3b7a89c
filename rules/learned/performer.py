"""What a model adds to the sum of the other rules under the default palette, and the bounds on it."""

import numpy as np

from rules.catalogue import SIDES, Side
from rules.context.arrays import Flags, Floats, flags, floats, in_force
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.pedal import Press
from rules.extended.terms import SHORTEST_SHARE, columns, for_all_notes, level_before_db, share_before
from rules.learned import pedalling
from rules.learned.features import by_rules, piece_features
from rules.learned.hearing import heard, known_inputs, models, trust
from rules.learned.inputs import inputs
from rules.learned.model import TRAITS, Model

LIMITS: dict[Side, float] = {"tempo": 0.9, "level": 12.0, "articulation": 1.5}  # never quite reached
SMALL_LIMITS: dict[Side, float] = {"tempo": 0.5, "level": 8.0, "articulation": 1.0}  # of a user's networks
# The mean of many pianists varies less than one of them, and a fit to it still less. These make up for it.
GAINS: dict[Side, float] = {"tempo": 1.1, "level": 1.15, "articulation": 1.2}
MOST_STACCATO_LENGTHENING = 0.1
MOST_OVERLAP_MS = 100.0
MOST_PARTED_SHARE = 0.9  # of a note before a rest, or before its own key
LEAST_DYNAMICS = 0.8  # the share of the written contrasts that the whole sum must keep
LEAST_TEMPO_MARKS = 0.7  # likewise for ritardandos and fermatas
MARKED_SECTION_MS = 20_000.0  # a metronome mark that holds for this long keeps its own mean tempo
HAMMER_MS, HAMMER_PER_DB, HAMMER_PER_KEY = 90.0, -0.043, 0.0084  # near the generic hammer, from middle C
MOST_HAMMER_SHARE = 0.25  # of a step
MOST_OVERALL_DB = 8.0
PEDAL_CLEARANCE_MS = 70.0  # a key stays down for this long after the pedal
SHORTEST_KEY_MS = 45.0

formulas = Formulas()


@formulas.add("learned")
def learned(context: Context) -> Deltas:
    model = models(context).columns
    if model is None or not context.is_open:
        return Deltas()
    with known_inputs(models(context)):
        sums = {side: trust(context, model) * values for side, values in outputs(context, model).items()}
    if context.has_drum_kit:
        del sums["tempo"]
    return columns(context, "learned", sums, wide=model.phrase is not None)


@formulas.add("overall-level", only_open=True)
def overall_level(context: Context) -> Deltas:
    """A file that has levels of its own keeps them."""
    model = models(context).whole
    if model is None or context.score.source != "notation" or context.has_drum_kit:
        return Deltas()
    with known_inputs(models(context)):
        change_db = model.networks["overall-level"](piece_features(context))[0]
    change_db = trust(context, model) * np.clip(change_db, -MOST_OVERALL_DB, MOST_OVERALL_DB)
    return Deltas(level_db=[round(float(change_db), 1)] * len(context.score.notes))


@formulas.add("under-pedal", only_open=True)
def under_pedal(context: Context) -> Deltas:
    """How long before its written end each key may go up unheard, at every wetness from 1."""
    model, found = models(context).columns, context.once(learned_presses)
    if not (found and model and model.phrase):
        return Deltas()
    notes, written = context.notes, pedalling.written_presses(context)
    caught_ms = np.max([pedalling.caught_ms(context, written + found[w]) for w in found if w >= 1], axis=0)
    held_ms = notes.written_ms * np.exp(by_rules(context)[2] + trust(context, model) * _phrase(context)[2])
    release_ms = np.maximum(notes.onset_ms + held_ms.clip(SHORTEST_KEY_MS), caught_ms + PEDAL_CLEARANCE_MS)
    early = (release_ms < notes.end_ms - 1) & ~notes.ornamented & ~notes.marked("fermata")
    early &= (notes.last_step < notes.step[-1]) & (release_ms < _releases_ms(context))
    return Deltas(length_ms=for_all_notes(context, np.where(early, release_ms - notes.end_ms, 0.0).round()))


def learned_presses(context: Context) -> dict[float, list[Press]]:
    """By wetness; empty where the pedal is not the network's."""
    found = context.once(pedalling.spans)
    releases_ms = _releases_ms(context) if found else np.zeros(0)
    return {wetness: pedalling.presses(context, spans, releases_ms) for wetness, spans in found.items()}


def _releases_ms(context: Context) -> Floats:
    notes = context.notes
    return notes.onset_ms + notes.written_ms * share_before(context, "under-pedal")


def outputs(context: Context, model: Model) -> dict[Side, Floats]:
    """Each side's output, which keeps the mean tempo and level, and what is written."""
    notes, limits = context.notes, LIMITS if model.phrase else SMALL_LIMITS
    if model.phrase:
        tempo, level_db, held = _phrase(context)
        held = np.where(_pedalled(context), np.maximum(held, 0), held)
    else:
        seen = inputs(context)
        tempo, level_db, held = (model.networks[side](seen[side]) for side in SIDES)
        held = held - held.mean() + model.touch
    tempo = _limited(tempo - tempo.mean(), limits["tempo"])
    level_db = _with_dynamics(context, _limited(level_db - level_db.mean(), limits["level"]))
    if model.phrase:
        tempo = _less_hammers(context, _with_tempo_marks(context, tempo), level_db)
    held = _limited(held, limits["articulation"])
    held = np.where(notes.bound, np.maximum(held, _joined(context, model)), held)
    held *= np.where(held < 0, notes.lift_share, 1)
    beyond_keys = model.least[TRAITS.index("keyboard")] < 1  # a pianist's touch is not a singer's
    return {
        "tempo": _at_written_tempo(context, tempo),
        "level": level_db,
        "articulation": np.minimum(held, _most_held(context)) * (notes.keyboard | beyond_keys),
    }


def _phrase(context: Context) -> list[Floats]:
    """The phrase network's three sides, with the gain on the whole of the rules' sum and its own."""
    found = heard(context) or {}
    sides = zip(
        SIDES, by_rules(context), (found[name] for name in ("lengthening", "level", "held")), strict=True
    )
    return [own + (GAINS[side] - 1) * (rules + own - (rules + own).mean()) for side, rules, own in sides]


def _pedalled(context: Context) -> Flags:
    """Pianists let these notes go early because of the pedal, so that is left to `under-pedal`."""
    steps = context.steps
    spans = context.once(pedalling.spans).get(1.0, [])
    ours = [Press(steps.onset_ms[first], steps.end_ms[stop - 1]) for first, stop in spans]
    if not context.once(pedalling.spans):
        return (heard(context) or {})["down"][context.notes.last_step] > 0
    return flags(np.isfinite(pedalling.caught_ms(context, ours + pedalling.written_presses(context))))


def _joined(context: Context, model: Model) -> Floats:
    """A slurred note may lose most of its overlap, but no more."""
    overlap: Floats = by_rules(context)[2].clip(0)
    return -0.75 * overlap * (model.phrase is not None)


def _most_held(context: Context) -> Floats:
    """A note that is held on must not blur the next chord, fill a rest or lose its staccato."""
    notes = context.notes
    share = np.where(
        notes.before_rest | notes.repeated, MOST_PARTED_SHARE, 1 + MOST_OVERLAP_MS / notes.length_ms
    )
    most = np.log(share / np.maximum(share_before(context, "learned"), SHORTEST_SHARE)).clip(0)
    return np.where(notes.marked("staccato", "staccatissimo"), MOST_STACCATO_LENGTHENING, most)


def _with_dynamics(context: Context, level_db: Floats) -> Floats:
    """Pianists make less of sparse marks than a listener who follows the score expects."""
    written_db = context.column("dynamics", "level")[context.notes.is_pitched]
    return level_db + _lacking(level_before_db(context, "learned") + level_db, written_db, LEAST_DYNAMICS)


def _with_tempo_marks(context: Context, tempo: Floats) -> Floats:
    written = -np.log(np.maximum(1 + context.column("tempo-marks", "tempo"), 0.1))
    return tempo + _lacking(by_rules(context)[0] + tempo, written, LEAST_TEMPO_MARKS)


def _lacking(total: Floats, written: Floats, least: float) -> Floats:
    """What brings the share of `written` that is in `total` up to `least`."""
    written = written - written.mean()
    kept = float(total @ written / max(written @ written, 1e-9))
    lacking: Floats = min(1.0, max(0.0, least - kept)) * written
    return lacking


def _less_hammers(context: Context, tempo: Floats, level_db: Floats) -> Floats:
    """The network tells when strings sound, and the engine adds each hammer's travel to the beat."""
    notes, steps = context.notes, context.steps
    level_db = level_before_db(context, "learned") + level_db
    travel_ms = HAMMER_MS * np.exp(HAMMER_PER_DB * level_db + HAMMER_PER_KEY * (notes.pitch - 60))
    counts = np.bincount(notes.step, minlength=len(steps))
    struck = np.flatnonzero(counts)
    usual_ms = np.interp(
        steps.onset_ms, steps.onset_ms[struck], (notes.step_sum(travel_ms) / counts.clip(1))[struck]
    )
    share = np.diff(usual_ms, append=usual_ms[-1]) / (steps.length_ms * np.exp(by_rules(context)[0] + tempo))
    lessened: Floats = tempo + np.log1p(-share.clip(-MOST_HAMMER_SHARE, MOST_HAMMER_SHARE))
    return lessened


def _at_written_tempo(context: Context, tempo: Floats) -> Floats:
    """Take the mean off each long section that has a metronome mark, and off the rest together."""
    tempos, steps = context.score.tempos, context.steps
    now = in_force(floats(mark.onset_ms for mark in tempos), steps.onset_ms)
    lasting = np.bincount(now, steps.length_ms, len(tempos)) >= MARKED_SECTION_MS
    section = np.where((lasting & flags(mark.origin == "mark" for mark in tempos))[now], now + 1, 0)
    totals, lengths_ms = (np.bincount(section, x * steps.length_ms) for x in (tempo, 1))
    centred: Floats = tempo - totals[section] / lengths_ms[section]
    return centred


def _limited(values: Floats, limit: float) -> Floats:
    limited: Floats = limit * np.tanh(values / limit)
    return limited
