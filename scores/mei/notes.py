"""An MEI <note> as a note head, and the pitches that accidentals, keys and ties give it."""

import re
from dataclasses import dataclass

from scores.mei.markup import ID, text_of
from scores.mei.staves import Staff
from scores.mei.values import ALTERS, QUARTER_TONES, attribute
from scores.notation.instruments import KIT_KEYS, SNARE_DRUM
from scores.notation.page import STEPS, Head, Ornament, Page, key_alter, natural_pitch
from scores.xml.document import Element
from scores.xml.values import BadValue, plain

_ARTICULATIONS = {
    "stacc": "staccato",
    "stacciss": "staccatissimo",
    "spicc": "staccatissimo",
    "stroke": "staccatissimo",
    "ten": "tenuto",
    "acc-soft": "tenuto",
    "ten-stacc": "portato",
    "acc": "accent",
    "stress": "accent",
    "marc": "marcato",
}
_NOT_PLAYED = dict.fromkeys(("scoop", "plop", "doit", "fall", "longfall", "rip"), "scoops and falls") | {
    **dict.fromkeys(("bend", "flip", "smear"), "bends"),
    **dict.fromkeys(("stop", "damp", "dampall"), "mutes"),
}
_ORNAMENTS = {
    "t": "trill",
    "T": "trill",
    "m": "mordent",
    "M": "inverted-mordent",
    "s": "turn",
    "S": "inverted-turn",
}
_BOTTOM_LINE = 37  # the degree of E4


@dataclass(slots=True)
class Written:
    """A head whose pitch still waits for its accidental."""

    head: Head
    staff: Staff  # that it is printed on
    alter: int | None  # its own, printed or played
    printed: bool  # its accidental is, and so holds to the end of the bar
    key_alter: int
    octave_given: bool  # its sounding octave is, so an octave line does not move it


def read_note(note: Element, stem: Element, head: Head, staff: Staff, page: Page) -> Written | None:
    """Fill in `head` from a note and its chord, `stem`. None is a note that cannot be played."""
    index = head.place[0]
    name = (note.get("pname.ges") or note.get("pname") or "").strip().upper()
    if name and name not in tuple(STEPS):
        raise BadValue(note, f"pname is {name.lower()[:30]!r}; it must be a letter from a to g")
    octave = staff.last_octave = round(
        attribute(note, "oct", 0, 9, staff.default_octave or staff.last_octave)
    )
    if name:
        head.degree = 7 * (octave + 1) + STEPS.index(name)
    elif note.get("loc") or staff.drums:
        head.degree = _BOTTOM_LINE + round(attribute(note, "loc", -30, 30, 5))
    else:
        page.omit(index, "notes with no pitch name, as in tablature,")
        return None
    head.id, head.sharps = plain(note.get(ID)), staff.sharps
    head.drum = staff.drums or not name
    if head.drum:
        head.pitch = round(attribute(note, "pnum", 0, 127)) or KIT_KEYS.get(head.degree, SNARE_DRUM)
    else:
        head.transposition = staff.transposition[1] + 12 * (
            round(attribute(note, "oct.ges", 0, 9, octave)) - octave
        )
    for element in (note,) if stem is note else (note, stem):
        _read_marks(head, element, page)
    head.harmonic = "touched" if note.get("head.shape") == "diamond" and stem is not note else None
    holders = [note, *note.iterfind("accid")]
    played, printed = (next((h.get(a) for h in holders if h.get(a)), None) for a in ("accid.ges", "accid"))
    alter = None
    if accidental := played or printed:
        alter = ALTERS.get(accidental, QUARTER_TONES.get(accidental, 0))
        if accidental not in ALTERS:
            page.remark(index, "quarter tones are played on the nearest key")
    by_key = (
        staff.listed_key.get(name.lower(), 0) if staff.listed_key else key_alter(head.degree, staff.sharps)
    )
    staff.spells_out |= bool(played and not printed and by_key)
    if staff.key_unsaid and staff.spells_out:
        by_key = 0
    return Written(head, staff, alter, bool(printed), by_key, "oct.ges" in note.attrib)


def _read_marks(head: Head, element: Element, page: Page) -> None:
    ties = element.get("tie", "")
    head.tied |= "i" in ties or "m" in ties
    head.tie_end |= "t" in ties or "m" in ties
    head.hidden |= element.get("visible") == "false"
    for end in element.get("slur", "").split():
        head.slur_starts += (end[1:],) * (end[0] == "i")
        head.slur_ends += (end[1:],) * (end[0] == "t")
    if element.get("fermata"):
        head.marks |= {"fermata"}
    if element.get("gliss") in ("i", "m"):
        head.glide = "glissando"
    if shape := _ORNAMENTS.get(element.get("ornam", "")[:1]):
        head.ornament = Ornament(shape=shape)
    for holder in (element, *element.iterfind("artic")):
        for name in (holder.get("artic") or holder.get("artic.ges", "")).split():
            if name in _ARTICULATIONS:
                head.marks |= {_ARTICULATIONS[name]}
            elif name in _NOT_PLAYED:
                page.omit(head.place[0], _NOT_PLAYED[name])
    if not head.syllables:
        head.syllables = _syllables(element)


def _syllables(element: Element) -> tuple[tuple[int, str], ...]:
    found = []
    verses = list(element.iterchildren("verse", "refrain")) or [element]
    for position, verse in enumerate(verses, 1):
        syllables = verse.findall("syl")
        if text := " ".join(filter(None, map(text_of, syllables))):
            goes_on = syllables[-1].get("wordpos") in ("i", "m") or syllables[-1].get("con") == "d"
            numbered = verse is not element and re.match(r"\d{1,3}", verse.get("n", ""))
            found.append(
                (int(numbered[0]) if numbered else position, text.rstrip("-") + "-" if goes_on else text)
            )
    if not found and (typed := element.get("syl")):
        return tuple(enumerate(map(plain, typed.split("//")), 1))
    return tuple(found)


def settle_pitches(notes: list[Written]) -> None:
    """Give a note with no accidental the one that it is tied from, or that holds in its bar or key."""
    in_bar: dict[tuple[int, int, int], int] = {}
    tied: dict[tuple[int, int], int] = {}
    for note in sorted(notes, key=lambda note: (note.head.place, not note.head.grace, note.alter is None)):
        head = note.head
        if head.drum:
            continue
        line = (id(note.staff), head.place[0], head.degree)
        alter = note.alter
        if alter is None:
            alter = tied.get((head.part, head.degree)) if head.tie_end else None
            alter = in_bar.get(line, note.key_alter) if alter is None else alter
        elif note.printed:
            in_bar[line] = alter
        if head.tied:
            tied[head.part, head.degree] = alter
        head.pitch = natural_pitch(head.degree) + alter
