"""MEI's control events: what a measure prints beside its notes."""

import re
from collections import defaultdict
from dataclasses import replace

from scores.mei.layers import Layers
from scores.mei.markup import text_of
from scores.mei.places import NEAR_Q, Places, Span
from scores.mei.staves import Staves
from scores.mei.values import ALTERS, tempo_signs
from scores.notation.chord_symbols import typed_chord_tones
from scores.notation.form import jump_in
from scores.notation.page import Head, Ornament, Page, Place, Sign, SignKind
from scores.xml.document import Element

_JUMPS: dict[str, SignKind] = {
    "segno": "segno",
    "coda": "coda",
    "dalSegno": "dal-segno",
    "daCapo": "da-capo",
    "fine": "fine",
}
_GLYPHS: dict[str, SignKind] = {"𝄋": "segno", "\ue047": "segno", "𝄌": "coda", "\ue048": "coda"}
_PEDALS: dict[str, SignKind] = {"soft": "soft-pedal", "sostenuto": "sostenuto", "sustain": "pedal"}
_PEDAL_VALUES = {"down": (127,), "up": (0,), "half": (64,), "bounce": (0, 127)}
_DYNAMIC_GLYPHS = str.maketrans("\ue520\ue521\ue522\ue523\ue524\ue525", "pmfrsz")
_NOT_PLAYED = {
    "bend": "bends",
    "lv": "let-ring ties",
    "ornam": "ornaments of unknown kinds",
    "cpMark": "copy marks",
}
_OCTAVES = {"8": 12, "15": 24, "22": 36}


class Controls:
    def __init__(self, page: Page, layers: Layers) -> None:
        self._page, self._places, self._meters = page, Places(page, layers), page.meters()
        self._count = 0
        self._movable: defaultdict[tuple[int, int], list[Head]] = defaultdict(list)  # by an octave line
        for note in layers.notes:
            if not (note.octave_given or note.head.drum):
                self._movable[id(note.staff), note.head.place[0]].append(note.head)

    def read(self, event: Element, index: int, staves: Staves) -> None:
        span = self._places.span(event, index, staves)
        self._count += 1
        label = f"event {self._count}"
        match event.tag:
            case "dynam" | "dir" | "tempo" | "repeatMark":
                self._words(event, span, label)
            case "reh":
                self._add(span, Sign(kind="rehearsal", text=text_of(event)))
            case "hairpin":
                self._add(
                    span, Sign(kind="diminuendo" if event.get("form") == "dim" else "crescendo", label=label)
                )
                if span.end:
                    self._add(span, Sign(kind="hairpin-end", label=label), span.end)
            case "pedal" if kind := _PEDALS.get(event.get("func", "sustain")):
                for value in _PEDAL_VALUES.get(event.get("dir"), ()):
                    self._add(span, Sign(kind=kind, value=value))
                if span.end and span.end > span.start:
                    self._add(span, Sign(kind=kind, value=0), span.end)
            case "harm":
                if event.find("fb") is not None:
                    self._page.omit(index, "the chords of a figured bass")
                elif tones := typed_chord_tones(text_of(event)):
                    self._add(span, Sign(kind="chord", text=tones))
            case "octave":
                self._shift(event, span)
            case tag if tag in _NOT_PLAYED:
                self._page.omit(index, _NOT_PLAYED[tag])
            case _:
                self._mark_notes(event, span, label)

    def _add(self, span: Span, sign: Sign, place: Place | None = None) -> None:
        """Put a sign on the page, once for each part that its event names."""
        staves: dict[int, int | None] = {staff.part: staff.number for staff in reversed(span.staves)}
        for part, number in (staves or {0: None}).items():
            self._page.signs.append(replace(sign, part=part, staff=number, place=place or span.start))

    def _words(self, event: Element, span: Span, label: str) -> None:
        text = text_of(event).translate(_DYNAMIC_GLYPHS)
        jump = _GLYPHS.get(text) or (event.tag == "repeatMark" and _JUMPS.get(event.get("func")))
        if jump and not jump_in(text):
            self._add(span, Sign(kind=jump))
        if text:
            self._add(span, Sign(kind="words", text=text))
            if span.end and span.end > span.start and event.tag in ("dynam", "dir"):
                self._add(span, Sign(kind="dashes", label=label))
                self._add(span, Sign(kind="dashes-end", label=label), span.end)
        if event.tag == "tempo":
            unit = self._meters[span.start[0]][1]
            # A mark whose note symbol was left out counts the meter's beat.
            if (bare := re.fullmatch(r"= ?([1-9]\d{1,2})", text)) and not event.get("mm"):
                event.set("mm", bare[1])
            for sign in tempo_signs(event, unit):
                self._add(span, sign)

    def _shift(self, event: Element, span: Span) -> None:
        semitones = _OCTAVES.get(event.get("dis", "8"), 12) * (-1 if event.get("dis.place") == "below" else 1)
        if event.get("coll"):
            self._page.omit(span.start[0], "doublings at the octave")
            return
        (first, start_q), (last, end_q) = span.start, span.end or span.start
        for staff in span.staves:
            for head in (
                head for index in range(first, last + 1) for head in self._movable[id(staff), index]
            ):
                if (first, start_q - NEAR_Q) < head.place < (last, end_q + NEAR_Q):
                    head.transposition += semitones

    def _mark_notes(self, event: Element, span: Span, label: str) -> None:
        anchors = self._places.sounding(span)
        heads = anchors[0].heads if anchors else []
        ending = span.last[0].heads if span.last else []
        match event.tag:
            case "tie":
                starts = [head for anchor in anchors for head in anchor.heads]
                ends = [head for anchor in span.last for head in anchor.heads]
                degrees = {head.degree for head in ends}
                for head in starts:
                    head.tied |= len(starts) == 1 or head.degree in degrees
                for head in ends:
                    head.tie_end |= len(ends) == 1 or any(start.degree == head.degree for start in starts)
            case "slur" | "phrase" if (
                heads and ending and heads[0].place <= ending[0].place and heads != ending
            ):
                heads[0].slur_starts += (label,)
                ending[0].slur_ends += (label,)
            case "fermata":
                for head in heads if span.first else ():
                    head.marks |= {"fermata"}
                self._add(span, Sign(kind="fermata", value=span.first[0].length_q if span.first else 0.0))
            case "breath" | "caesura":
                for head in heads:
                    head.marks |= {event.tag}
            case "arpeg" if event.get("order") != "nonarp":
                for head in (head for anchor in anchors for head in anchor.heads):
                    head.roll, head.roll_down = label, event.get("order") == "down"
            case "gliss":
                for head in heads:
                    head.glide = "glissando"
            case "trill" | "mordent" | "turn" if heads:
                max(heads, key=lambda head: head.degree).ornament = _ornament(event, late=not span.first)


def _ornament(event: Element, *, late: bool) -> Ornament:
    form, shape = event.get("form"), event.tag
    if shape == "mordent":
        shape = "long-" * (event.get("long") == "true") + "inverted-" * (form in ("upper", "inv")) + shape
    elif shape == "turn":
        shape = (
            "delayed-" * (late or event.get("delayed") == "true")
            + "inverted-" * (form in ("lower", "inv"))
            + shape
        )
    upper, lower = (ALTERS.get(event.get(name)) for name in ("accidupper", "accidlower"))
    return Ornament(shape=shape, upper_alter=upper, lower_alter=lower)
