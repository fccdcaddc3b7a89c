"""What the answers add up to."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import correlation, fmean, stdev

from sequencer.outputs.output import NONE
from tui.listening.answers import Answer
from tui.listening.trials import AB, CHOICE, EMOTION, EXPRESSIONS, LEADS, LEVER

_NAME = 24
_FEWEST_FOR_R = 3


def summarise(answers: Sequence[Answer]) -> Iterator[str]:
    listeners = len({answer.listener for answer in answers})
    yield f"{_counted(len(answers), 'answer')} from {_counted(listeners, 'listener')}"
    if silent := sum(answer.output.lower() == NONE for answer in answers):
        yield f"{silent} of them were given with no sound (--out none)"
    for test, describe in ((LEVER, _lever), (CHOICE, _choice), (EMOTION, _confusion), (AB, _preferences)):
        if own := [answer for answer in answers if answer.test == test]:
            yield ""
            yield from describe(own)


def _lever(answers: Sequence[Answer]) -> Iterator[str]:
    yield "Melody lead, part one: the lever (mean ± standard deviation)"
    yield f"{'':{_NAME}}{'n':>4}{'tempo':>14}{'lead':>14}"
    for name, own in _by_piece(answers):
        yield f"{name}{len(own):4}{_spread([a.tempo for a in own]):>14}{_spread([a.lead for a in own]):>14}"
    yield f"Correlation of tempo with lead: {_correlation(answers)}"
    yield f"Where the lead was above 0: {_correlation([a for a in answers if (a.lead or 0) > 0])}"


def _choice(answers: Sequence[Answer]) -> Iterator[str]:
    yield "Melody lead, part two: the choice (times chosen)"
    heads = "".join(f"{f'lead {lead:g}':>8}" for lead in LEADS.values())
    yield f"{'':{_NAME}}{'tempo':>14}{'lead':>14}{heads}"
    for name, own in _by_piece(answers):
        counts = "".join(f"{sum(answer.answer == word for answer in own):8}" for word in LEADS)
        yield f"{name}{_spread([a.tempo for a in own]):>14}{_spread([a.lead for a in own]):>14}{counts}"
    yield f"Correlation of tempo with lead: {_correlation(answers)}"


def _confusion(answers: Sequence[Answer]) -> Iterator[str]:
    counts = Counter((answer.condition, answer.answer) for answer in answers)
    yield "Emotions: confusion matrix (rows as played, columns as heard)"
    yield " " * 14 + "".join(f"{name[:7]:>9}" for name in EXPRESSIONS)
    for played in EXPRESSIONS:
        yield f"{played:14}" + "".join(f"{counts[played, heard]:9}" for heard in EXPRESSIONS)
    right = sum(counts[name, name] for name in EXPRESSIONS)
    share, chance = right / len(answers), 1 / len(EXPRESSIONS)
    yield f"Heard as played: {right} of {len(answers)} ({share:.0%}; guessing gives {chance:.0%})"


def _preferences(answers: Sequence[Answer]) -> Iterator[str]:
    wins = Counter((answer.answer, answer.rejected) for answer in answers)
    yield "Palettes, A against B (times preferred, and a two-sided sign test)"
    for one, other in sorted({(min(pair), max(pair)) for pair in wins}):
        won, lost = wins[one, other], wins[other, one]
        tail = sum(math.comb(won + lost, count) for count in range(min(won, lost) + 1))
        yield f"{one} {won}, {other} {lost}; p = {min(1, 2 * tail / 2 ** (won + lost)):.2g}"


def _by_piece(answers: Sequence[Answer]) -> Iterator[tuple[str, Sequence[Answer]]]:
    for piece in sorted({answer.piece for answer in answers}):
        yield f"{piece[-_NAME:]:{_NAME}}", [answer for answer in answers if answer.piece == piece]
    yield f"{'all':{_NAME}}", answers


def _spread(values: Sequence[float | None]) -> str:
    known = [value for value in values if value is not None]
    return f"{fmean(known):z.2f} " + (f"± {stdev(known):.2f}" if len(known) > 1 else " " * 6)


def _correlation(answers: Sequence[Answer]) -> str:
    tempos, leads = [a.tempo or 0 for a in answers], [a.lead or 0 for a in answers]
    if len(answers) < _FEWEST_FOR_R:
        return "too few answers"
    if len(set(tempos)) == 1 or len(set(leads)) == 1:
        return "none, since one of them never changed"
    return f"r = {correlation(tempos, leads):z.2f} (n = {len(answers)})"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
