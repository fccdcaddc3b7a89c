"""What MusicXML prints between the notes: directions, playback settings and bar lines."""

from collections.abc import Iterator

from scores.files.text import one_line
from scores.musicxml.metronome import metronome_signs, note_symbol
from scores.notation.chord_symbols import chord_tones
from scores.notation.endings import ending_passes
from scores.notation.page import MAX_REPEAT_TIMES, MAX_TEXT, STEPS, Measure, Sign, SignKind
from scores.notation.tempo_words import MAX_QPM, MIN_QPM
from scores.xml.document import Element
from scores.xml.values import child_number, number, words

MAX_STAVES = 100
_JUMPS: dict[str, SignKind] = {
    "segno": "segno",
    "coda": "coda",
    "tocoda": "to-coda",
    "fine": "fine",
    "dacapo": "da-capo",
    "dalsegno": "dal-segno",
}
_PEDALS: dict[str, SignKind] = {
    "damper-pedal": "pedal",
    "soft-pedal": "soft-pedal",
    "sostenuto-pedal": "sostenuto",
}
# A line that ends with no hook leaves the pedal to the player, so it must not stay down.
_PEDAL_VALUES = {"start": (127,), "resume": (127,), "stop": (0,), "discontinue": (0,), "change": (0, 127)}
_DOUBLE_BARS = ("light-light", "light-heavy", "heavy-light", "heavy-heavy")


def direction_signs(direction: Element) -> list[Sign]:
    signs = [sign for mark in direction.iterfind("direction-type/*") for sign in mark_signs(mark)]
    # Exporters cut one text into pieces wherever its font changes.
    pieces = direction.iter("words", "symbol")
    if text := one_line(" ".join(words(e) if e.tag == "words" else note_symbol(words(e)) for e in pieces)):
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
        case "pedal", "sostenuto":
            yield Sign(kind="sostenuto", value=127, label=label)
        case "pedal", action:
            yield from (
                Sign(kind="pedal", value=value, label=label) for value in _PEDAL_VALUES.get(action, ())
            )
        case "segno" | "coda", _:
            yield Sign(kind=_JUMPS[mark.tag])
        case "rehearsal", _:
            yield Sign(kind="rehearsal", text=words(mark))
        case "metronome", _:
            yield from metronome_signs(mark)


def sound_signs(sound: Element) -> list[Sign]:
    signs = [
        Sign(kind=kind, label=sound.get(name))
        for name, kind in _JUMPS.items()
        if sound.get(name, "no") != "no"
    ]
    if sound.get("tempo"):
        qpm = number(sound, 0, MAX_QPM, "tempo") and number(sound, MIN_QPM, MAX_QPM, "tempo")
        signs.append(Sign(kind="tempo", value=qpm))
    for name, kind in _PEDALS.items():
        if setting := sound.get(name):
            percent = {"yes": 100.0, "no": 0.0}.get(setting)
            percent = number(sound, 0, 100, name) if percent is None else percent
            signs.append(Sign(kind=kind, value=round(1.27 * percent)))
    if plucked := sound.get("pizzicato"):
        signs.append(Sign(kind="pizzicato", value=plucked == "yes"))
    if sound.get("forward-repeat") == "yes":
        signs.append(Sign(kind="bar-line", label="start"))
    for swing in sound.iterfind("swing"):
        first, second = (child_number(swing, which, 1, 1000, 1) for which in ("first", "second"))
        unit_q = 0.25 if words(swing.find("swing-type")) == "16th" else 0.5
        signs.append(Sign(kind="swing", value=first / second, span_q=unit_q))
    return signs


def harmony_signs(harmony: Element, transposition: tuple[int, int]) -> list[Sign]:
    step, kind = words(harmony.find("root/root-step")).upper(), words(harmony.find("kind"))
    if step not in tuple(STEPS) or kind == "none":
        return []
    changes = {
        round(child_number(change, "degree-value", 0, 15)): round(child_number(change, "degree-alter", -3, 3))
        for change in harmony.iterfind("degree")
        if words(change.find("degree-type")) == "alter"
    }
    alter = round(child_number(harmony, "root/root-alter", -3, 3))
    return [Sign(kind="chord", text=chord_tones(step, alter, kind, changes, transposition))]


def read_barline(barline: Element, measure: Measure, previous: Measure | None) -> list[Sign]:
    """Put a bar line's repeat signs and brackets on the measures, and return its other signs."""
    before = previous if barline.get("location") == "left" else measure
    middle = barline.get("location") == "middle"
    signs = []
    for child in barline:
        match child.tag, child.get("direction") or child.get("type"):
            case "bar-style", _ if middle:
                if words(child) in _DOUBLE_BARS:
                    signs.append(Sign(kind="bar-line"))
            case "repeat", "forward" if middle or barline.get("location") == "right":
                signs.append(Sign(kind="bar-line", label="start"))
            case "bar-style", _ if before:
                before.double_bar |= words(child) in _DOUBLE_BARS
            case "repeat", "forward":
                measure.repeat_start = True
            case "repeat", "backward" if before:
                times = number(child, 0, MAX_REPEAT_TIMES, "times") if child.get("times") else 2
                before.repeats_after_jump = child.get("after-jump") == "yes"
                if middle:
                    signs.append(Sign(kind="bar-line", value=max(round(times), 1)))
                else:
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
