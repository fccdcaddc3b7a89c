"""Chords: the succession of templates that best fits the pitches, the bass and the key."""

from typing import NamedTuple

import numpy as np

from scores.analysis import spelling
from scores.analysis.slices import Floats, Slices, best_labels
from scores.model import Chord, Key
from scores.spelling import pitch_class


class Kind(NamedTuple):
    fifths: tuple[int, ...]  # its tones on the line of fifths, from the root
    rarity: float
    suffix: str


MAJOR = Kind((0, 4, 1), 0.0, "")
MINOR = Kind((0, -3, 1), 0.0, "m")
KINDS = (
    MAJOR,
    MINOR,
    Kind((0, 4, 1, -2), 0.04, "7"),
    Kind((0, -3, -6), 0.08, "dim"),
    Kind((0, -3, -6, -9), 0.08, "dim7"),
    Kind((0, -3, -6, -2), 0.12, "m7b5"),
    Kind((0, -3, 1, -2), 0.14, "m7"),
    Kind((0, 4, 8), 0.2, "aug"),
)
SCALES = {"maj": (0, 2, 4, 5, 7, 9, 11), "min": (0, 2, 3, 5, 7, 8, 10, 11)}

# A fit of 1 is a beat with nothing but the chord's tones.
BEAT_MS = 500.0
HEARD_SHARE = 0.08  # a tone with less of a slice is partly missing
MISSING_COSTS = (0.22, 0.12, 0.08, 0.15)  # root, third, fifth, seventh
BASS_BONUSES = (0.15, 0.09, 0.03, 0.03)
FOREIGN_COST = 0.04  # for each tone outside the key
UNHEARD_COST = 0.15  # more, if such a tone does not even sound
DEGREE_BONUSES = {0: 0.05, 7: 0.05, 5: 0.02, 2: 0.01, 4: -0.06}  # by semitones above the tonic
LEADING_TONE_BONUS = 0.03  # tells the roots of a diminished seventh apart
TUNE_TRUST = 0.3
TUNE_VOICING = 0.1
CHANGE_COST = 0.08
OFF_BEAT_COST = 0.25

_CHORDS = [(root, kind) for kind in KINDS for root in range(12)]


def find_chords(slices: Slices, keys: tuple[Key, ...]) -> tuple[Chord, ...]:
    key_rows = np.maximum(np.searchsorted([key.onset_ms for key in keys], slices.onsets_ms, "right") - 1, 0)
    modes = [(pitch_class(key.tonic), key.mode) for key in keys]
    # A tune alone has no bass, leaves out most of each chord, and passes through other notes on its way.
    fullness = np.clip(_around(slices.thicknesses) - 1, 0, 1)[:, None]
    fits = slices.shares @ _table((1.0,) * 4) * (TUNE_TRUST + (1 - TUNE_TRUST) * fullness)
    voicing = _table(BASS_BONUSES)[slices.basses % 12] * _depth(slices)[:, None]
    missing = np.maximum(1 - slices.shares / HEARD_SHARE, 0)
    foreign = np.array([[(pc - tonic) % 12 not in SCALES[mode] for pc in range(12)] for tonic, mode in modes])
    voicing -= missing @ _table(MISSING_COSTS) + missing * foreign[key_rows] @ _table((UNHEARD_COST,) * 4)
    fits += voicing * (TUNE_VOICING + (1 - TUNE_VOICING) * fullness)
    in_mode = {mode: _expectations(scale) for mode, scale in SCALES.items()}
    in_key = [np.roll(in_mode[mode], tonic, axis=1).ravel() for tonic, mode in modes]
    fits += np.array(in_key)[key_rows]
    fits *= np.sqrt(slices.lengths_ms / BEAT_MS)[:, None]
    labels = best_labels(fits, CHANGE_COST + OFF_BEAT_COST * (1 - slices.strengths))
    rows = [row for row, label in enumerate(labels) if row == 0 or label != labels[row - 1]]
    chords: list[Chord] = []
    for row, following in zip(rows, [*rows[1:], rows[-1]], strict=True):
        root, kind = _CHORDS[labels[row]]
        if _is_cadential(slices, labels, row, following):
            root, kind = (root + 7) % 12, MAJOR
        tones = _spelt(root, kind, spelling.centre_at(keys, slices.onsets_ms[row]))
        if not chords or tones != chords[-1].tones:
            chords.append(Chord(onset_ms=float(slices.onsets_ms[row]), tones=tones))
    return tuple(chords)


def symbol(chord: Chord) -> str:
    """Return a chord's name as a lead sheet has it, such as "F#m7", or else its tones."""
    root = spelling.fifths_of(chord.tones[0])
    shape = [(spelling.fifths_of(tone) - root) % 12 for tone in chord.tones]
    suffixes = (kind.suffix for kind in KINDS if shape == [fifths % 12 for fifths in kind.fifths])
    return chord.tones[0] + next(suffixes, "".join(f"+{tone}" for tone in chord.tones[1:]))


def _table(values: tuple[float, ...]) -> Floats:
    """Return, for each pitch class and chord, the value of the tone that it is in that chord."""
    table = np.zeros((12, len(_CHORDS)))
    for column, (root, kind) in enumerate(_CHORDS):
        for fifths, value in zip(kind.fifths, values, strict=False):
            table[(root + 7 * fifths) % 12, column] = value
    return table


def _around(values: Floats) -> Floats:
    """Return the mean of each value and the two on either side."""
    return np.convolve(np.pad(values, 2, mode="edge"), np.full(5, 0.2), mode="valid")


def _depth(slices: Slices) -> Floats:
    """Return 1 where the lowest note is a true bass, and less where a lower one has just sounded."""
    before = np.append(slices.basses[0], slices.basses[:-1])
    afterbeat = (slices.basses - before > 5) & (slices.strengths < 0.75)
    return np.where(afterbeat, 0.3, 1.0)


def _expectations(scale: tuple[int, ...]) -> Floats:
    """Return how likely each kind of chord is on each degree of a scale."""
    table = np.zeros((len(KINDS), 12))
    for row, kind in enumerate(KINDS):
        diminished = -6 in kind.fifths
        for degree in range(12):
            foreign = sum((degree + 7 * fifths) % 12 not in scale for fifths in kind.fifths)
            if diminished:
                bonus = LEADING_TONE_BONUS * (degree in (11, 6, 1))
            else:
                bonus = DEGREE_BONUSES.get(degree, 0.0)
            table[row, degree] = bonus - kind.rarity - FOREIGN_COST * foreign
    return table


def _is_cadential(slices: Slices, labels: list[int], row: int, following: int) -> bool:
    """Tell whether a triad is a six-four that leans on the dominant after it, and so belongs to it."""
    (root, kind), (next_root, next_kind) = _CHORDS[labels[row]], _CHORDS[labels[following]]
    return bool(
        kind in (MAJOR, MINOR)
        and next_kind.fifths[:3] == MAJOR.fifths
        and next_root == (root + 7) % 12 == slices.basses[row:following].min() % 12
        and next_root == slices.basses[row] % 12 == slices.basses[following] % 12
        and slices.strengths[row] >= slices.strengths[following]
    )


def _spelt(root: int, kind: Kind, centre: float) -> tuple[str, ...]:
    fifths = spelling.nearest(root, centre - sum(kind.fifths) / len(kind.fifths))
    return tuple(spelling.name(fifths + tone) for tone in kind.fifths)
