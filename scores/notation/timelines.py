"""A page from partitura's parts alone, for the formats where we take what it gives."""

from bisect import bisect_right
from pathlib import Path
from typing import Any

from scores.clock import meter_q
from scores.errors import ScoreError
from scores.limits import MAX_BARS, check_count
from scores.notation import library
from scores.notation.instruments import program_by_name
from scores.notation.page import STEPS, Head, Measure, Page, Part, Sign
from scores.notation.tempo_words import MAX_QPM, MIN_QPM
from scores.text import one_line


def page_from(instruments: list[list[Any]], path: Path) -> tuple[Page, dict[str, Any]]:
    """Return the page of instruments that each have a timeline for a staff, and partitura's notes by id."""
    page = Page()
    notes: dict[str, Any] = {}
    for part, staves in enumerate(instruments):
        name = one_line(str(staves[0].part_name or getattr(staves[0].parent, "group_name", "") or ""))
        page.parts.append(Part(name=name, program=program_by_name(name)))
        for staff, timeline in enumerate(staves, 1):
            notes |= _read_timeline(page, timeline, part, staff if len(staves) > 1 else None, path)
    if not page.heads:
        raise ScoreError(f"{path}: partitura finds no notes in it")
    for measure, meter in zip(page.measures, page.meters(), strict=True):
        measure.length_q = measure.length_q or meter_q(meter)
    return page, notes


def _read_timeline(page: Page, timeline: Any, part: int, staff: int | None, path: Path) -> dict[str, Any]:
    things = list(library.starting(timeline))
    measures = [m for m in things if type(m).__name__ == "Measure" and m.end and m.end.t > m.start.t]
    check_count(path, len(measures), MAX_BARS, "bars")
    for index, measure in enumerate(measures):
        if index == len(page.measures):
            printed = str(measure.name)
            following = page.measures[-1].number + 1 if index else 1
            page.measures.append(Measure(number=int(printed[:6]) if printed.isdecimal() else following))
        length_q = library.span_q(measure.start, measure.end)
        page.measures[index].length_q = max(page.measures[index].length_q, length_q)
    starts = [measure.start.t for measure in measures]
    heads: dict[Any, Head] = {}
    sharps = 0
    for thing in sorted(
        things if measures else (), key=lambda thing: (thing.start.t, hasattr(thing, "step"))
    ):
        index = max(bisect_right(starts, thing.start.t) - 1, 0)
        place = (index, library.span_q(measures[index].start, thing.start))
        match type(thing).__name__:
            case "Note" | "GraceNote" as kind:
                head = Head(id=one_line(thing.id or ""), part=part, sharps=sharps, grace=kind == "GraceNote")
                if thing.step.upper() not in tuple(STEPS):
                    number = page.measures[index].number
                    raise ScoreError(f"{path}: bar {number}: {thing.step[:30]!r} is no note name from A to G")
                library.take_note(head, thing, index, measures[index])
                head.length_q *= not head.grace
                head.tied = thing.tie_next is not None
                if staff:
                    head.staff, head.voice = staff, 100 * staff + head.voice
                heads[thing] = head
            case "TimeSignature":
                if not (0 < thing.beats < 1000 and 0 < thing.beat_type <= 1024):
                    raise ScoreError(f"{path}: {thing.beats}/{thing.beat_type} is no meter")
                page.measures[index].meter = (int(thing.beats), int(thing.beat_type))
            case "KeySignature":
                sharps = max(min(int(thing.fifths), 7), -7)
                page.signs.append(Sign(kind="key", part=part, place=place, value=sharps))
            case "Tempo":
                page.signs.append(Sign(kind="metronome", place=place, value=checked_qpm(thing.bpm, path)))
    for number, slur in enumerate(thing for thing in things if type(thing).__name__ == "Slur"):
        if slur.start_note in heads and slur.end_note in heads:
            heads[slur.start_note].slur_starts += (f"{staff}.{number}",)
            heads[slur.end_note].slur_ends += (f"{staff}.{number}",)
    page.heads += heads.values()
    return {head.id: note for note, head in heads.items()}


def checked_qpm(written: str | float, path: Path) -> float:
    try:
        if MIN_QPM <= float(written) <= MAX_QPM:
            return float(written)
    except ValueError:
        pass
    raise ScoreError(f"{path}: the tempo {written!r} is not a number from {MIN_QPM} to {MAX_QPM:,}")
