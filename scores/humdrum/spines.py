"""Humdrum's spines: how they split and join, and which of them belong to one player."""

import re
from dataclasses import dataclass, field, replace

from scores.files.text import one_line
from scores.notation.instruments import CHOIR, is_keyboard_name, program_by_name
from scores.notation.page import Part

LYRICS = ("**text", "**silbe")
_SINGERS = {
    **{"soprn": "Soprano", "cant": "Cantus", "mezzo": "Mezzo-soprano", "calto": "Contralto", "alto": "Alto"},
    **{"ctenor": "Countertenor", "tenor": "Tenor", "barit": "Baritone", "bass": "Bass", "vox": "Voice"},
}
_INSTRUMENTS = {
    **{"piano": "Piano", "forte": "Fortepiano", "cemba": "Harpsichord", "hpschd": "Harpsichord"},
    **{"clavi": "Clavichord", "organ": "Organ", "porta": "Organ", "reedo": "Reed organ", "celes": "Celesta"},
    **{"accor": "Accordion", "armon": "Harmonica", "arpa": "Harp", "guitr": "Guitar", "liuto": "Lute"},
    **{"eguit": "Electric guitar", "bguit": "Bass guitar", "banjo": "Banjo", "mando": "Mandolin"},
    **{"violn": "Violin", "viola": "Viola", "cello": "Cello", "cbass": "Contrabass", "archi": "Strings"},
    **{
        "viols": "Treble viol",
        "violb": "Bass viol",
        "viold": "Viola d'amore",
        "sitar": "Sitar",
        "koto": "Koto",
    },
    **{"flt": "Flute", "flt_a": "Alto flute", "flt_b": "Bass flute", "picco": "Piccolo", "fltds": "Recorder"},
    **{"fltda": "Alto recorder", "fltdt": "Tenor recorder", "fltdb": "Bass recorder", "oboe": "Oboe"},
    **{"oboeD": "Oboe d'amore", "cangl": "English horn", "clar": "Clarinet", "clars": "Clarinet"},
    **{"clarp": "Clarinet", "clara": "Alto clarinet", "clarb": "Bass clarinet", "fagot": "Bassoon"},
    **{"fag_c": "Contrabassoon", "saxS": "Soprano sax", "saxA": "Alto sax", "saxT": "Tenor sax"},
    **{"saxR": "Baritone sax", "cor": "Horn", "tromp": "Trumpet", "cornt": "Cornet", "tromb": "Trombone"},
    **{"tromt": "Trombone", "troma": "Trombone", "tuba": "Tuba", "timpa": "Timpani", "glock": "Glockenspiel"},
    **{
        "xylo": "Xylophone",
        "marim": "Marimba",
        "vibra": "Vibraphone",
        "bagpI": "Bagpipe",
        "bagpS": "Bagpipe",
    },
}


@dataclass
class Track:
    """A spine, with all that it splits into."""

    kind: str  # such as "**kern"
    notes: "Track | None" = None  # the **kern spine on its left, to which dynamics and words belong
    verse: int = 0
    part: int = 0
    staff: int = 1
    sharps: int = 0
    opening: list[str] = field(default_factory=list)  # its interpretations before the first note

    def said(self, pattern: str) -> str:
        return next((found[1] for token in self.opening if (found := re.fullmatch(pattern, token))), "")


@dataclass
class Spine:
    track: Track
    end_q: float = 0.0  # of its last note, from the start of the measure


def new_spines(kinds: list[str]) -> list[Spine]:
    spines, notes, verse = [], None, 0
    for kind in kinds:
        track = Track(kind)
        notes, verse = (track, 0) if kind == "**kern" else (notes, verse + (kind in LYRICS))
        track.notes, track.verse = notes, verse
        spines.append(Spine(track))
    first = next((spine.track for spine in spines if spine.track.kind == "**kern"), None)
    for spine in spines:
        spine.track.notes = spine.track.notes or first
    return spines


def rearranged(spines: list[Spine], tokens: list[str]) -> list[Spine]:
    """Return the spines after a row of interpretations, which may split, join, swap, add or end them."""
    after: list[Spine] = []
    swapping: int | None = None
    for position, (spine, token) in enumerate(zip(spines, tokens, strict=True)):
        if (
            token == "*v"
            and position
            and tokens[position - 1] == "*v"
            and _joins(after[-1], spine, tokens, position)
        ):
            after[-1].end_q = max(after[-1].end_q, spine.end_q)
        elif token != "*-":
            after.append(spine)
        if token == "*^":
            after.append(replace(spine))
        elif token == "*+":
            after.append(Spine(Track("", notes=spine.track.notes)))
        elif token == "*x" and swapping is None:
            swapping = len(after) - 1
        elif token == "*x" and swapping is not None:
            after[swapping], after[-1], swapping = after[-1], after[swapping], None
    return after


def _joins(left: Spine, right: Spine, tokens: list[str], position: int) -> bool:
    """Two neighbouring spines may each join their own halves in one row."""
    both_join = tokens[position - 2 : position + 2] == ["*v"] * 4 and left.track is not right.track
    return not both_join


def instrument_of(code: str) -> Part | None:
    """Return the instrument of a code such as "violn"."""
    if code in _SINGERS:
        return Part(name=_SINGERS[code], program=CHOIR)
    name = _INSTRUMENTS.get(code)
    return Part(name=name, program=program_by_name(name)) if name else None


def players(tracks: list[Track]) -> list[tuple[Part, list[Track]]]:
    """Return each player, with their **kern spines. Both go from the top down, which is from the right."""
    sung = [track.notes for track in tracks if track.kind in LYRICS]
    kerns = [track for track in reversed(tracks) if track.kind == "**kern"]
    if all(track.said(r"\*staff(\d{1,3})") for track in kerns):
        kerns.sort(key=lambda track: int(track.said(r"\*staff(\d{1,3})")))
    plain = [track for track in kerns if _part(track) == Part() and not any(track is other for other in sung)]
    found: list[tuple[Part, list[Track]]] = []
    for track in kerns:
        part, number = _part(track), track.said(r"\*part(\d+)")
        before, others = found[-1] if found else (None, [])
        if before and number:
            shared = number == others[0].said(r"\*part(\d+)")
        else:
            # Two spines that name no instrument are a keyboard's staves.
            unnamed = len(plain) == 2 and track is plain[1] and others[-1] is plain[0]
            shared = unnamed or bool(
                before and is_keyboard_name(part.name) and before.program == part.program
            )
        if before and shared:
            found[-1] = (before if before.name else part, [*others, track])
        else:
            found.append((part, [track]))
    return found


def _part(track: Track) -> Part:
    coded = instrument_of(track.said(r"\*I([a-z]\w*)"))
    name = one_line(track.said(r'\*I"(.{1,200})')) or (coded.name if coded else "")
    return Part(name=name, program=coded.program if coded else program_by_name(name))
