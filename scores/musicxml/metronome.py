"""MusicXML's metronome marks: a rate, a change of beat, or a rhythm to swing."""

import re
from collections.abc import Iterator

from scores.notation.page import NOTE_VALUES_Q, Sign, dotted
from scores.notation.tempo_words import MAX_QPM, MIN_QPM
from scores.xml.document import Element
from scores.xml.values import BadValue, child_number, words

_NUMBER = re.compile(r"(?<![\d.,])-?\d+(?:[.,]\d+)?(?:e\d+)?|\b(?:nan|inf)", re.IGNORECASE)


def note_symbol(name: str) -> str:
    """Return a SMuFL glyph such as "metNoteQuarterUp" as text, or nothing if it is no note."""
    if found := re.fullmatch(r"(?:metN|n)ote(Whole|Half|Quarter|8th|16th)(?:Up|Down)?", name):
        return {"Quarter": "♩", "8th": "♪"}.get(found[1], f"[{found[1].lower()}]")
    return "." if name.lower().endswith("augmentationdot") else ""


def metronome_signs(mark: Element) -> Iterator[Sign]:
    if mark.find("metronome-relation") is not None:
        yield from _relation(mark)
        return
    units_q: list[float] = []
    dot_q = 0.0
    for child in mark:
        if child.tag == "beat-unit":
            dot_q = NOTE_VALUES_Q.get(words(child), 1.0)
            units_q.append(dot_q)
        elif child.tag == "beat-unit-dot" and units_q:
            dot_q /= 2
            units_q[-1] += dot_q
        elif child.tag == "beat-unit-tied" and units_q:
            units_q[-1] += _value_q(child, "beat-unit", "beat-unit-dot")
    written = words(mark.find("per-minute"))
    rates = [float(rate.replace(",", ".")) for rate in _NUMBER.findall(written)[:2]]
    if units_q and rates:
        qpm = units_q[0] * sum(rates) / len(rates)  # the middle of a range such as 60-72
        if qpm and not MIN_QPM <= qpm <= MAX_QPM:
            raise BadValue(
                mark, f"per-minute is {written!r}; a tempo is {MIN_QPM} to {MAX_QPM:,} quarter notes a minute"
            )
        yield Sign(kind="tempo" if mark.get("print-object") == "no" else "metronome", value=qpm)
    elif len(units_q) == 2:
        yield Sign(kind="tempo-ratio", value=units_q[1] / units_q[0])


def _relation(mark: Element) -> Iterator[Sign]:
    """Read the form that has any notes on each side of its equals sign."""
    sides_q: list[list[float]] = [[]]
    for child in mark:
        if child.tag == "metronome-relation":
            sides_q.append([])
        elif child.tag == "metronome-note":
            normal, actual = (
                child_number(child, f"metronome-tuplet/{which}-notes", 1, 1000, 1)
                for which in ("normal", "actual")
            )
            sides_q[-1].append(_value_q(child, "metronome-type", "metronome-dot") * normal / actual)
    left_q, right_q = sides_q[:2]
    if len(left_q) == len(right_q) == 2 and abs(sum(left_q) - sum(right_q)) < 1e-6:
        yield Sign(kind="swing", value=round(right_q[0] / right_q[1], 6), span_q=sum(left_q) / 2)
    elif left_q and right_q:
        yield Sign(kind="tempo-ratio", value=sum(right_q) / sum(left_q))


def _value_q(element: Element, value_tag: str, dot_tag: str) -> float:
    return dotted(NOTE_VALUES_Q.get(words(element.find(value_tag)), 1.0), len(element.findall(dot_tag)))
