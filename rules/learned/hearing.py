"""Which models play a score, how far they are trusted with it, and what the phrase network makes of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rules.catalogue import SIDES
from rules.context.arrays import Floats
from rules.context.context import Context
from rules.errors import SettingsError
from rules.extended.loudness import unshaped_share
from rules.learned.features import neighbours, note_features, step_features
from rules.learned.model import Model, load_model, shipped_model
from rules.learned.phrase_network import Passage

SHIPPED = Path(__file__).with_name("pianists.npz")

# For each of the model's traits: how far a score may fall short of every piece that the model has learnt
# from at no cost, how far at full cost, and the share of the output that is then left.
DOUBTS = ((1.0, 2.3, 0.25), (0.2, 0.6, 0.3), (0.02, 0.4, 0.5), (0.0, 1.0, 0.6), (0.0, 0.65, 0.6))


class Models(NamedTuple):
    columns: Model | None  # for the `learned` rule
    whole: Model | None  # for pace, level and pedal; ours, where a user's has no phrase network
    path: object


def models_of(given: object) -> Models:
    """From a file, a model, or None for the one that we ship. Raises SettingsError."""
    if isinstance(given, Models):
        return given
    own = given if given is None or isinstance(given, Model) else load_model(Path(str(given)), SIDES)
    whole = own if own and own.phrase else shipped_model(SHIPPED, SIDES)
    return Models(own or whole, whole if whole and whole.phrase else None, given or SHIPPED)


def models(context: Context) -> Models:
    return context.once(_models)


def _models(context: Context) -> Models:
    return models_of(context.model)


def heard(context: Context) -> dict[str, Floats] | None:
    """The phrase network's outputs; None without one."""
    return context.once(_heard)


def _heard(context: Context) -> dict[str, Floats] | None:
    model = models(context).whole
    if not (model and model.phrase and context.is_open):
        return None
    notes = context.notes
    with known_inputs(models(context)):
        of_notes = model.phrase.note_scaling.table(note_features(context), len(notes))
        of_steps = model.phrase.step_scaling.table(step_features(context), notes.step_count)
    with np.errstate(all="ignore"):  # a file may hold any weights
        outputs = model.phrase(Passage(of_notes, of_steps, notes.step, notes.last_step, neighbours(context)))
    return {name: np.nan_to_num(values).clip(-30, 30) for name, values in outputs.items()}


@contextmanager
def known_inputs(given: Models) -> Iterator[None]:
    try:
        yield
    except KeyError as unknown:
        raise SettingsError(
            f"{given.path}: the model reads {unknown}, which this Agogic does not have; "
            "update Agogic, or train the model again"
        ) from None


def traits(context: Context) -> Floats:
    """In the order of the model's TRAITS."""
    notes = context.notes
    thickness = np.log(notes.sounding.mean())
    written = context.score.source == "notation"
    return np.array([np.log(len(notes)), thickness, notes.keyboard.mean(), written, unshaped_share(context)])


def trust(context: Context, model: Model) -> float:
    """From 1 down, as a score is smaller, thinner, less for keyboard or barer than all the model knows."""
    shortfalls = model.least - context.once(traits)
    shares = [
        np.interp(lack, (free, full), (1, left))
        for lack, (free, full, left) in zip(shortfalls, DOUBTS, strict=True)
    ]
    return float(np.prod(shares))
