"""The `learned` rule: what a model adds to the sum of the other rules under the default palette."""

from pathlib import Path

import numpy as np

from rules.catalogue import SIDES, Side
from rules.context.arrays import Floats
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.errors import SettingsError
from rules.extended.loudness import unshaped_share
from rules.extended.terms import SHORTEST_SHARE, columns, level_before_db, share_before
from rules.learned.inputs import inputs
from rules.learned.model import TRAITS, Model, load_model, shipped_model

SHIPPED = Path(__file__).with_name("pianists.npz")

LIMITS: dict[Side, float] = {"tempo": 0.5, "level": 8.0, "articulation": 1.0}  # never quite reached
MOST_STACCATO_LENGTHENING = 0.1
MOST_OVERLAP_MS = 100.0
MOST_PARTED_SHARE = 0.9  # of a note before a rest, or before its own key
LEAST_DYNAMICS = 0.7  # the share of the written contrasts that the whole sum must keep

# For each of the model's traits: how far a score may fall short of every piece that the model has learnt
# from at no cost, how far at full cost, and the share of the output that is then left.
DOUBTS = ((1.0, 2.3, 0.25), (0.2, 0.6, 0.3), (0.02, 0.4, 0.5), (0.0, 1.0, 0.6), (0.0, 0.65, 0.6))

formulas = Formulas()


@formulas.add("learned")
def learned(context: Context) -> Deltas:
    model = _model(context.model)
    if model is None or not context.is_open:
        return Deltas()
    share = trust(context, model)
    try:
        sums = {side: share * values for side, values in outputs(context, model).items()}
    except KeyError as unknown:
        raise SettingsError(
            f"{context.model or SHIPPED}: the model reads {unknown}, which this Agogic does not have; "
            "update Agogic, or train the model again"
        ) from None
    return columns(context, "learned", sums)


def outputs(context: Context, model: Model) -> dict[Side, Floats]:
    """Each side's output, which keeps the mean tempo and level, and the dynamics, slurs and staccatos."""
    notes, seen = context.notes, inputs(context)
    tempo, level_db, held = (model.networks[side](seen[side]) for side in SIDES)
    tempo = _limited("tempo", tempo - tempo.mean())
    held = _limited("articulation", held - held.mean() + model.touch)
    held = np.where(notes.bound, np.maximum(held, 0), held) * np.where(held < 0, notes.lift_share, 1)
    beyond_keys = model.least[TRAITS.index("keyboard")] < 1  # a pianist's touch is not a singer's
    return {
        "tempo": tempo - context.steps.mean(tempo),
        "level": _with_dynamics(context, _limited("level", level_db - level_db.mean())),
        "articulation": np.minimum(held, _most_held(context)) * (notes.keyboard | beyond_keys),
    }


def traits(context: Context) -> Floats:
    """In the order of the model's TRAITS."""
    notes = context.notes
    thickness = np.log(notes.sounding.mean())
    written = context.score.source == "notation"
    return np.array([np.log(len(notes)), thickness, notes.keyboard.mean(), written, unshaped_share(context)])


def trust(context: Context, model: Model) -> float:
    """From 1 down, as a score is smaller, thinner, less for keyboard or barer than all the model knows."""
    shortfalls = model.least - traits(context)
    shares = [
        np.interp(lack, (free, full), (1, left))
        for lack, (free, full, left) in zip(shortfalls, DOUBTS, strict=True)
    ]
    return float(np.prod(shares))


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
    written_db = written_db - written_db.mean()
    kept = (level_before_db(context, "learned") + level_db) @ written_db / max(written_db @ written_db, 1e-9)
    restored_db: Floats = level_db + min(1.0, max(0.0, LEAST_DYNAMICS - float(kept))) * written_db
    return restored_db


def _model(given: object) -> Model | None:
    if given is None:
        return shipped_model(SHIPPED, SIDES)
    return given if isinstance(given, Model) else load_model(Path(str(given)), SIDES)


def _limited(side: Side, values: Floats) -> Floats:
    limited: Floats = LIMITS[side] * np.tanh(values / LIMITS[side])
    return limited
