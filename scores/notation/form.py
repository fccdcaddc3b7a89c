"""The order in which measures are played: repeats, endings, da capo, dal segno, coda and fine."""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from scores.errors import ScoreWarning
from scores.limits import MAX_BARS, check_count
from scores.notation.page import Measure, Page, SignKind
from scores.notation.tempo_words import simplified

_JUMP_WORDS: dict[SignKind, re.Pattern[str]] = {
    "da-capo": re.compile(r"(?<!senza )\b(?:d c|da capo)\b|^dc\b"),
    "dal-segno": re.compile(r"\b(?:d s|dal segno)\b|^ds\b"),
    "to-coda": re.compile(r"^(?:to|al|alla|zur) coda$"),
    "coda": re.compile(r"^coda$"),
    "fine": re.compile(r"^(?:fine|fin|ende)$"),
}

Signposts = defaultdict[SignKind, dict[int, str]]  # for each kind, its measures and their labels


@dataclass(frozen=True)
class _Bracket:
    """One of a set of endings."""

    first: int
    last: int
    passes: frozenset[int]
    final_pass: int  # of the whole set
    set_last: int  # the set's last measure


def jump_in(text: str) -> SignKind | None:
    text = simplified(text)
    return next((kind for kind, pattern in _JUMP_WORDS.items() if pattern.search(text)), None)


def playing_order(page: Page, path: Path) -> list[int]:
    """Return the indexes of the measures as they are played. Every measure is among them."""
    order = _walk(page.measures, _brackets(page.measures), _signposts(page), path)
    if missed := set(range(len(page.measures))) - set(order):
        number = page.measures[min(missed)].number
        message = f"{path}: the repeats and jumps never reach bar {number}, so it is played straight through"
        warnings.warn(message, ScoreWarning, stacklevel=2)
        return list(range(len(page.measures)))
    return order


def _walk(measures: list[Measure], brackets: dict[int, _Bracket], posts: Signposts, path: Path) -> list[int]:
    order: list[int] = []
    index, start, turn = 0, 0, 1
    jumped_from: int | None = None  # set on the way back from a D.C. or D.S., where repeats are not taken
    taken: set[int] = set()
    while index < len(measures):
        measure, bracket = measures[index], brackets.get(index)
        if (
            bracket
            and start < index == bracket.first
            and ((turn if jumped_from is None else bracket.final_pass) not in bracket.passes)
        ):
            index = bracket.last + 1
            if index > bracket.set_last:
                start, turn = index, 1
            continue
        if measure.repeat_start and index != start:
            start, turn = index, 1
        if bracket and start >= bracket.first:
            bracket = None  # a new repeat has begun inside it
        order.append(index)
        check_count(path, len(order), MAX_BARS, "bars, with its repeats played")
        times = bracket.final_pass if bracket else measure.repeat_times
        if jumped_from is None and measure.repeat_times and turn < times:
            index, turn = start, turn + 1
            continue
        following = index + 1
        if jumped_from is not None:
            if index in posts["to-coda"] or index in posts["fine"] or index == jumped_from:
                following = _after_return(posts, index, jumped_from)
                jumped_from, start, turn = None, following, 1
        elif index not in taken and (target := _jump_target(measures, posts, index)) is not None:
            taken.add(index)
            jumped_from, following, start = index, target, target
        elif index == bracket.last if bracket else measure.repeat_times:
            following = bracket.set_last + 1 if bracket and turn >= bracket.final_pass else following
            start, turn = following, 1
        if jumped_from is not None and following > jumped_from:
            jumped_from, start, turn = None, following, 1
        index = following
    return order


def _jump_target(measures: list[Measure], posts: Signposts, index: int) -> int | None:
    if index in posts["dal-segno"]:
        earlier = [bar for bar in sorted(posts["segno"]) if bar <= index]
        named = [bar for bar in earlier if posts["segno"][bar] == posts["dal-segno"][index]]
        return (named or earlier or [0])[-1]
    if index in posts["da-capo"]:
        # In a file of several movements, the bar numbers start again with each.
        restarts = (
            bar for bar in range(index, 0, -1) if measures[bar].number <= 1 < measures[bar - 1].number
        )
        fine = max((bar for bar in posts["fine"] if bar < index), default=index)
        return next((bar for bar in restarts if bar <= fine), 0)
    return None


def _after_return(posts: Signposts, index: int, jumped_from: int) -> int:
    """Return where to go on from: the coda, or else whatever follows the jump."""
    codas = [bar for bar in sorted(posts["coda"]) if bar > jumped_from]
    return codas[0] if codas and index in posts["to-coda"] else jumped_from + 1


def _signposts(page: Page) -> Signposts:
    posts: Signposts = defaultdict(dict)
    for sign in page.signs:
        kind = jump_in(sign.text) if sign.kind == "words" else sign.kind
        index, offset_q = sign.place
        if kind in ("segno", "coda") and offset_q >= page.measures[index].length_q:
            index += 1
        if kind and (sign.label or index not in posts[kind]):
            posts[kind][index] = sign.label
    jumps = [*posts["da-capo"], *posts["dal-segno"]]
    if jumps and not posts["to-coda"]:
        # Of two coda signs, the one before the jump shows where to leave.
        starts = {sign.place[0] for sign in page.signs if sign.kind == "coda" and sign.place[1] > 0}
        for index in [bar for bar in posts["coda"] if bar <= min(jumps)]:
            posts["to-coda"][index if index in starts else index - 1] = ""
    if posts["to-coda"] and posts["fine"]:
        # A "Fine" at the end of the coda is no place to stop on the way there.
        posts["fine"] = {bar: "" for bar in posts["fine"] if bar <= max(jumps, default=0)}
    return posts


def _brackets(measures: list[Measure]) -> dict[int, _Bracket]:
    """Return the ending that each measure is under, mending brackets that are unclosed or misnumbered."""
    firsts = [index for index, measure in enumerate(measures) if measure.ending is not None]
    sets: list[list[tuple[int, int]]] = []
    for first, following in zip(firsts, [*firsts[1:], len(measures)], strict=False):
        span = (first, _bracket_last(measures, first, following))
        if sets and sets[-1][-1][1] == first - 1:
            sets[-1].append(span)
        else:
            sets.append([span])
    brackets: dict[int, _Bracket] = {}
    for spans in sets:
        if not any(measures[last].repeat_times for _, last in spans):
            continue  # with no repeat sign to choose between them, they are played as they come
        passes = [measures[first].ending or frozenset() for first, _ in spans]
        numbers = sorted(number for some in passes for number in some)
        if numbers != list(range(1, len(numbers) + 1)) or not all(passes):
            passes = [frozenset({number}) for number in range(1, len(spans) + 1)]
        set_last = spans[-1][1]
        final = max(map(max, passes))
        # A lone first ending leaves its second unmarked, unless the piece ends with it.
        final += len(spans) == 1 and (final == 1 or set_last + 1 < len(measures))
        for (first, last), some in zip(spans, passes, strict=True):
            brackets |= dict.fromkeys(range(first, last + 1), _Bracket(first, last, some, final, set_last))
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
