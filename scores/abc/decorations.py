"""ABC's decorations and annotations, as marks on a note or signs beside it."""

from scores.abc.tunes import text_of
from scores.notation.chord_symbols import typed_chord_tones
from scores.notation.directions import dynamics_in
from scores.notation.page import Head, Ornament, Sign, SignKind

SYMBOLS = {
    **{".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda"},
    **{"P": "uppermordent", "S": "segno", "T": "trill", "J": "slide", "R": "roll"},
}
NOT_PLAYED = {"bend": "bends", "snap": "marks to pluck single notes", "plus": "marks to pluck single notes"}
_MARKS = {
    **{mark: mark for mark in ("staccato", "accent", "tenuto", "fermata", "breath", "marcato")},
    **{
        ">": "accent",
        "emphasis": "accent",
        "^": "marcato",
        "wedge": "staccatissimo",
        "invertedfermata": "fermata",
    },
    **dict.fromkeys(("shortphrase", "mediumphrase", "longphrase"), "breath"),
}
_ORNAMENTS = {
    **{
        "trill": "trill",
        "trill(": "trill",
        "mordent": "mordent",
        "lowermordent": "mordent",
        "slide": "slide",
    },
    **{"uppermordent": "inverted-mordent", "pralltriller": "inverted-mordent", "roll": "delayed-turn"},
    **{"turn": "turn", "turnx": "inverted-turn", "invertedturn": "inverted-turn", "invertedturnx": "turn"},
}
_SIGNS: dict[str, SignKind] = {
    **dict.fromkeys(("crescendo(", "<("), "crescendo"),
    **dict.fromkeys(("diminuendo(", ">("), "diminuendo"),
    **dict.fromkeys(("crescendo)", "<)", "diminuendo)", ">)"), "hairpin-end"),
    **dict.fromkeys(("D.C.", "dacapo", "D.C.alfine", "D.C.alcoda"), "da-capo"),
    **dict.fromkeys(("D.S.", "D.S.alfine", "D.S.alcoda"), "dal-segno"),
    "segno": "segno",
    "coda": "coda",
    "dacoda": "to-coda",
    "fine": "fine",
}


def decorate(head: Head, names: list[str]) -> None:
    for name in names:
        if name in _MARKS:
            head.marks |= {_MARKS[name]}
        elif name in _ORNAMENTS:
            head.ornament = Ornament(shape=_ORNAMENTS[name])
        elif name in ("/", "//", "///"):
            head.ornament = Ornament(
                shape="tremolo", beams=len(name) + sum(head.length_q < 0.5**n for n in range(4))
            )
        elif name == "arpeggio":
            head.roll = str(head.staff)
        elif name in ("~(", "-("):
            head.glide = "glissando" if name == "~(" else "slide"


def decoration_signs(name: str) -> list[Sign]:
    if name in _SIGNS:
        return [Sign(kind=_SIGNS[name])]
    if name in ("ped", "ped(", "ped-up", "ped)"):
        return [Sign(kind="pedal", value=127 * (name in ("ped", "ped(")))]
    return [Sign(kind="words", text=name)] if dynamics_in(name) else []


def quoted_signs(text: str) -> list[Sign]:
    """Return a chord symbol, or else an annotation's words."""
    if tones := typed_chord_tones(text):
        return [Sign(kind="chord", text=tones)]
    return [Sign(kind="words", text=text_of(text.lstrip("^_<>@")))]
