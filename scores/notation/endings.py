"""Numbered endings: which measures lie under each bracket, and on which passes."""

import re
from dataclasses import dataclass

from scores.notation.page import MAX_TEXT, Measure


@dataclass(frozen=True)
class Bracket:
    """One of a set of endings."""

    first: int
    last: int
    passes: frozenset[int]
    final_pass: int  # of the whole set
    set_first: int  # the set's first measure
    set_last: int
    by_jump: bool  # there is no repeat sign, and a D.C. or D.S. brings the second pass


def ending_passes(text: str) -> frozenset[int]:
    """Return the passes in a bracket's label, such as "1, 2" or "1.-3."."""
    spans = re.findall(r"(\d{1,3})(?:\.?\s*[-–]\s*(\d{1,3}))?", text[:MAX_TEXT])
    return frozenset(n for first, last in spans for n in range(int(first), int(last or first) + 1))


def brackets_of(measures: list[Measure], jumps: dict[int, int]) -> dict[int, Bracket]:
    """Return the ending that each measure is under, mending brackets that are unclosed or misnumbered."""
    firsts = [index for index, measure in enumerate(measures) if measure.ending is not None]
    sets: list[list[tuple[int, int]]] = []
    for first, following in zip(firsts, [*firsts[1:], len(measures)], strict=False):
        span = (first, _bracket_last(measures, first, following))
        if sets and sets[-1][-1][1] == first - 1:
            sets[-1].append(span)
        else:
            sets.append([span])
    brackets: dict[int, Bracket] = {}
    for spans in sets:
        set_first, set_last = spans[0][0], spans[-1][1]
        by_jump = not any(measures[last].repeat_times for _, last in spans)
        if by_jump and not any(target < set_first <= jump for jump, target in jumps.items()):
            continue  # with nothing to choose between them, they are played as they come
        passes = [measures[first].ending or frozenset() for first, _ in spans]
        numbers = sorted(number for some in passes for number in some)
        if numbers != list(range(1, len(numbers) + 1)) or not all(passes):
            passes = [frozenset({number}) for number in range(1, len(spans) + 1)]
        final = max(map(max, passes))
        # A lone first ending leaves its second unmarked, unless the piece ends with it.
        final += len(spans) == 1 and (final == 1 or set_last + 1 < len(measures))
        for (first, last), some in zip(spans, passes, strict=True):
            bracket = Bracket(first, last, some, final, set_first, set_last, by_jump)
            brackets |= dict.fromkeys(range(first, last + 1), bracket)
    return brackets


def _bracket_last(measures: list[Measure], first: int, following: int) -> int:
    stop = next((bar for bar in range(first, following) if measures[bar].ending_stop), None)
    for bar in range(first, following):
        if bar > first and measures[bar].repeat_start:
            break
        if measures[bar].repeat_times:
            # A bracket may be drawn shorter than its ending, which runs on to the repeat sign.
            runs_on = 1 in (measures[first].ending or ()) or (
                bar + 1 == following < len(measures) and 1 not in (measures[following].ending or ())
            )
            return bar if runs_on or (stop is not None and bar <= stop) else stop or first
    return stop or first
