"""Estimate how a staccato's silence depends on its context and on the contour, from pianists' playing.

usage: python benchmarks/staccato.py [SHARED]

A note's silence is the share of its IOI for which its key is up, as the median over the pianists. It is
modelled as a product: a figure for each piece and note value, which takes up tempo and character, times a
factor for context and one for contour. Each set of factors averages 1, so K keeps its meaning.
Notes before a rest are left out, since no onset ends their IOI.
"""

import csv
import gzip
import sys
import warnings
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from pdmfile.completion import completed
from rules.loading import load_piece
from rules.onset.bresin import CONTEXT_FACTORS, CONTOUR_FACTORS
from rules.onset.surroundings import Surroundings, is_staccato

MIN_PIANISTS = 3
IOI_RANGE_MS = (80, 1000)  # a quicker note cannot be shortened, and a longer one is seldom meant to be
ROUNDS = 50
RESAMPLES = 200

Factors = dict[str, float]


class Staccato(NamedTuple):
    piece: str
    beats: float
    context: str
    contour: str
    silence: float


def silences(table: Path) -> dict[tuple[str, float], list[float]]:
    """By a note's id and written length, each pianist's silence."""
    performances = defaultdict(list)
    with gzip.open(table, "rt") as file:
        for row in csv.DictReader(file):
            times = (float(row[name]) for name in ("onset_beat", "offset_beat", "onset_ms", "offset_ms"))
            performances[row["pianist"]].append((row["id"], *times))
    found = defaultdict(list)
    for notes in performances.values():
        chords = defaultdict(list)
        for _, beat, _, onset_ms, _ in notes:
            chords[beat].append(onset_ms)
        beats = np.array(sorted(chords))
        clock_ms = np.array([median(chords[beat]) for beat in beats])
        for name, beat, end_beat, onset_ms, offset_ms in notes:
            ioi_ms = float(np.interp(end_beat, beats, clock_ms, right=np.nan)) - onset_ms
            if IOI_RANGE_MS[0] <= ioi_ms <= IOI_RANGE_MS[1]:
                found[name, round(end_beat - beat, 2)].append(max(0.0, 1 - (offset_ms - onset_ms) / ioi_ms))
    return found


def staccatos(score: Path) -> list[Staccato]:
    piece = completed(load_piece(score, repeats=False))
    surroundings, marked = Surroundings(piece), {note.id: note for note in piece.notes if is_staccato(note)}
    return [
        Staccato(score.stem, beats, surroundings.context(note), contour, median(shares))
        for (name, beats), shares in silences(score.with_suffix(".csv.gz")).items()
        if (note := marked.get(name))
        and len(shares) >= MIN_PIANISTS
        and (contour := surroundings.contour(note))
    ]


def fit(notes: list[Staccato]) -> Factors:
    """Scale each term in turn, until the model's sums are the pianists'."""
    silence = np.array([note.silence for note in notes])
    labels = [[f"{n.piece} {n.beats}" for n in notes], [n.context for n in notes], [n.contour for n in notes]]
    kinds = [np.unique(words, return_inverse=True) for words in labels]
    terms = np.ones((len(kinds), len(notes)))
    for _ in range(ROUNDS):
        for term, (_, kind) in zip(terms, kinds, strict=True):
            modelled = np.maximum(np.bincount(kind, terms.prod(axis=0)), 1e-9)
            term *= (np.bincount(kind, silence) / modelled)[kind]
    return {
        word: factor
        for words, term in zip(labels[1:], terms[1:], strict=True)
        for word, factor in zip(words, (term / term.mean()).tolist(), strict=True)
    }


def squared_error(notes: list[Staccato], factors: Factors) -> float:
    """What the factors leave unexplained, given the mean of each piece and note value."""
    groups = defaultdict(list)
    for note in notes:
        factor = factors.get(note.context, 1.0) * factors.get(note.contour, 1.0)
        groups[note.piece, note.beats].append((note.silence, factor))
    error = 0.0
    for group in groups.values():
        played, modelled = np.array(group).T
        error += float(np.sum((played - modelled * played.mean() / modelled.mean()) ** 2))
    return error


def main() -> None:
    warnings.simplefilter("ignore")
    shared = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared"
    pieces = [notes for path in sorted(shared.glob("data/pianists/*.musicxml")) if (notes := staccatos(path))]
    notes = [note for piece in pieces for note in piece]
    print(
        f"{len(notes)} staccatos in {len(pieces)} pieces; mean silence {fmean(n.silence for n in notes):.2f}"
    )
    draws = np.random.default_rng(0).integers(len(pieces), size=(RESAMPLES, len(pieces)))
    resampled = [fit([note for at in draw for note in pieces[at]]) for draw in draws]
    factors, counts = fit(notes), Counter(word for note in notes for word in (note.context, note.contour))
    print(f"{'':10}{'notes':>6}{'fitted':>8}{'in use':>8}  90% interval, resampling the pieces")
    for word, used in (CONTEXT_FACTORS | CONTOUR_FACTORS).items():
        low, high = np.percentile([each[word] for each in resampled if word in each], (5, 95))
        print(f"{word:10}{counts[word]:6}{factors[word]:8.2f}{used:8.2f}  {low:.2f} to {high:.2f}")
    left_out = sum(
        squared_error(piece, fit([note for other in pieces if other is not piece for note in other]))
        for piece in pieces
    )
    change = left_out / squared_error(notes, {}) - 1
    print(f"squared error against factors of 1, each piece left out of its own fit: {change:+.1%}")


if __name__ == "__main__":
    main()
