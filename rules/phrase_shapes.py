"""The curves of the phrase rules, and the settings by which a palette changes them."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

LENGTHENING = 0.2  # where the curve is 1
SOFTENING_DB = 2.0

Span = tuple[int, int, Collection[int]]  # a phrase's first and last segment, and all levels that end there


class Shape(NamedTuple):
    """A curve that falls to 0 at a turning point and rises to 1. The defaults are Director Musices'."""

    turn: float = 2.0
    power: float = 2.0
    acc: float = 1.0
    next: float = 1.0
    next2: float = 1.0
    last: float = 1.0


RITARDANDO = Shape(turn=-2500.0, power=3.5, acc=0.0, next=1.5, next2=2.0)
SHAPES = {  # as the columns are compiled
    "phrase-arch-4": Shape(turn=0.7, next=1.3),
    "phrase-arch-5": Shape(turn=0.5, next=1.3),
    "phrase-arch-6": Shape(turn=0.5, last=0.2),
    "phrase-arch-7": Shape(turn=0.5, last=0.2),
    **{f"phrase-ritardando-{level}": RITARDANDO for level in (4, 5, 6)},
}

_PARTS = {  # each with its sentence and range
    "turn": (
        "Its turning point: a share, a count of notes, or negative ms from the end.",
        -6e4,
        1e3,
    ),
    "power": ("How sharply the curve bends.", 0.1, 10),
    "acc": ("Scales the slow start.", -5, 5),
    "next": ("Scales the ending where the next larger phrase ends too.", -5, 5),
    "next2": ("Scales the ending where the phrase above that ends too.", -5, 5),
    "last": ("Scales the last note's lengthening.", -5, 5),
}
# Controls that have no slider: the sentence, the range and the value that the columns are compiled with.
SHAPE_SETTINGS: dict[str, tuple[str, float, float, float]] = {
    "normalise-length": ("At 1, each KTH rule keeps the piece's length.", 0, 1, 1),
    "normalise-level": ("At 1, each KTH rule keeps each voice's mean level.", 0, 1, 1),
    "normalise-bars": ("At 1, every bar keeps its length.", 0, 1, 0),
    **{
        f"{rule}.{part}": (*_PARTS[part], value)
        for rule, shape in SHAPES.items()
        for part, value in shape._asdict().items()
    },
}


def level_of(rule: str) -> int:
    return int(rule.rpartition("-")[2])


def heights(onsets_ms: Sequence[float], spans: Iterable[Span], level: int, shape: Shape) -> list[float]:
    """The curve at each segment. Where phrases share segments, the later one sets them."""
    found = [0.0] * len(onsets_ms)
    taken_from = len(onsets_ms)
    start, power = shape.acc / 2, shape.power
    for first, last, ends in sorted(spans, key=lambda span: -span[0]):
        first_ms = onsets_ms[first]
        span_ms = onsets_ms[last] - first_ms
        if shape.turn >= 1:
            turn_ms = onsets_ms[min(last, first + round(shape.turn))] - first_ms
        else:
            turn_ms = max(0.0, span_ms + shape.turn) if shape.turn < 0 else shape.turn * span_ms
        end = shape.next2 if level - 2 in ends else shape.next if level - 1 in ends else 1.0
        for i in range(first, min(last, taken_from)):
            x = onsets_ms[i] - first_ms
            if x < turn_ms:
                found[i] = start * (1 - x / turn_ms) ** power
            elif x > turn_ms:
                found[i] = end * ((x - turn_ms) / (span_ms - turn_ms)) ** power
        if last < taken_from:
            found[last] = end * shape.last
        taken_from = first
    return found
