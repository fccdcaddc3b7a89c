"""Training the phrase network, with PyTorch. rules/learned/phrase_network.py plays it with NumPy alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from phrase_lessons import Lesson
from torch.nn import functional

from rules.learned.network import FARTHEST
from rules.learned.phrase_network import (
    DILATIONS,
    NOTE_OUTPUTS,
    STEP_OUTPUTS,
    Passage,
    PhraseNetwork,
    Scaling,
    layer_shapes,
)

# How much each measurement counts. Those of notes and timing are errors over the piece's own variance.
WEIGHTS = {"beats": 1.0, "fine": 0.6, "velocity": 2.5, "held": 1.5, "ringing": 0.3}
WEIGHTS |= {"down": 1.0, "change": 0.7, "soft": 0.1, "catch": 0.05, "depth": 0.05}
LEAST_VARIANCES = {"beats": 0.004, "fine": 0.003, "velocity": 40.0, "held": 0.08, "ringing": 0.15}
UNITS = {"level": 3.0, "held": 0.5, "lengthening": 0.15}  # of the outputs, while they are trained

Layers = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    units: int = 64
    rounds: int
    passages: int = 6  # in a round
    passage_steps: int = 256
    rate: float = 3e-3
    decay: float = 0.1
    input_dropout: float = 0.15
    dropout: float = 0.15
    no_period: float = 0.25  # the share of passages whose period is hidden
    offset: float = 0.2  # each feature of a passage is moved by about this many deviations


class Member(torch.nn.Module):
    def __init__(self, shapes: dict[str, tuple[int, int]], recipe: Recipe) -> None:
        super().__init__()
        self.layers = torch.nn.ModuleDict({name: torch.nn.Linear(*shape) for name, shape in shapes.items()})
        self.recipe = recipe
        self._masks = {p: (torch.rand(2**22) >= p) / (1 - p) for p in (recipe.dropout, recipe.input_dropout)}

    def dropped(self, values: torch.Tensor, share: float) -> torch.Tensor:
        """Dropout from masks drawn beforehand, since drawing them costs more than the layers do."""
        if not self.training or not share:
            return values
        start = int(torch.randint(2**22 - values.numel(), ()))
        return values * self._masks[share][start : start + values.numel()].view(values.shape)

    def forward(self, note_rows, step_rows, step, last_step, neighbours):
        """`step_rows` is passages × steps × features, and the notes' steps count through all passages."""

        def linear(name, *inputs):
            return self.layers[name](torch.cat(inputs, -1) if len(inputs) > 1 else inputs[0])

        def layer(name, *inputs):
            return self.dropped(linear(name, *inputs).relu(), self.recipe.dropout)

        passages, count, _ = step_rows.shape
        note_rows, step_rows = (self.dropped(x, self.recipe.input_dropout) for x in (note_rows, step_rows))
        notes = linear("note", note_rows).relu()
        notes = notes + layer("note2", notes)
        mean, most, ending = (
            _pooled(notes, at, passages * count, how)
            for at, how in ((step, "mean"), (step, "max"), (last_step, "max"))
        )
        steps = linear("step", step_rows, *(x.view(passages, count, -1) for x in (mean, most, ending)))
        for at, by in enumerate(DILATIONS):
            padded = functional.pad(functional.layer_norm(steps, steps.shape[-1:]), (0, 0, by, by))
            heard = layer(f"conv{at}", padded[:, :count], padded[:, by:-by], padded[:, 2 * by :])
            steps = steps + linear(f"mix{at}", heard)
        steps = functional.layer_norm(steps, steps.shape[-1:])
        at_start, at_end = linear("spread", steps).flatten(0, 1).chunk(2, -1)
        joined = linear("join", notes, _rows(most, step)) + _rows(at_start, step) + _rows(at_end, last_step)
        joined = joined.relu()
        joined = joined + layer("voice", joined, *(_rows(joined, other) for other in neighbours.T))
        of_steps = linear("step-out", layer("step-head", steps, step_rows))
        return linear("note-out", joined, notes), of_steps

    def tables(self) -> Layers:
        found = {n: torch.vstack([x.weight.T, x.bias]).detach().numpy() for n, x in self.layers.items()}
        return {name: table * _units(name) for name, table in found.items()}

    def take(self, tables: Layers) -> None:
        for name, layer in self.layers.items():
            table = torch.from_numpy(tables[name] / _units(name))
            layer.load_state_dict({"weight": table[:-1].T, "bias": table[-1]})


def _units(layer: str) -> np.ndarray:
    outputs = {"note-out": NOTE_OUTPUTS, "step-out": STEP_OUTPUTS}.get(layer, ("",))
    return np.float32([UNITS.get(output, 1) for output in outputs])


def _rows(table, chosen):
    return functional.embedding(chosen, table)


