"""What follows from a whole ABC tune: its players, its bar numbers and the order of its parts."""

import re
from bisect import bisect_right
from collections import defaultdict
from pathlib import Path

from scores.abc.voice import Voice
from scores.clock import meter_q
from scores.limits import MAX_BARS, check_count
from scores.notation.form import playing_order
from scores.notation.instruments import program_by_name
from scores.notation.page import SAME_Q, Page, Part, key_sign


def seat_voices(page: Page, voices: dict[str, Voice], layout: str) -> None:
    """Put the voices on the page. Those in braces in the %%score `layout` are one player's staves."""
    seats: dict[str, tuple[str, int]] = {}  # the player and the staff
    for braced in re.findall(r"\{([^{}]*)\}", layout):
        for staff, names in enumerate(re.findall(r"\([^()]*\)|[^\s()|]+", braced), 1):
            seats |= dict.fromkeys(names.strip("()").split(), (f"{{{braced}", staff))
    parts: dict[str, int] = {}
    for name, voice in voices.items():
        player, staff = seats.get(name, (name, 1))
        if player not in parts:
            parts[player] = len(page.parts)
            page.parts.append(
                Part(name=voice.name, program=voice.settings.program or program_by_name(voice.name))
            )
        for head in voice.heads:
            head.part, head.staff = parts[player], staff
        semitones = voice.heads[0].transposition if voice.heads else 0
        for sign in voice.signs:
            sign.part, sign.staff = parts[player], staff
            if sign.kind == "key":
                sign.value = key_sign(
                    round(sign.value), 0, sign.place, (round(7 * semitones / 12), semitones)
                ).value
        page.heads += voice.heads
        page.signs += voice.signs
    last = len(page.measures) - 1
    page.heads = [head for head in page.heads if head.place[0] <= last]
    for sign in page.signs:
        if sign.place[0] > last:
            sign.place = (last, page.measures[last].length_q)


def number_measures(page: Page) -> None:
    """Number the bars. A pickup is 0, and two short measures that make one bar share its number."""
    number, missing_q = 0, 0.0
    for index, (measure, meter) in enumerate(zip(page.measures, page.meters(), strict=True)):
        short_q = meter_q(meter) - measure.length_q
        measure.continues = (
            short_q > SAME_Q and abs(measure.length_q - missing_q) < SAME_Q and measure.ending is None
        )
        pickup = index == 0 and short_q > SAME_Q and measure.meter is not None and len(page.measures) > 1
        number += not (measure.continues or pickup)
        measure.number, missing_q = number, 0.0 if measure.continues or pickup else short_q


def order_parts(page: Page, order: list[str], labels: dict[int, str], path: Path) -> None:
    """Play the parts, each with its own repeats, in the order that the header gives."""
    if not (order and labels):
        return
    starts = sorted(labels)
    played: defaultdict[str | None, list[int]] = defaultdict(list)
    for index in playing_order(page, path):
        position = bisect_right(starts, index) - 1
        played[labels[starts[position]] if position >= 0 else None].append(index)
    if not all(label in played for label in order):
        page.remark(0, "P: names a part that the tune does not have, so it is played as printed")
        return
    check_count(path, sum(len(played[label]) for label in order), MAX_BARS, "bars, with its repeats played")
    page.orders[0] = [index for label in (None, *order) for index in played[label]]
