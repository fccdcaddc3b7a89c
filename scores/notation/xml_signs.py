"""What MusicXML prints between the notes: directions, playback settings and bar lines."""

import re
from collections.abc import Iterator

from scores.notation.document import Element
from scores.notation.page import NOTE_VALUES_Q, Measure, Sign, SignKind
from scores.notation.tempo_words import MAX_QPM, MIN_QPM
from scores.notation.xml_values import MAX_TEXT, BadValue, child_number, number, words
from scores.text import one_line

MAX_REPEAT_TIMES = 1_000
MAX_STAVES = 100
_JUMPS: dict[str, SignKind] = {
    "segno": "segno",
    "coda": "coda",
    "tocoda": "to-coda",
    "fine": "fine",
    "dacapo": "da-capo",
    "dalsegno": "dal-segno",
}
_PEDAL_VALUES = {"start": (127,), "resume": (127,), "stop": (0,), "change": (0, 127)}
_DOUBLE_BARS = ("light-light", "light-heavy", "heavy-light", "heavy-heavy")
_METRONOME_NUMBER = re.compile(r"(?<![\d.,])-?\d+(?:[.,]\d+)?(?:e\d+)?|\b(?:nan|inf)", re.IGNORECASE)


def direction_signs(direction: Element) -> list[Sign]:
    signs = [sign for mark in direction.iterfind("direction-type/*") for sign in mark_signs(mark)]
    # Exporters cut one text into pieces wherever its font changes.
    if text := one_line(" ".join(words(piece) for piece in direction.iterfind("direction-type/words"))):
        signs.insert(0, Sign(kind="words", text=text[:MAX_TEXT]))
    for sound in direction.iterfind("sound"):
        played = sound_signs(sound)
        kinds = {sign.kind for sign in played}
        if "pedal" in kinds and any(sign.kind == "pedal" for sign in signs):
            played = [sign for sign in played if sign.kind != "pedal"]
        if "to-coda" in kinds:
            kinds.add("coda")
        signs = [sign for sign in signs if sign.kind == "pedal" or sign.kind not in kinds] + played
    staff = round(child_number(direction, "staff", 0, MAX_STAVES)) or None
    for sign in signs:
        sign.staff = staff
    return signs


def mark_signs(mark: Element) -> Iterator[Sign]:
    """Yield the signs of one child of <direction-type>, or of a note's <dynamics>."""
    label = mark.get("number", "1")
    match mark.tag, mark.get("type"):
        case "dynamics", _:
            text = " ".join(words(e) if e.tag == "other-dynamics" else e.tag for e in mark)
            yield Sign(kind="words", text=one_line(text))
        case "wedge", "crescendo":
            yield Sign(kind="crescendo", label=label)
        case "wedge", "diminuendo":
            yield Sign(kind="diminuendo", label=label)
        case "wedge", "stop":
            yield Sign(kind="hairpin-end", label=label)
        case "dashes", "start":
            yield Sign(kind="dashes", label=label)
        case "dashes", "stop":
            yield Sign(kind="dashes-end", label=label)
        case "pedal", "discontinue":
            # A line that ends with no hook: the pedal is left to the player, so it must not stay down.
            yield Sign(kind="pedal", value=0)
        case "pedal", action:
            yield from (Sign(kind="pedal", value=value) for value in _PEDAL_VALUES.get(action, ()))
        case "segno" | "coda", _:
            yield Sign(kind=_JUMPS[mark.tag])
        case "metronome", _:
            yield from _metronome(mark)


def _metronome(mark: Element) -> Iterator[Sign]:
    units_q: list[float] = []
    dot_q = 0.0
    for child in mark:
        if child.tag == "beat-unit":
            dot_q = NOTE_VALUES_Q.get(words(child), 1.0)
            units_q.append(dot_q)
        elif child.tag == "beat-unit-dot" and units_q:
            dot_q /= 2
            units_q[-1] += dot_q
    written = words(mark.find("per-minute"))
    rates = [float(rate.replace(",", ".")) for rate in _METRONOME_NUMBER.findall(written)[:2]]
    if units_q and rates:
        qpm = units_q[0] * sum(rates) / len(rates)  # the middle of a range such as 60-72
        if not MIN_QPM <= qpm <= MAX_QPM:
            raise BadValue(
                mark, f"per-minute is {written!r}; a tempo is {MIN_QPM} to {MAX_QPM:,} quarter notes a minute"
            )
        yield Sign(kind="tempo" if mark.get("print-object") == "no" else "metronome", value=qpm)
    elif len(units_q) == 2:
        yield Sign(kind="tempo-ratio", value=units_q[1] / units_q[0])


def sound_signs(sound: Element) -> list[Sign]:
    signs = [
        Sign(kind=kind, label=sound.get(name))
        for name, kind in _JUMPS.items()
        if sound.get(name, "no") != "no"
    ]
    # The standard gives a tempo of 0 the meaning "ask the user".
    if sound.get("tempo") and number(sound, 0, MAX_QPM, "tempo"):
        signs.append(Sign(kind="tempo", value=number(sound, MIN_QPM, MAX_QPM, "tempo")))
    if damper := sound.get("damper-pedal"):
        percent = {"yes": 100.0, "no": 0.0}.get(damper)
        percent = number(sound, 0, 100, "damper-pedal") if percent is None else percent
        signs.append(Sign(kind="pedal", value=round(1.27 * percent)))
    return signs


def read_barline(barline: Element, measure: Measure, previous: Measure | None) -> list[Sign]:
    """Put a bar line's repeat signs and brackets on the measures, and return its other signs."""
    before = previous if barline.get("location") == "left" else measure
    signs = []
    for child in barline:
        match child.tag, child.get("direction") or child.get("type"):
            case "bar-style", _ if before:
                before.double_bar |= words(child) in _DOUBLE_BARS
            case "repeat", "forward":
                measure.repeat_start = True
            case "repeat", "backward" if before:
                times = number(child, 0, MAX_REPEAT_TIMES, "times") if child.get("times") else 2
                before.repeat_times = max(round(times), 1)
            case "ending", "start":
                measure.ending = ending_passes(child.get("number", "")) or ending_passes(words(child))
            case "ending", _:
                measure.ending_stop = True
            case "segno" | "coda", _:
                signs.append(Sign(kind=_JUMPS[child.tag]))
            case "fermata", _:
                signs.append(Sign(kind="fermata"))
    return signs


def ending_passes(text: str) -> frozenset[int]:
    """Return the passes in a bracket's label, such as "1, 2" or "1.-3."."""
    spans = re.findall(r"(\d{1,3})(?:\.?\s*[-–]\s*(\d{1,3}))?", text[:MAX_TEXT])
    return frozenset(n for first, last in spans for n in range(int(first), int(last or first) + 1))
