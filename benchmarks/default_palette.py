"""Fit the default palette, and the weights inside the rules of rules/extended, to the pianists.

    python benchmarks/default_palette.py

It prints each weight as shipped and as fitted to all the pieces. Then each piece is left out in turn, and
played by the engine with the weights fitted to the others. The learned performer is off throughout.

The fit raises the mean correlation over the pieces, at a set spread, and keeps each term's sign.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from pianists import Work, measure, played, read_works
from scipy.optimize import minimize

from rules import catalogue
from rules.catalogue import SIDES, Side
from rules.compiling.formulas import context_of
from rules.context.context import Context

SPREADS = {"tempo": 0.75, "level": 0.95, "articulation": 0.65}  # over that of the pianists' mean
SPREAD_COST = 1.0
SHRINKAGE = 0.03
NO_NETWORK = {f"learned.{side}": 0.0 for side in SIDES}

# The k-values that are fitted, and their bounds. The lower ones keep the page's marks clear, and keep the
# palette expressive for a Director Musices file, which has no other columns.
BOUNDS = {
    "dynamics": (0.9, 1.5),
    "accents": (0.8, 1.5),
    "tempo-marks": (1, 1.5),
    "phrase-arch-4": (0, 2),
    "phrase-arch-5": (0.6, 2),
    "phrase-arch-6": (0.4, 2),
    "phrase-arch-7": (0, 2),
    "phrase-ritardando-4": (0, 2),
    "phrase-ritardando-5": (0, 2),
    "phrase-ritardando-6": (0, 2),
    "final-ritardando": (0.5, 0.5),
    "punctuation": (0.6, 2),
    "high-loud": (0.4, 2),
    "melodic-charge": (0.2, 2),
    "harmonic-charge": (0.2, 2),
    "duration-contrast": (0.2, 1),
    "repetition": (0.8, 2),
    "legato": (1, 1.5),
    "staccato": (0.7, 1),
    "duration-contrast-articulation": (0, 1),
}

# Terms that a listener expects although the pianists give them little weight.
LEAST_WEIGHTS = {"meter: strong beat is louder": 0.8, "lingering: before a section": 0.05}


@dataclass(frozen=True)
class Column:
    name: str
    shipped: float
    bounds: tuple[float, float]
    values: np.ndarray  # as the target measures them: the logarithm of a length, or dB


@dataclass(frozen=True)
class Moments:
    """All that a fit needs of one piece, in units of its pianists' deviation."""

    among: np.ndarray  # the columns' covariances
    with_target: np.ndarray


def columns_of(context: Context, side: Side) -> Iterator[Column]:
    notes, usual_k = context.notes, context.usual_k
    if side == "level":
        yield Column("melody-total", usual_k["melody-total"], (5, 5), notes.melody * 1.0)
    for rule in (
        rule for rule in catalogue.RULES if side in rule.sides and not rule.name.startswith("learned")
    ):
        deltas, name = context.deltas(rule.name), f"{rule.name}.{side}"
        if rule.name in BOUNDS:
            values, k = np.array(deltas.of(side)), max(0.5, BOUNDS[rule.name][0])
            if side == "tempo":
                values = -np.log1p(np.maximum(k * values, -0.9)) / k
            elif side == "articulation":
                values = np.log1p(k * values / notes.length_ms) / k
            yield Column(name, usual_k.get(name, 0.0), BOUNDS[rule.name], values)
        for term in (term for term in deltas.terms if term.side == side):
            yield Column(
                term.name,
                term.weight,
                (LEAST_WEIGHTS.get(term.name, 0), np.inf) if term.weight > 0 else (-np.inf, 0),
                term.values,
            )


def moments_of(work: Work, side: Side, columns: Sequence[Column]) -> Moments:
    target = work.targets[side]
    scale = np.sqrt(target.weights) / target.deviation(target.values)
    table = np.array([scale * target.centred(target.measure(column.values)) for column in columns])
    return Moments(table @ table.T, table @ (scale * target.centred(target.values)))


def fit(side: Side, columns: Sequence[Column], moments: Sequence[Moments]) -> dict[str, float]:
    among, with_target = np.array([m.among for m in moments]), np.array([m.with_target for m in moments])
    sizes = np.sqrt(among.mean(axis=0).diagonal())
    heard = sizes > 1e-9  # a term that no piece calls on keeps its weight
    sizes[~heard] = 1.0
    among, with_target = among / np.outer(sizes, sizes), with_target / sizes

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        spread = np.sqrt(among @ x @ x + 1e-12)
        slope = among @ x / spread[:, None]
        r, excess = with_target @ x / spread, spread.mean() - SPREADS[side]
        r_slope = (with_target - r[:, None] * slope) / spread[:, None]
        value = -r.mean() + SPREAD_COST * excess**2 + SHRINKAGE * x @ x
        return value, -r_slope.mean(axis=0) + 2 * SPREAD_COST * excess * slope.mean(
            axis=0
        ) + 2 * SHRINKAGE * x

    bounds = np.array([column.bounds for column in columns]) * sizes[:, None]
    start = np.clip(0.0, *bounds.T)  # not from the shipped weights, which have seen every piece
    weights = minimize(cost, start, jac=True, bounds=bounds, method="L-BFGS-B").x / sizes
    return {c.name: float(w) for c, w, known in zip(columns, weights, heard, strict=True) if known}


class Fitter:
    def __init__(self, works: Sequence[Work]) -> None:
        self.columns: dict[Side, list[Column]] = {}
        self._moments: dict[Side, dict[str, Moments]] = {side: {} for side in SIDES}
        for work in works:
            context = context_of(work.score)
            for side in SIDES:
                self.columns[side] = list(columns_of(context, side))
                self._moments[side][work.name] = moments_of(work, side, self.columns[side])

    def without(self, *names: str) -> dict[str, float]:
        """The weights and k-values fitted to all pieces but these."""
        weights = {}
        for side, moments in self._moments.items():
            weights |= fit(side, self.columns[side], [m for name, m in moments.items() if name not in names])
        return weights


def k_values(weights: dict[str, float]) -> dict[str, float]:
    return {name: k for name, k in weights.items() if name.partition(".")[0] in BOUNDS}


def main() -> None:
    works = read_works()
    fitter = Fitter(works)
    fitted = fitter.without()
    for side, columns in fitter.columns.items():
        print(f"\n{side:50} shipped  fitted")
        for column in columns:
            print(f"{column.name:50} {column.shipped:7.2f} {fitted.get(column.name, column.shipped):7.2f}")
    folds = [(work, fitter.without(work.name)) for work in works]
    for curves in ("linear", "bresin"):
        performances = (
            (
                work.name,
                played(context_of(work.score, weights=w), k_values(w) | NO_NETWORK, articulation=curves),
            )
            for work, w in folds
        )
        measure(f"each piece left out, {curves} articulation", performances, each=curves == "linear")


if __name__ == "__main__":
    main()
