"""The listening tests as lists of trials, in an order that a seed decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random

from rules.palettes.palette import Palette
from rules.palettes.palette_file import EMOTIONS, load_emotion, load_palette

LEVER, CHOICE, EMOTION, AB = TESTS = ("lever", "choice", "emotion", "ab")
LEADS = {"inverted": -1.0, "none": 0.0, "normal": 1.0}
NO_EXPRESSION = "no-expression"
EXPRESSIONS = (*EMOTIONS, NO_EXPRESSION)
_MELODY = {"melody-total": 5.0}  # as in Bjurling (2007), section 4.2


@dataclass(frozen=True)
class Trial:
    test: str
    piece: int  # its place in the list of pieces
    versions: tuple[tuple[str, Palette], ...]  # each condition's name and settings, in the order offered
    mirrored: bool = False  # the lever has inverted lead at the right


def plan(
    tests: Sequence[str], pieces: int, palette: Palette, rivals: Mapping[str, Palette], chance: Random
) -> list[Trial]:
    """One test after another, each shuffled. `rivals` are the two palettes of an A/B test."""
    trials: list[Trial] = []
    for test in tests:
        part = [trial for piece in range(pieces) for trial in _trials(test, piece, palette, rivals, chance)]
        trials += chance.sample(part, len(part))
    return trials


def _trials(
    test: str, piece: int, palette: Palette, rivals: Mapping[str, Palette], chance: Random
) -> list[Trial]:
    if test == LEVER:
        mirrored = chance.random() < 0.5
        version = "mirrored" if mirrored else "plain", palette.updated(_MELODY, {})
        return [Trial(test, piece, (version,), mirrored)]
    if test == EMOTION:
        emotions = {name: load_emotion(name) for name in EMOTIONS}
        versions = {name: palette.updated(each.values, each.options) for name, each in emotions.items()}
        versions[NO_EXPRESSION] = load_palette("deadpan")
        return [Trial(test, piece, (version,)) for version in versions.items()]
    if test == CHOICE:
        rivals = {name: palette.updated(_MELODY | {"lead": lead}, {}) for name, lead in LEADS.items()}
    return [Trial(test, piece, tuple(chance.sample(list(rivals.items()), len(rivals))))]