def _pooled(notes, step, count, how):
    order = torch.argsort(step, stable=True)
    starts = torch.searchsorted(step[order], torch.arange(count))
    return functional.embedding_bag(order, notes, starts, mode=how)


def scaling_of(names: tuple[str, ...], tables: Sequence[np.ndarray]) -> Scaling:
    rows = np.vstack([table[:: 1 + len(table) // 1500] for table in tables]).astype(np.float64)
    # A rare mark would lie beyond FARTHEST, and lose its degrees.
    deviation = np.maximum(rows.std(axis=0), np.ptp(rows, axis=0) / (4 * FARTHEST))
    return Scaling(
        names, np.float32(rows.mean(axis=0)), np.float32(np.where(deviation > 1e-4, deviation, 1e9))
    )


class Course:
    """The lessons, standardised, from which passages are drawn."""

    def __init__(self, lessons: Sequence[Lesson], earlier: PhraseNetwork | None = None) -> None:
        self.lessons = lessons
        if earlier:
            self.note_scaling, self.step_scaling = earlier.note_scaling, earlier.step_scaling
        else:
            self.note_scaling = scaling_of(lessons[0].note_names, [x.notes["features"] for x in lessons])
            self.step_scaling = scaling_of(lessons[0].step_names, [x.steps["features"] for x in lessons])
        self.passages = [passage_of(lesson, self.note_scaling, self.step_scaling) for lesson in lessons]
        chances = np.array([len(x.steps["length"]) ** 0.6 * x.pianists / (x.pianists + 1.5) for x in lessons])
        self.chances = chances / chances.sum()
        self._periods = [at for at, name in enumerate(self.step_scaling.names) if name.startswith("period")]

    def batch(self, recipe: Recipe, chance: np.random.Generator) -> tuple[list, list[torch.Tensor]]:
        size, spans, parts = recipe.passage_steps, [], []
        step_rows = np.zeros((recipe.passages, size, len(self.step_scaling.names)), np.float32)
        for row, at in enumerate(chance.choice(len(self.lessons), recipe.passages, p=self.chances)):
            count = len(self.passages[at].steps)
            first = int(np.clip(chance.integers(-size // 2, count - size // 2), 0, max(0, count - size)))
            part = self.passages[at].part(first, stop := min(count, first + size))
            notes, steps = (
                x + np.float32(chance.normal(0, recipe.offset, x.shape[1])) for x in (part.notes, part.steps)
            )
            if chance.random() < recipe.no_period:
                steps[:, self._periods] = (-self.step_scaling.mean / self.step_scaling.deviation)[
                    self._periods
                ]
            step_rows[row, : stop - first] = steps
            before = sum(len(done[0]) for done in parts)
            parts.append(
                (notes, part.step + row * size, part.last_step + row * size, part.neighbours + before)
            )
            spans.append((self.lessons[at], first, stop))
        notes, *places = (torch.from_numpy(np.concatenate(column)) for column in zip(*parts, strict=True))
        return spans, [notes, torch.from_numpy(step_rows), *places]


def passage_of(lesson: Lesson, note_scaling: Scaling, step_scaling: Scaling) -> Passage:
    notes, steps = (
        ((rows["features"] - scaling.mean) / scaling.deviation).clip(-FARTHEST, FARTHEST)
        for rows, scaling in ((lesson.notes, note_scaling), (lesson.steps, step_scaling))
    )
    places = (lesson.notes[name] for name in ("step", "last step", "neighbours"))
    return Passage(np.ascontiguousarray(notes), np.ascontiguousarray(steps), *places)


def train(course: Course, recipe: Recipe, seed: int, start: Layers | None = None) -> Layers:
    """One member's layers, from nothing or from where an earlier training ended."""
    torch.manual_seed(seed)
    chance, names = np.random.default_rng(seed), (course.note_scaling.names, course.step_scaling.names)
    member = Member(layer_shapes(*map(len, names), recipe.units), recipe)
    if start:
        member.take(start)
    optimiser = torch.optim.AdamW(
        member.parameters(), betas=(0.9, 0.98), weight_decay=recipe.decay, fused=True
    )
    for done in range(recipe.rounds):
        optimiser.param_groups[0]["lr"] = recipe.rate * min(
            (done + 1) / 60, 1.5 * (1 - done / recipe.rounds), 1
        )
        spans, inputs = course.batch(recipe, chance)
        optimiser.zero_grad()
        loss_of(spans, *member(*inputs)).backward()
        torch.nn.utils.clip_grad_norm_(member.parameters(), 1.0, foreach=True)
        optimiser.step()
    _check(member.eval(), course)
    return member.tables()


def joined(course: Course, members: Sequence[Layers]) -> PhraseNetwork:
    layers = {name: np.array([member[name] for member in members]) for name in members[0]}
    return PhraseNetwork(course.note_scaling, course.step_scaling, layers)


def _check(member: Member, course: Course) -> None:
    """The player's arithmetic must give what was trained."""
    passage = course.passages[0].part(0, 200)
    rows = passage.notes, passage.steps[None], passage.step, passage.last_step, passage.neighbours
    with torch.no_grad():
        of_notes, of_steps = member(*map(torch.from_numpy, rows))
    played = joined(course, [member.tables()])(passage)
    np.testing.assert_allclose(played["ringing"], of_notes[:, NOTE_OUTPUTS.index("ringing")], atol=1e-3)
    np.testing.assert_allclose(played["down"], of_steps[0, :, STEP_OUTPUTS.index("down")], atol=1e-3)


def loss_of(spans: Sequence[tuple[Lesson, int, int]], of_notes, of_steps):
    size, lessons = of_steps.shape[1], [lesson for lesson, _, _ in spans]
    rows = [slice(*np.searchsorted(lesson.notes["step"], (first, stop))) for lesson, first, stop in spans]
    note_passage = torch.repeat_interleave(torch.tensor([row.stop - row.start for row in rows]))

    def notes(name):
        return torch.from_numpy(
            np.concatenate([x.notes[name][r] for x, r in zip(lessons, rows, strict=True)])
        ).float()

    def steps(name, beyond=np.nan):
        table = np.full((len(spans), size), beyond, np.float32)
        for row, (lesson, first, stop) in zip(table, spans, strict=True):
            row[: stop - first] = lesson.steps[name][first:stop]
        return torch.from_numpy(table)

    def runs(name):
        found = []
        for row, (lesson, first, stop) in enumerate(spans):
            table = lesson.runs[name]
            table = table[(table[:, :-1].min(axis=1) >= first) & (table[:, :-1].max(axis=1) < stop)]
            found.append(np.column_stack([np.full(len(table), row), table[:, :-1] - first, table[:, -1]]))
        table = torch.from_numpy(np.vstack(found))
        return *table[:, :-1].long().T, table[:, -1].float()

    def error(name, predicted, wanted, passage, centring):
        """The mean over passages of the squared error, of which a share of the passage's mean is forgiven."""
        known = wanted.isfinite().float()
        errors = (predicted - wanted.nan_to_num()) * known
        shares = known / torch.bincount(passage, known, len(spans)).clamp(min=8)[passage]
        means = torch.zeros(len(spans)).index_add(0, passage, errors * shares)
        scales = torch.tensor([max(x.variances[name], LEAST_VARIANCES[name]) for x in lessons]).sqrt()
        scaled = (errors - centring * means[passage]) / scales[passage]
        return (
            (2 * functional.huber_loss(scaled, 0 * known, reduction="none", delta=2.5) * shares).mean()
            * len(shares)
            / len(spans)
        )

    by_step = dict(zip(STEP_OUTPUTS, of_steps.unbind(-1), strict=True))
    level, held, ringing = of_notes.unbind(-1)
    lengths = steps("length", 1.0)
    stretch = (steps("rules' lengthening", 0.0) + UNITS["lengthening"] * by_step["lengthening"]).exp()
    clock, written = (functional.pad(x.cumsum(1), (1, 0)) for x in (lengths * stretch, lengths))

    def lengthening(row, first, stop):
        return (
            (clock[row, stop] - clock[row, first]).clamp(min=1) / (written[row, stop] - written[row, first])
        ).log()

    row, first, stop, wanted = runs("beats")
    losses = {"beats": error("beats", lengthening(row, first, stop), wanted, row, 0.6)}
    row, first, stop, back, on, wanted = runs("fine")
    losses["fine"] = error(
        "fine", lengthening(row, first, stop) - lengthening(row, back, on), wanted, row, 0.0
    )
    usual = torch.tensor([np.exp(np.nanmean(np.log(x.notes["velocity"]))) for x in lessons]).float()
    velocity = usual[note_passage] * 10 ** ((notes("rules' level") + UNITS["level"] * level) / 40)
    losses["velocity"] = error("velocity", velocity, notes("velocity"), note_passage, 0.4)
    losses["held"] = error(
        "held", notes("rules' held") + UNITS["held"] * held, notes("held"), note_passage, 0.4
    )
    losses["ringing"] = error("ringing", ringing, notes("ringing"), note_passage, 0.4)
    for name in STEP_OUTPUTS[1:]:
        wanted = steps(name)
        cost = (
            functional.mse_loss if name in ("catch", "depth") else functional.binary_cross_entropy_with_logits
        )
        known = wanted.isfinite()
        losses[name] = (
            cost(by_step[name], wanted.nan_to_num(), reduction="none") * known
        ).sum() / known.sum().clamp(min=200)
    return sum(WEIGHTS[name] * loss for name, loss in losses.items())
