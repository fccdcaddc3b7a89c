"""Hold the analysis against experts' labels, sung parts and pianists, each beside simple baselines.

python benchmarks/analysis.py [--data FOLDER] [harmony] [phrases] [songs] [pianists] [voices] [speed]
"""

import argparse
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import kinderszenen
from analysis_scores import pianists, songs, speed, voices
from kinderszenen import QUARTER_MS, Label

from scores.analysis import analyse
from scores.model import Score
from scores.spelling import pitch_class

STEP_MS = QUARTER_MS / 4


def labelled(data: Path) -> list[tuple[Score, list[Label]]]:
    folder = data / "kinderszenen"
    pieces = [kinderszenen.read(folder, path.name[:3]) for path in sorted(folder.glob("*.notes.tsv"))]
    return [(analyse(score), labels) for score, labels in pieces]


def harmony(data: Path) -> None:
    right: Counter[str] = Counter()
    steps = 0
    for score, labels in labelled(data):
        for label in labels:
            for step in range(round((label.end_ms - label.onset_ms) / STEP_MS)):
                at_ms = label.onset_ms + step * STEP_MS + 1
                chord = score.chords[bisect_right(score.chords, at_ms, key=lambda c: c.onset_ms) - 1]
                key = score.keys[bisect_right(score.keys, at_ms, key=lambda k: k.onset_ms) - 1]
                steps += 1
                right["root: ours"] += pitch_class(chord.tones[0]) == label.root
                right["root: the fullest triad of each quarter"] += _fullest_triad(score, at_ms) == label.root
                right["root: the lowest note of each quarter"] += _bass(score, at_ms) == label.root
                right["key: ours"] += (pitch_class(key.tonic), key.mode) == label.key
                right["key: the signature's major key"] += (
                    score.signatures[0][1] * 7 % 12,
                    "maj",
                ) == label.key
    print(f"Kinderszenen, share of {steps} sixteenths that agree with the experts")
    for name, count in right.items():
        print(f"  {name:44}{count / steps:.2f}")


def _quarter(score: Score, at_ms: float) -> list[tuple[int, float]]:
    """Return the pitches of the quarter note that holds a moment, and how long each sounds in it."""
    start = at_ms // QUARTER_MS * QUARTER_MS
    spans = (
        (n.pitch, min(n.onset_ms + n.length_ms, start + QUARTER_MS) - max(n.onset_ms, start))
        for n in score.notes
    )
    return [(pitch, ms) for pitch, ms in spans if ms > 0]


def _bass(score: Score, at_ms: float) -> int:
    return min((pitch for pitch, _ in _quarter(score, at_ms)), default=0) % 12


def _fullest_triad(score: Score, at_ms: float) -> int:
    sounding: defaultdict[int, float] = defaultdict(float)
    for pitch, ms in _quarter(score, at_ms):
        sounding[pitch % 12] += ms
    triads = [(root, third) for root in range(12) for third in (4, 3)]
    return max(triads, key=lambda t: sum(sounding[(t[0] + tone) % 12] for tone in (0, t[1], 7)))[0]


def level_starts(level: int) -> Callable[[Score], list[float]]:
    return lambda score: [phrase.onset_ms for phrase in score.phrases if phrase.level == level][1:]


def every(bars: int) -> Callable[[Score], list[float]]:
    """Return a baseline that cuts at regular distances from the first note, and so keeps upbeats."""

    def starts(score: Score) -> list[float]:
        count, unit = score.bars[0].meter
        span_ms = bars * count * 4 / unit * score.tempos[0].quarter_ms
        first_ms, last_ms = score.notes[0].onset_ms, score.notes[-1].onset_ms
        return [first_ms + span_ms * n for n in range(1, int((last_ms - first_ms) / span_ms) + 1)]

    return starts


def after_long_notes(score: Score) -> list[float]:
    onsets_ms = [note.onset_ms for note in score.notes if note.melody]
    gaps_ms = [after - before for before, after in pairwise(onsets_ms)]
    usual_ms = sorted(gaps_ms)[len(gaps_ms) // 2]
    return [
        onset_ms for onset_ms, gap_ms in zip(onsets_ms[1:], gaps_ms, strict=True) if gap_ms >= 2 * usual_ms
    ]


def phrases(data: Path) -> None:
    pieces = labelled(data)
    methods = {f"ours, level {level}": level_starts(level) for level in (4, 5, 6)}
    methods |= {
        "every 4 bars": every(4),
        "every 8 bars": every(8),
        "after long melody notes": after_long_notes,
    }
    print("Kinderszenen, phrase ends: precision, recall, F1; and F1 for the very note that starts the next")
    for name, method in methods.items():
        found = wanted = hits = exact = 0
        for score, labels in pieces:
            starts_ms, ends = method(score), _phrase_ends(labels)
            found, wanted = found + len(starts_ms), wanted + len(ends)
            hits += sum(any(low <= ms <= high + QUARTER_MS for ms in starts_ms) for low, high in ends)
            exact += sum(any(abs(ms - high) < 1 for ms in starts_ms) for _, high in ends)
        figures = hits / found, hits / wanted, 2 * hits / (found + wanted), 2 * exact / (found + wanted)
        print(f"  {name:28}" + "".join(f"{figure:6.2f}" for figure in figures) + f"   of {wanted} ends")


def _phrase_ends(labels: list[Label]) -> list[tuple[float, float]]:
    """Return, for each phrase but the last, from just after its last chord to the start of the next."""
    starts_ms = [label.onset_ms for label in labels if "{" in label.phrase]
    ends = []
    for label in labels:
        following = [ms for ms in starts_ms if ms >= label.onset_ms]
        if "}" in label.phrase and following:
            ends.append((min(label.onset_ms + 1, following[0]), following[0]))
    return ends


PARTS = {part.__name__: part for part in (harmony, phrases, songs, pianists, voices, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    args = parser.parse_args()
    if not args.data.is_dir() or not set(args.parts) <= set(PARTS):
        parser.error(f"needs the data in {args.data}, and parts among {', '.join(PARTS)}")
    for name in args.parts or PARTS:
        PARTS[name](args.data)


if __name__ == "__main__":
    main()
