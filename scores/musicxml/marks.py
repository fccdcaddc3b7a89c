"""What MusicXML prints on a note: ties, slurs, articulations, ornaments and lyrics."""

import re
from dataclasses import replace

from scores.notation.endings import ending_passes
from scores.notation.page import NOTE_VALUES_Q, Head, Ornament
from scores.xml.document import Element
from scores.xml.values import number, words

ARTICULATIONS = {
    "staccato": "staccato",
    "staccatissimo": "staccatissimo",
    "spiccato": "staccatissimo",
    "tenuto": "tenuto",
    "detached-legato": "portato",
    "accent": "accent",
    "stress": "accent",
    "soft-accent": "tenuto",
    "strong-accent": "marcato",
    "breath-mark": "breath",
    "caesura": "caesura",
}
ORNAMENTS = {
    "trill-mark": "trill",
    "shake": "trill",
    "mordent": "mordent",
    "inverted-mordent": "inverted-mordent",
    "turn": "turn",
    "vertical-turn": "turn",
    "haydn": "turn",
    "inverted-turn": "inverted-turn",
    "inverted-vertical-turn": "inverted-turn",
    "delayed-turn": "delayed-turn",
    "delayed-inverted-turn": "delayed-inverted-turn",
    "schleifer": "slide",
}
_ALTERS = {"sharp": 1, "natural": 0, "flat": -1, "double-sharp": 2, "sharp-sharp": 2, "flat-flat": -2}
_NOT_PLAYED = {
    **dict.fromkeys(("scoop", "plop", "doit", "falloff"), "scoops and falls"),
    **dict.fromkeys(("bend", "brass-bend", "smear", "flip"), "bends"),
    **dict.fromkeys(("stopped", "harmon-mute", "half-muted"), "mutes"),
    "other-ornament": "ornaments of unknown kinds",
}
_OWN_BEAMS = {"eighth": 1, "16th": 2, "32nd": 3, "64th": 4}


def read_marks(head: Head, note: Element) -> list[str]:
    """Fill in `head` from a <note>, and return what it asks for that is not played."""
    omitted: list[str] = []
    for child in note:
        match child.tag:
            case "tie":
                _read_tie(head, child.get("type"))
                if child.get("type") == "start":
                    head.tie_passes = passes_of(child)
            case "lyric":
                _read_lyric(head, child)
            case "notehead" if words(child) == "diamond":
                head.harmonic = "touched"
            case "grace":
                head.grace = True
                if child.get("slash") != "yes" and child.get("steal-time-previous") is None:
                    head.leaning_q = NOTE_VALUES_Q.get(words(note.find("type")), 0.0)
            case "notations":
                for notation in child:
                    _read_notation(head, notation, note, omitted)
            case "play" if child.findtext("mute", "off") != "off":
                omitted.append("mutes")
    return omitted


def passes_of(element: Element) -> frozenset[int] | None:
    return ending_passes(element.get("time-only", "")) or None


def _read_tie(head: Head, end: str | None) -> None:
    head.tied |= end in ("start", "continue")
    head.tie_end |= end in ("stop", "continue")


def _read_lyric(head: Head, lyric: Element) -> None:
    if text := " ".join(filter(None, map(words, lyric.iterfind("text")))):
        goes_on = [words(syllabic) for syllabic in lyric.iterfind("syllabic")][-1:] in (["begin"], ["middle"])
        numbered = re.search(r"\d{1,3}$", lyric.get("number", ""))  # some write "part1verse2"
        for verse in passes_of(lyric) or [int(numbered[0]) if numbered else len(head.syllables) + 1]:
            head.syllables += ((verse, text.rstrip("-") + "-" if goes_on else text),)


def _read_notation(head: Head, notation: Element, note: Element, omitted: list[str]) -> None:
    match notation.tag, notation.get("type"):
        case "tied", "let-ring":
            omitted.append("let-ring ties")
        case "tied", end:
            _read_tie(head, end)
        case "slur", "start":
            head.slur_starts += (notation.get("number", "1"),)
        case "slur", "stop":
            head.slur_ends += (notation.get("number", "1"),)
        case "fermata", _:
            head.marks |= {"fermata"}
        case "glissando" | "slide", "start":
            head.glide = notation.tag
        case "arpeggiate", _:
            head.roll = notation.get("number", "1")
            head.roll_down = notation.get("direction") == "down"
        case "articulations" | "ornaments" | "technical", _:
            for sign in notation:
                if sign.tag in ARTICULATIONS:
                    head.marks |= {ARTICULATIONS[sign.tag]}
                elif sign.tag in _NOT_PLAYED:
                    omitted.append(_NOT_PLAYED[sign.tag])
                elif sign.tag == "harmonic":
                    _read_harmonic(head, {child.tag for child in sign})
                else:
                    head.ornament = _ornament(head.ornament, sign, note)


def _read_harmonic(head: Head, said: set[str]) -> None:
    if "touching-pitch" in said:
        head.harmonic = "touched"
    elif "sounding-pitch" in said:
        head.harmonic = "sounding"


def _ornament(so_far: Ornament | None, sign: Element, note: Element) -> Ornament | None:
    if sign.tag == "accidental-mark" and so_far and words(sign) in _ALTERS:
        second = so_far.upper_alter is not None
        below = "turn" in so_far.shape and sign.get("placement", "below" if second else "") == "below"
        if below or so_far.shape == "mordent":
            return replace(so_far, lower_alter=_ALTERS[words(sign)])
        return replace(so_far, upper_alter=_ALTERS[words(sign)])
    if so_far:
        return so_far
    if sign.tag == "tremolo":
        kind = sign.get("type")
        beams = round(number(sign, 0, 8)) if words(sign) else 3
        if beams and kind != "unmeasured":
            beams += _OWN_BEAMS.get(words(note.find("type")), 0)
        return Ornament(shape=f"tremolo-{kind}" if kind in ("start", "stop") else "tremolo", beams=beams)
    if sign.tag == "wavy-line" and sign.get("type") in ("start", "continue"):
        return Ornament(shape="trill")
    if sign.tag in ORNAMENTS:
        return Ornament(
            shape=("long-" if sign.get("long") == "yes" and "mordent" in sign.tag else "")
            + ORNAMENTS[sign.tag]
        )
    return None
