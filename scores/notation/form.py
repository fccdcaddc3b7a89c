"""The order in which measures are played: repeats, endings, da capo, dal segno, coda and fine."""

import re
from bisect import bisect_right
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

from scores.limits import MAX_BARS, check_count
from scores.notation.endings import Bracket, brackets_of
from scores.notation.page import Measure, Page, Sign, SignKind
from scores.notation.tempo_words import simplified

_JUMP_WORDS: dict[SignKind, re.Pattern[str]] = {
    "dal-segno": re.compile(r"\b(?:d s|dal segno)\b|^ds\b"),
    "da-capo": re.compile(r"(?<!senza )\b(?:d c|da capo)\b|^dc\b"),
    "to-coda": re.compile(r"^(?:to|al|alla|zur) coda$"),
    "coda": re.compile(r"^coda$"),
    "fine": re.compile(r"^(?:fine|fin|ende)$"),
}
_TO_THE_SIGN = re.compile(r"\bal (?:segno|s)\b")
_WITH_REPEATS = re.compile(r"\b(?:con (?:le |la )?r[ei]p|with repeat|mit wiederholung|avec (?:les )?reprise)")

Signposts = defaultdict[str, dict[int, str]]  # for each kind, its measures and their labels


@lru_cache(maxsize=1024)
def jump_in(text: str) -> SignKind | None:
    text = simplified(text)
    return next((kind for kind, pattern in _JUMP_WORDS.items() if pattern.search(text)), None)


def playing_order(page: Page, path: Path) -> list[int]:
    """Return the indexes of the measures as they are played."""
    movements = page.movements()
    starts = [movement.start for movement in movements]
    signs: defaultdict[int, list[Sign]] = defaultdict(list)
    for sign in page.signs:
        signs[starts[bisect_right(starts, sign.place[0]) - 1]].append(sign)
    order: list[int] = []
    for first, movement in zip(starts, movements, strict=True):
        measures = page.measures[first : movement.stop]
        played = page.orders.get(first) or [
            first + index for index in _walk(measures, _signposts(measures, signs[first], first), path)
        ]
        if (missed := set(movement) - set(played)) and first in page.orders:
            page.remark(min(missed), "the file's list of sections leaves this one out")
        elif missed:
            page.remark(
                min(missed), "the repeats and jumps never come here, so it is played straight through"
            )
            played = list(movement)
        order += played
        check_count(path, len(order), MAX_BARS, "bars, with its repeats played")
    return order


def _walk(measures: list[Measure], posts: Signposts, path: Path) -> list[int]:
    jumps = {
        index: _jump_target(measures, posts, index) for index in (*posts["da-capo"], *posts["dal-segno"])
    }
    brackets = brackets_of(measures, jumps)
    # Whether the repeat that each measure leads to is taken after a jump too.
    again = [False] * (len(measures) + 1)
    for index, measure in reversed(list(enumerate(measures))):
        again[index] = measure.repeats_after_jump if measure.repeat_times else again[index + 1]
    order: list[int] = []
    index, start, turn = 0, 0, 1
    jumped_from: int | None = None  # set on the way back from a D.C. or D.S.
    while index < len(measures):
        measure, bracket = measures[index], brackets.get(index)
        repeating = (
            jumped_from is None
            or jumped_from in posts["with-repeats"]
            or again[bracket.set_first if bracket else index]
        )
        if (
            bracket
            and start < index == bracket.first
            and _is_skipped(bracket, turn, repeating, jumped_from is not None)
        ):
            index = bracket.last + 1
            if index > bracket.set_last and not bracket.by_jump:
                start, turn = index, 1
            continue
        if measure.repeat_start and index != start:
            start, turn = index, 1
        if bracket and start >= bracket.first:
            bracket = None  # a new repeat has begun inside it
        order.append(index)
        check_count(path, len(order), MAX_BARS, "bars, with its repeats played")
        times = bracket.final_pass if bracket else measure.repeat_times
        if repeating and measure.repeat_times and turn < times:
            index, turn = start, turn + 1
            continue
        following = index + 1
        if jumped_from is not None and (
            index in posts["to-coda"] or index in posts["fine"] or index == jumped_from
        ):
            following = _after_return(posts, index, jumped_from)
            jumped_from, start, turn = None, following, 1
        elif jumped_from is None and index in jumps:
            jumped_from, following = index, jumps.pop(index)
            start, turn = following, 1
        elif repeating and (index == bracket.last if bracket else measure.repeat_times):
            if bracket and (turn >= bracket.final_pass or bracket.by_jump):
                following = bracket.set_last + 1
            start, turn = following, 1
        if jumped_from is not None and following > jumped_from:
            jumped_from, start, turn = None, following, 1
        index = following
    return order


