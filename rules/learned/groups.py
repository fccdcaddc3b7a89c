"""A small network that finds the ends of melodic groups, after Friberg, Bresin, Frydén and Sundberg (1998).

It sees five notes of the melody, their harmony and their place in the bar, and never a slur: it has learnt
from where composers end theirs.
"""

from pathlib import Path

import numpy as np

from rules.context.arrays import Flags, Floats, among, shifted
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.context.from_lines import from_lines
from rules.extended.terms import for_all_notes
from rules.kth.punctuation import GAP_MS, LENGTHENING_PER_GAP
from rules.learned.model import shipped_model
from rules.learned.network import Network

SHIPPED = Path(__file__).with_name("groups.npz")
NETWORK = "groups"
THRESHOLD = 0.15  # above the mean of the piece's melody

formulas = Formulas()


@formulas.add("learned-punctuation", only_open=True)
def learned_punctuation(context: Context) -> Deltas:
    """Play the network's commas just as the punctuation rule plays its own."""
    model = shipped_model(SHIPPED, [NETWORK])
    if model is None:
        return Deltas()
    notes, steps = context.notes, context.steps
    gaps_ms = np.interp(notes.length_ms, *np.transpose(GAP_MS)) * group_ends(context, model.networks[NETWORK])
    added_ms = np.zeros(len(steps))
    np.maximum.at(added_ms, notes.last_step, LENGTHENING_PER_GAP * gaps_ms)
    tempo = from_lines(context, performed_ms=lambda line: (line.lengths_ms + added_ms).tolist()).tempo
    return Deltas(tempo=tempo, length_ms=for_all_notes(context, -gaps_ms))


def candidates(context: Context) -> Flags:
    """A rest is a comma already."""
    notes = context.notes
    possible: Flags = notes.melody & ~notes.before_rest & (notes.written_ms > 0)
    return possible


def group_ends(context: Context, network: Network) -> Flags:
    possible, ends = candidates(context), np.zeros(len(context.notes), np.bool_)
    if possible.any():
        scores = network(group_inputs(context))[possible]
        peaks = (scores >= shifted(scores, -1)) & (scores >= shifted(scores, 1))
        ends[possible] = peaks & (scores > scores.mean() + THRESHOLD)
    return ends


def group_inputs(context: Context) -> dict[str, Floats | Flags]:
    notes, steps = context.notes, context.steps
    above_root = (notes.pitch - steps.root[notes.step]) % 12
    found: dict[str, Floats | Flags] = {
        "length": np.log(notes.length_ms),
        "after a rest": notes.after_rest,
        "same key next": notes.repeated,
        "root": above_root == 0,
        "third or fifth": among(above_root, (3, 4, 7)),
        "strength": steps.strength[notes.step],
        "strength at its end": shifted(steps.strength, 1)[notes.last_step],
        "new chord at its end": shifted(1.0 * steps.new_chord, 1)[notes.last_step],
    }
    for by in (-2, -1, 1, 2):
        interval, length_ms = notes.neighbour(by)
        found[f"interval to note {by:+}"] = np.clip(interval, -12, 12)
        found[f"leap to note {by:+}"] = np.minimum(np.abs(interval), 12)
        found[f"length of note {by:+}"] = np.clip(np.log(length_ms / notes.length_ms), -2, 2)
    return found
