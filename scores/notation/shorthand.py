"""Notation that stands for other notes than it shows: bar and beat repeats, and string harmonics."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from scores.limits import MAX_NOTES, check_count
from scores.notation.instruments import has_two_staves
from scores.notation.markings import stems_of
from scores.notation.page import SAME_Q, Head, Page, Sign

# From the semitones between a stopped note and the place touched above it, to those by which it is raised.
_HARMONICS = {12: 12, 7: 19, 19: 19, 5: 24, 24: 24, 4: 28, 9: 28, 16: 28, 3: 31}


def write_out_repeated_bars(page: Page, path: Path) -> None:
    """Fill in the notes under each bar or beat repeat, unless the file has written them out itself."""
    signs = [sign for sign in page.signs if sign.kind in ("repeat-bars", "repeat-beats")]
    if not signs:
        return
    measures: defaultdict[tuple[int, int], list[Head]] = defaultdict(list)
    for head in page.heads:
        measures[head.part, head.place[0]].append(head)
    for sign in sorted(signs, key=lambda sign: sign.place):
        index, start_q = sign.place
        stop_q = start_q + sign.span_q if sign.kind == "repeat-beats" else float("inf")
        here = measures[sign.part, index]
        if any(_covers(sign, head) and start_q - SAME_Q < head.place[1] < stop_q - SAME_Q for head in here):
            continue
        source, shift_q = index - round(sign.value), 0.0
        if sign.kind == "repeat-beats":
            source, shift_q = index, sign.value
            if start_q < sign.value - SAME_Q and index:
                source, shift_q = index - 1, sign.value - page.measures[index - 1].length_q
        copies = [
            replace(head, place=(index, round(head.place[1] + shift_q, 9)), syllables=())
            for head in measures[sign.part, source]
            if _covers(sign, head) and start_q - SAME_Q < head.place[1] + shift_q < stop_q - SAME_Q
        ]
        here += copies
        page.heads += copies
        check_count(path, len(page.heads), MAX_NOTES, "notes")


def _covers(sign: Sign, head: Head) -> bool:
    """Tell whether a repeat sign is on a head's staff, and in its voice if the label names one."""
    return sign.staff in (None, head.staff) and sign.label in ("", str(head.voice))


def sound_harmonics(page: Page) -> None:
    """Turn a stopped note and the diamond above it into the one note that they sound."""
    if not any(head.harmonic for head in page.heads):
        return
    heads: list[Head] = []
    for stem in stems_of(page.heads):
        touched = [head for head in stem if head.harmonic == "touched"]
        if not touched or touched[0].drum or has_two_staves(page.parts[stem[0].part].program):
            heads += stem
            continue
        stopped = [head for head in stem if not head.harmonic]
        sounding = [head for head in stem if head.harmonic == "sounding"]
        pairs = list(zip(*(sorted(some, key=lambda h: h.pitch) for some in (stopped, touched)), strict=False))
        if not sounding and pairs and all(high.pitch - low.pitch in _HARMONICS for low, high in pairs):
            for low, high in pairs:
                low.transposition += _HARMONICS[high.pitch - low.pitch]
            sounding = stopped
        if not sounding:
            page.remark(stem[0].place[0], "natural harmonics are played at the pitch that is touched")
        for position, head in enumerate(sounding):
            head.in_chord, head.marks = position > 0, head.marks | stem[0].marks
            head.slur_starts, head.slur_ends = stem[0].slur_starts, stem[0].slur_ends
        heads += sounding or stem
    page.heads = heads