def _is_skipped(bracket: Bracket, turn: int, repeating: bool, jumped: bool) -> bool:
    last_time = jumped if bracket.by_jump else not repeating
    return (bracket.final_pass if last_time else turn) not in bracket.passes


def _jump_target(measures: list[Measure], posts: Signposts, index: int) -> int:
    if index in posts["dal-segno"]:
        earlier = [bar for bar in sorted(posts["segno"]) if bar <= index]
        named = [bar for bar in earlier if posts["segno"][bar] == posts["dal-segno"][index]]
        return (named or earlier or [0])[-1]
    # In a file of several pieces, the bar numbers start again with each.
    restarts = (bar for bar in range(index, 0, -1) if measures[bar].number <= 1 < measures[bar - 1].number)
    fine = max((bar for bar in posts["fine"] if bar < index), default=index)
    return next((bar for bar in restarts if bar <= fine), 0)


def _after_return(posts: Signposts, index: int, jumped_from: int) -> int:
    """Return where to go on from: the coda, or else whatever follows the jump."""
    codas = [bar for bar in sorted(posts["coda"]) if bar > jumped_from]
    return codas[0] if codas and index in posts["to-coda"] else jumped_from + 1


def _signposts(measures: list[Measure], signs: list[Sign], first: int) -> Signposts:
    """Return the signs of form in a movement, whose `first` measure counts as 0."""
    posts: Signposts = defaultdict(dict)
    for sign in signs:
        kind = jump_in(sign.text) if sign.kind == "words" else sign.kind
        index, offset_q = sign.place[0] - first, sign.place[1]
        if kind in ("segno", "coda") and offset_q >= measures[index].length_q:
            index += 1
        if kind and (sign.label or index not in posts[kind]):
            posts[kind][index] = sign.label
        if sign.kind == "words" and _WITH_REPEATS.search(simplified(sign.text)):
            posts["with-repeats"][index] = ""
        if kind == "da-capo" and _TO_THE_SIGN.search(simplified(sign.text)):
            posts["to-the-sign"][index] = ""
    jumps = [*posts["da-capo"], *posts["dal-segno"]]
    for jump in posts["to-the-sign"]:
        if stop := max((bar for bar in posts["segno"] if bar <= jump), default=0):
            if any(stop <= bar <= jump for bar in posts["fine"]):  # then the sign is where to start again
                posts["dal-segno"][jump] = ""
            else:
                posts["to-coda" if any(bar > jump for bar in posts["coda"]) else "fine"][stop - 1] = ""
    if jumps and not posts["to-coda"]:
        # Of two coda signs, the one before the jump shows where to leave.
        starts = {sign.place[0] - first for sign in signs if sign.kind == "coda" and sign.place[1] > 0}
        for index in [bar for bar in posts["coda"] if bar <= min(jumps)]:
            posts["to-coda"][index if index in starts else index - 1] = ""
    if posts["to-coda"] and posts["fine"]:
        # A "Fine" at the end of the coda is no place to stop on the way there.
        posts["fine"] = {bar: "" for bar in posts["fine"] if bar <= max(jumps, default=0)}
    return posts
