"""Choosing the tempo where a score gives no number, as pianists would."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median  # NumPy's own would import numpy.ma, which slows the start

import numpy as np

from rules.context.arrays import Flags, Floats, flags, floats, in_force
from rules.extended.period import period_of
from rules.extended.words import plain
from rules.learned.network import Network
from rules.learned.retiming import retimed
from scores.analysis.grid import beat_q
from scores.model import Score
from scores.notation.tempo_words import DEFAULT_BPM, named_bpm, tempo_ratio

OURS = ("words", "guess")  # the origins of a tempo that has no number
MOST_STRETCH = 2.2  # of the reader's tempo, either way
WORDS_SHARE = 0.5  # where there are words, the reader's table of them knows as much
SHARE_BY_ONSETS = ((40, 120), (0.0, 1.0))  # a few bars say little
SHARE_BY_THICKNESS = ((1.05, 1.3), (0.0, 1.0))  # notes sounding: a bare tune is not piano writing
# Chords that all move together, with no tempo word, are a hymn. By the share of the onsets that are chords:
SHARE_BY_CHORDS = ((0.5, 0.7), (1.0, 0.0))
_KEYBOARDS = range(1, 9)  # General MIDI programs

_STUDY = re.compile(r"\b(?:etude|study|studie|toccata)")


@dataclass(frozen=True)
class Section:
    """All the music under one tempo word."""

    tempos: Flags  # which of the score's
    notes: Flags
    features: dict[str, float]
    share: float  # how far it is like the pianists' music


def paced(score: Score, network: Network) -> Score:
    """The score at the network's tempos, where it is for keyboard and has no number of its own."""
    ours = flags(tempo.origin in OURS for tempo in score.tempos)
    keyboard = all((voice.program or 1) in _KEYBOARDS and not voice.sung for voice in score.voices)
    if score.source != "notation" or not keyboard or not ours.any():
        return score
    stretches = np.ones(len(ours))
    for section in sections(score, ours):
        quarter_ms = math.exp(network({name: np.array([x]) for name, x in section.features.items()})[0])
        stretch = quarter_ms / score.tempos[int(section.tempos.argmax())].quarter_ms
        stretch = min(max(stretch, 1 / MOST_STRETCH), MOST_STRETCH) ** section.share
        stretches[section.tempos] = stretch
    if (stretches == 1).all():
        return score
    quarters_ms = floats(tempo.quarter_ms for tempo in score.tempos)
    whole = 60_000 / np.maximum(1, np.round(60_000 / (quarters_ms * stretches))) / quarters_ms
    return retimed(score, np.where(stretches == 1, 1.0, whole).tolist())


def sections(score: Score, chosen: Flags) -> Iterator[Section]:
    """Of the chosen tempos. One such as "più mosso" belongs to the tempo that it changes."""
    names: list[str] = []
    for at, tempo in enumerate(score.tempos):
        if at and (ratio := tempo_ratio(tempo.words)):
            passes_one = at > 1 and math.isclose(score.tempos[at - 2].quarter_ms, ratio * tempo.quarter_ms)
            names.append(names[-1 - passes_one])
        else:
            names.append(tempo.words)
    onsets_ms = floats(note.onset_ms for note in score.notes)
    now = in_force(floats(tempo.onset_ms for tempo in score.tempos), onsets_ms)
    table = np.array([(note.onset_q, note.length_q, note.pitch) for note in score.notes]).reshape(-1, 3)
    for name in dict.fromkeys(names):
        tempos = chosen & flags(other == name for other in names)
        notes = tempos[now] & (table[:, 1] > 0)
        if len(set(table[notes, 0].tolist())) > SHARE_BY_ONSETS[0][0]:
            features = _writing(score, notes, *table[notes].T) | _told(score, name)
            features["mean step, with words"] = features["mean step"] * features["has words"]
            features["chords, with no words"] = features["chords"] * (1 - features["has words"])
            yield Section(tempos, notes, features, _share(features))


def _share(features: dict[str, float]) -> float:
    return float(
        np.interp(math.exp(features["onsets"]), *SHARE_BY_ONSETS)
        * np.interp(math.exp(features["notes sounding"]), *SHARE_BY_THICKNESS)
        * (WORDS_SHARE if features["has words"] else np.interp(features["chords"], *SHARE_BY_CHORDS))
    )


def _writing(
    score: Score, notes: Flags, onset_q: Floats, length_q: Floats, pitch: Floats
) -> dict[str, float]:
    onset_q = onset_q.round(4)
    firsts = np.flatnonzero(np.append(True, np.diff(onset_q) > 0))
    sizes = np.diff(firsts, append=len(onset_q))
    gaps_q = np.minimum(np.diff(onset_q[firsts]), 4)
    gaps = np.log(gaps_q)
    middle = score.notes[np.flatnonzero(notes)[len(onset_q) // 2]]
    bar = score.bars[in_force(floats(bar.onset_ms for bar in score.bars), np.array([middle.onset_ms]))[0]]
    return {
        "onsets": math.log(len(firsts)),
        "mean step": float(gaps.mean()),
        "notes sounding": math.log(length_q.sum() / gaps_q.sum()),
        "chords": float((sizes >= 3).mean()),
        "harmonic rhythm": _turnover(onset_q, length_q, pitch, 4 * math.exp(median(gaps.tolist()))),
        "note values": _variety(length_q),
        "beat": math.log(beat_q(bar)),
        "range": float(pitch.std()),
    }


def _turnover(onset_q: Floats, length_q: Floats, pitch: Floats, span_q: float) -> float:
    """How unlike each span's pitch classes are to the next one's. Found chords would depend on the tempo."""
    spans = np.cumsum(np.diff(onset_q // span_q, prepend=onset_q[0] // span_q) > 0)
    classes = np.zeros((spans[-1] + 2, 12))
    np.add.at(classes, (spans, pitch.astype(np.intp) % 12), np.minimum(length_q, span_q))
    classes /= np.maximum(classes.sum(axis=1, keepdims=True), 1e-9)
    return float(np.abs(np.diff(classes, axis=0)).sum(axis=1).mean() / 2)


def _variety(lengths_q: Floats) -> float:
    """The entropy of the note values: figuration in one value goes faster than a line of many."""
    counts = np.bincount((4 * np.log2(lengths_q.clip(1 / 64, 16) * 64)).round().astype(np.intp))
    shares = counts[counts > 0] / len(lengths_q)
    return float(-shares @ np.log(shares))


def _told(score: Score, words: str) -> dict[str, float]:
    bpm = named_bpm(words, opening=True)
    return {
        "has words": float(bpm is not None),
        "words": math.log((bpm or DEFAULT_BPM) / DEFAULT_BPM),
        "baroque": float(period_of(score) == "baroque"),
        "study": float(bool(_STUDY.search(plain(" ".join((score.title, *score.credits[:3])))))),
    }
