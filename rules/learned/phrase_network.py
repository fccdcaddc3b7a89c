"""A network that hears the whole phrase: notes are pooled into steps, and convolutions run along the steps.

benchmarks/phrase_training.py holds the same arithmetic for training, and checks that the two agree.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rules.context.arrays import Flags, Floats, Ints
from rules.learned.network import FARTHEST, Table

DILATIONS = (1, 2, 4, 8, 16, 32, 64, 1)
NOTE_OUTPUTS = ("level", "held", "ringing")
STEP_OUTPUTS = ("lengthening", "down", "change", "catch", "depth", "soft")
WINDOW_STEPS = 3072  # a long piece is taken in windows, so that memory stays small
PER_DEVIATION = 4096  # and its features are kept as 16-bit numbers, in these parts of a deviation
_MARGIN_STEPS = sum(DILATIONS) + 64


def layer_shapes(note_inputs: int, step_inputs: int, units: int) -> dict[str, tuple[int, int]]:
    """Each layer's inputs and outputs. Its table has one more row, for the bias."""
    return {
        "note": (note_inputs, units),
        "note2": (units, units),
        "step": (step_inputs + 3 * units, units),
        **{f"conv{at}": (3 * units, units) for at in range(len(DILATIONS))},
        **{f"mix{at}": (units, units) for at in range(len(DILATIONS))},
        "step-head": (units + step_inputs, units),
        "step-out": (units, len(STEP_OUTPUTS)),
        "spread": (units, 2 * units),
        "join": (2 * units, units),
        "voice": (3 * units, units),
        "note-out": (2 * units, len(NOTE_OUTPUTS)),
    }


@dataclass(frozen=True)
class Scaling:
    names: tuple[str, ...]
    mean: Table
    deviation: Table

    def table(self, features: Iterable[tuple[str, Floats | Flags]], rows: int) -> NDArray[np.int16]:
        """A row for each note or step. Raises KeyError for a name that the features lack."""
        table, places = (
            np.empty((len(self.names), rows), np.int16),
            {n: i for i, n in enumerate(self.names)},
        )
        for name, values in features:
            if (at := places.pop(name, None)) is not None:
                scaled = (values - self.mean[at]) * (PER_DEVIATION / self.deviation[at])
                table[at] = scaled.clip(-FARTHEST * PER_DEVIATION, FARTHEST * PER_DEVIATION)
        if places:
            raise KeyError(next(iter(places)))
        return table.T


@dataclass(frozen=True)
class Passage:
    """Standardised features, and how the notes lie in the steps. Notes are in the order of their steps."""

    notes: NDArray[Any]
    steps: NDArray[Any]
    step: Ints
    last_step: Ints
    neighbours: Ints

    def part(self, first: int, stop: int) -> "Passage":
        low, high = np.searchsorted(self.step, (first, stop))
        return Passage(
            _standardised(self.notes[low:high]),
            _standardised(self.steps[first:stop]),
            self.step[low:high] - first,
            np.minimum(self.last_step[low:high], stop - 1) - first,
            self.neighbours[low:high].clip(low, max(low, high - 1)) - low,
        )


@dataclass(frozen=True)
class PhraseNetwork:
    note_scaling: Scaling
    step_scaling: Scaling
    layers: Mapping[str, Table]  # members × (inputs + 1) × outputs; the members' outputs are averaged

    def __call__(self, passage: Passage) -> dict[str, Floats]:
        of_notes = np.zeros((len(passage.notes), len(NOTE_OUTPUTS)))
        of_steps = np.zeros((len(passage.steps), len(STEP_OUTPUTS)))
        members = len(self.layers["note"])
        for first in range(0, len(of_steps), WINDOW_STEPS):
            start, stop = max(0, first - _MARGIN_STEPS), first + WINDOW_STEPS
            part = passage.part(start, min(len(of_steps), stop + _MARGIN_STEPS))
            before, low, high = np.searchsorted(passage.step, (start, first, stop))
            for member in range(members):
                notes, steps = _forward({name: table[member] for name, table in self.layers.items()}, part)
                of_notes[low:high] += notes[low - before : high - before] / members
                of_steps[first:stop] += steps[first - start : stop - start] / members
        return dict(zip(NOTE_OUTPUTS + STEP_OUTPUTS, (*of_notes.T, *of_steps.T), strict=True))


def _standardised(rows: NDArray[Any]) -> Floats:
    return rows * np.float32(1 / PER_DEVIATION) if rows.dtype == np.int16 else rows


def _forward(layers: Mapping[str, Table], passage: Passage) -> tuple[Floats, Floats]:
    def linear(name: str, *inputs: Floats) -> Floats:
        table, done = layers[name], inputs[0].shape[1]
        result: Floats = inputs[0] @ table[:done]
        for rows in inputs[1:]:
            result += rows @ table[done : (done := done + rows.shape[1])]
        result += table[-1]
        return result

    def layer(name: str, *inputs: Floats) -> Floats:
        return np.maximum(result := linear(name, *inputs), 0, out=result)

    notes = layer("note", passage.notes)
    notes += layer("note2", notes)
    count = len(passage.steps)
    mean, most = _pooled(notes, passage.step, count)
    steps = linear("step", passage.steps, mean, most, _pooled(notes, passage.last_step, count)[1])
    for at, by in enumerate(DILATIONS):
        padded = np.zeros((count + 2 * by, steps.shape[1]), np.float32)
        padded[by:-by] = _normalised(steps)
        steps += linear(f"mix{at}", layer(f"conv{at}", padded[:count], padded[by:-by], padded[2 * by :]))
    steps = _normalised(steps)
    at_start, at_end = np.hsplit(linear("spread", steps), 2)
    joined = linear("join", notes, most[passage.step]) + at_start[passage.step] + at_end[passage.last_step]
    np.maximum(joined, 0, out=joined)
    joined += layer("voice", joined, *(joined[other] for other in passage.neighbours.T))
    return linear("note-out", joined, notes), linear("step-out", layer("step-head", steps, passage.steps))


def _pooled(notes: Floats, step: Ints, count: int) -> tuple[Floats, Floats]:
    """The mean and the greatest over each step's notes, none of which is negative."""
    order = np.argsort(step, kind="stable")
    rank = np.arange(len(step)) - np.searchsorted(step[order], step[order])
    by_rank = order[np.argsort(rank, kind="stable")]
    total, most = np.zeros((2, count, notes.shape[1]), np.float32)
    for chosen in np.split(by_rank, np.cumsum(np.bincount(rank))[:-1]):  # no step is twice in one of these
        rows, where = notes[chosen], step[chosen]
        total[where] += rows
        most[where] = np.maximum(most[where], rows)
    return total / np.maximum(np.bincount(step, minlength=count), 1).astype(np.float32)[:, None], most


def _normalised(steps: Floats) -> Floats:
    centred: Floats = steps - (np.einsum("ij->i", steps) / steps.shape[1])[:, None]
    centred /= np.sqrt(np.einsum("ij,ij->i", centred, centred) / steps.shape[1] + 1e-5)[:, None]
    return centred
