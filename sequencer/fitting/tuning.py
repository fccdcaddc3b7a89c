"""Each intonation rule's k, from the pitch bend at which each note starts and ends."""

from collections.abc import Mapping

import numpy as np

from rules.onset.intonation import INTONATION_RULES
from rules.training.alignment.aligner import Alignment
from sequencer.expression.intonation import Intonation, free_pitch_channels
from sequencer.fitting.solver import Problem, Rows, Solution, solve

AUDIBLE_CENTS = 4.0
_ROUNDING_CENTS = 0.1
_MAX_NOTES = 1000  # an even sample of a longer piece tells as much


def fit_tuning(alignment: Alignment, centre: Mapping[str, float]) -> Solution:
    piece = alignment.piece
    rules = [rule for rule in INTONATION_RULES if rule in piece.live_rules]
    # A part may have been given another sound, and then only its bends show it.
    free = free_pitch_channels(piece) | {note.channel for note, key in alignment.pairs if any(key.cents)}
    pairs = [(note, key) for note, key in alignment.pairs if note.channel in free]
    if not (pairs and rules):
        return Solution({}, 0.0)
    intonation, rows, heard = Intonation(piece), [], []
    for note, key in pairs[:: len(pairs) // _MAX_NOTES + 1]:
        bends = [intonation.bend(note, key.pitch, {rule: 1.0}, note.time_ms) for rule in rules]
        one_chord = intonation.chord_at(note, note.time_ms) == intonation.chord_at(note, np.inf)
        for held_ms, cents in zip(
            (0.0, key.offset_ms - key.onset_ms)[: 1 + one_chord], key.cents, strict=False
        ):
            rows.append([bend.after(held_ms) for bend in bends])
            heard.append(cents)
    used = np.any(rows, axis=0)
    table, names = np.array(rows)[:, used], [f"{rule}.tuning" for rule in np.array(rules)[used]]
    problem = Problem(names, lambda k: table @ k - heard, [Rows(len(heard), _ROUNDING_CENTS, AUDIBLE_CENTS)])
    return solve(problem, centre, {})
