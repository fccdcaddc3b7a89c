"""Dividing a bar where a repeat sign, a segno or a "Fine" stands inside it."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace

from scores.clock import meter_q
from scores.notation.form import jump_in
from scores.notation.page import SAME_Q, Head, Measure, Page, Place, Sign

# At a division these close the part before it; all else opens the part after.
_CLOSING = ("fine", "to-coda", "da-capo", "dal-segno", "hairpin-end", "dashes-end")


def divide_bars(page: Page) -> None:
    _move_to_measures(page)
    cuts = _cuts(page)
    if not cuts:
        return
    measures: list[Measure] = []
    firsts = []  # each old measure's new index
    for index, measure in enumerate(page.measures):
        firsts.append(len(measures))
        measures += _pieces(measure, cuts[index]) if index in cuts else [measure]
    starts_q = {index: [0.0, *sorted(lines)] for index, lines in cuts.items()}

    def moved(place: Place, closing: bool) -> Place:
        index, offset_q = place
        if index not in starts_q:
            return firsts[index], offset_q
        piece = max(bisect_right(starts_q[index], offset_q + (-SAME_Q if closing else SAME_Q)) - 1, 0)
        return firsts[index] + piece, max(round(offset_q - starts_q[index][piece], 9), 0.0)

    for head in page.heads:
        head.place = moved(head.place, False)
    for sign in page.signs:
        sign.place = moved(sign.place, _kind(sign) in _CLOSING)
    ends = [*firsts[1:], len(measures)]
    page.orders = {
        firsts[first]: [new for index in order for new in range(firsts[index], ends[index])]
        for first, order in page.orders.items()
    }
    page.remarks = {text: firsts[min(index, len(firsts) - 1)] for text, index in page.remarks.items()}
    page.measures = measures


def _move_to_measures(page: Page) -> None:
    """A repeat sign that is given as a sign may yet stand at the start or end of its bar."""
    for sign in (sign for sign in page.signs if sign.kind == "bar-line"):
        index, offset_q = sign.place
        if offset_q >= page.measures[index].length_q - SAME_Q:
            index += 1
        elif offset_q > SAME_Q:
            continue
        if sign.value and index:
            page.measures[index - 1].repeat_times = round(sign.value)
        if sign.label == "start" and index < len(page.measures):
            page.measures[index].repeat_start = True


def _kind(sign: Sign) -> str | None:
    return jump_in(sign.text) if sign.kind == "words" else sign.kind


def _cuts(page: Page) -> dict[int, dict[float, list[Sign]]]:
    """Return, by measure and offset, each division with the bar lines that stand there."""
    inside = [
        sign
        for sign in page.signs
        if SAME_Q < sign.place[1] < page.measures[sign.place[0]].length_q - SAME_Q
        and _kind(sign) in ("bar-line", "segno", "coda", "fine", "to-coda")
    ]
    heads: dict[int, list[Head]] = {sign.place[0]: [] for sign in inside}
    for head in page.heads if inside else ():
        if head.place[0] in heads:
            heads[head.place[0]].append(head)
    pickup_q = page.measures[0].length_q % meter_q(page.meters()[0])
    cuts: defaultdict[int, dict[float, list[Sign]]] = defaultdict(dict)
    for sign in inside:
        index, offset_q = sign.place
        if sign.kind == "bar-line":
            cuts[index].setdefault(round(offset_q, 9), []).append(sign)
        elif _is_meant_exactly(sign, heads[index], page.measures[index].length_q - offset_q, pickup_q):
            cuts[index].setdefault(round(offset_q, 9), [])
    return cuts


def _is_meant_exactly(sign: Sign, heads: list[Head], rest_q: float, pickup_q: float) -> bool:
    """Tell a sign that divides its bar from one that is merely printed a little before the bar line."""
    offset_q = sign.place[1]
    before = [head for head in heads if head.place[1] < offset_q - SAME_Q]
    ends_q = [head.place[1] + head.length_q for head in before]
    if len(before) == len(heads) or any(end_q > offset_q + SAME_Q for end_q in ends_q):
        return False
    if sign.label or sign.kind == "segno":  # a label comes from a playback setting
        return True
    held = any("fermata" in head.marks for head in before)
    return _kind(sign) == "fine" and bool(before) and (held or abs(rest_q - pickup_q) < SAME_Q)


def _pieces(measure: Measure, cuts: dict[float, list[Sign]]) -> list[Measure]:
    pieces, start_q = [replace(measure)], 0.0
    for offset_q, lines in sorted(cuts.items()):
        before = pieces[-1]
        starts = any(line.label == "start" for line in lines)
        pieces.append(
            replace(before, meter=None, ending=None, movement=None, repeat_start=starts, continues=True)
        )
        before.length_q, start_q = offset_q - start_q, offset_q
        before.repeat_times = max((round(line.value) for line in lines), default=0)
        before.ending_stop = before.double_bar = False
    pieces[-1].length_q = measure.length_q - start_q
    return pieces
