"""A .mus or ABC score as MEI. We hold its note values, but no staves, beams or ties."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, groupby
from xml.etree.ElementTree import Element, SubElement, tostring

from scores.model import Bar, Note, Score, Segment
from scores.segments import segmentation
from tui.web.engraving import rhythm, signs
from tui.web.engraving.layers import Layer, Staff, bars_of, exact, is_keyboard, staves_of
from tui.web.engraving.signs import XML_ID, Written

_CLEF_LINES = {"G": "2", "F": "4"}


def mei_of(score: Score) -> tuple[str, list[Note]]:
    """The MEI, and the score's notes with the ids that they have in it. Raises Unwritable."""
    score = _with_segments(score)
    root = Element("mei", xmlns="http://www.music-encoding.org/ns/mei", meiversion="5.0")
    parent = root
    for tag in ("music", "body", "mdiv", "score"):
        parent = SubElement(parent, tag)
    staves, writer = staves_of(score), _Writer()
    stated = _signatures(score, score.bars[0])
    _define_staves(SubElement(parent, "scoreDef", stated), staves, is_keyboard(score))
    section = SubElement(parent, "section")
    for bar, layers in zip(score.bars, bars_of(score, staves), strict=True):
        if changes := _changes(stated, stated := _signatures(score, bar)):
            SubElement(section, "scoreDef", changes)
        measure = SubElement(section, "measure", n=str(bar.number))
        for number, staff_layers in enumerate(layers, 1):
            writer.add_staff(measure, bar, number, staff_layers)
    section[-1].set("right", "end")
    ids = writer.add_signs(score)
    notes = [replace(note, id=ids.get((note.voice, note.onset_ms, note.pitch), "")) for note in score.notes]
    return tostring(root, encoding="unicode"), notes


def _with_segments(score: Score) -> Score:
    """Only a .mus has segments of its own. The others' tones are spelled by the key signature."""

    def spelled(segment: Segment) -> Segment:
        sharps = signs.sharps_at(score, segment.onset_ms)
        return replace(segment, tones=tuple(signs.tone_in_key(pitch, sharps) for pitch in segment.pitches))

    voices = (
        voice if voice.segments else replace(voice, segments=tuple(map(spelled, segments)))
        for voice, segments in zip(score.voices, segmentation(score).voices, strict=True)
    )
    return replace(score, voices=tuple(voices))


def _signatures(score: Score, bar: Bar) -> dict[str, str]:
    key = signs.signature(signs.sharps_at(score, bar.onset_ms))
    return {"keysig": key, "meter.count": str(bar.meter[0]), "meter.unit": str(bar.meter[1])}


def _changes(old: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    changed = {name.partition(".")[0] for name in new if new[name] != old[name]}
    return {name: value for name, value in new.items() if name.partition(".")[0] in changed}


def _define_staves(definition: Element, staves: Sequence[Staff], keyboard: bool) -> None:
    group = SubElement(definition, "staffGrp", {"symbol": "brace", "bar.thru": "true"} if keyboard else {})
    for number, staff in enumerate(staves, 1):
        clef = {"clef.shape": staff.clef, "clef.line": _CLEF_LINES[staff.clef]}
        element = SubElement(group, "staffDef", clef, n=str(number), lines="5")
        if staff.name:
            SubElement(element, "label").text = staff.name


class _Writer:
    def __init__(self) -> None:
        self._ids = (f"n{number}" for number in count())
        self._staves: list[tuple[Bar, list[Written]]] = []

    def add_staff(self, measure: Element, bar: Bar, number: int, layers: Sequence[Layer]) -> None:
        staff = SubElement(measure, "staff", n=str(number))
        self._staves.append((bar, []))
        if not layers and not bar.skipped_q:
            SubElement(SubElement(staff, "layer", n="1"), "mRest")
            return
        for rank, layer in enumerate(layers or [[]]):
            side = None if len(layers) < 2 else "above" if rank < len(layers) // 2 else "below"
            rest = "rest" if not side or rank == (0 if number == 1 else len(layers) - 1) else "space"
            self._fill(SubElement(staff, "layer", n=str(rank + 1)), layer, rest, (measure, number, side))

    def add_signs(self, score: Score) -> dict[tuple[int, float, int], str]:
        """Returns the id of each note's first head, by its voice, onset and pitch."""
        voices: dict[int, list[Written]] = defaultdict(list)
        for each in sorted((w for _, staff in self._staves for w in staff), key=lambda w: w.start_q):
            voices[each.sound.voice].append(each)
        tied = set[Element]().union(*map(signs.add_ties, voices.values()))
        for bar, written in self._staves:
            signs.spell(written, signs.sharps_at(score, bar.onset_ms), tied)
        for voice in voices.values():
            signs.add_slurs(voice)
        signs.add_dynamics(score, voices[0])
        return {
            (number, each.sound.segment.onset_ms, pitch): head.attrib[XML_ID]
            for number, voice in voices.items()
            for each in reversed(voice)
            for pitch, head in each.heads.items()
        }

    def _fill(
        self, element: Element, layer: Layer, rest: str, place: tuple[Element, int, str | None]
    ) -> None:
        bar, written = self._staves[-1]
        beats, unit = bar.meter
        beat_q = Fraction(4, unit) * (3 if beats % 3 == 0 and (beats > 3 or unit > 4) else 1)
        skipped_q = exact(bar.skipped_q)
        origin_q = exact(bar.onset_q) - skipped_q
        chords = {rhythm.Span(c[0].start_q - origin_q, c[0].end_q - origin_q, False): c for c in layer}
        spans = list(rhythm.with_rests(list(chords), skipped_q, skipped_q + exact(bar.length_q), beat_q))
        for holder, value in _beamed(element, rhythm.runs(spans, beat_q), beat_q):
            if value.span.is_rest:
                SubElement(holder, rest, _duration(value))
                continue
            first, last = value.start_q == value.span.start_q, value.end_q == value.span.end_q
            parts = [
                Written(sound, origin_q + value.start_q, first and sound.opens, last and sound.closes, *place)
                for sound in chords[value.span]
            ]
            self._add_chord(holder, value, parts)
            written += parts

    def _add_chord(self, holder: Element, value: rhythm.Value, parts: Sequence[Written]) -> None:
        alone = sum(len(set(part.sound.segment.pitches)) for part in parts) == 1
        chord = SubElement(holder, "note" if alone else "chord", _duration(value))
        if side := parts[0].side:
            chord.set("stem.dir", "up" if side == "above" else "down")
        for part in parts:
            for pitch in dict.fromkeys(part.sound.segment.pitches):
                part.heads[pitch] = chord if alone else SubElement(chord, "note")
                part.heads[pitch].set(XML_ID, next(self._ids))
        if any(part.last and "staccato" in part.sound.segment.marks for part in parts):
            SubElement(chord, "artic", artic="stacc")


def _beamed(
    layer: Element, runs: Sequence[rhythm.Run], beat_q: Fraction
) -> Iterator[tuple[Element, rhythm.Value]]:
    """Yield each value with the tuplet, beam or layer that is to hold it."""

    def beam_of(value: rhythm.Value) -> int | None:
        return None if value.span.is_rest or value.plain_q >= 1 else value.start_q // max(beat_q, Fraction(1))

    for values, tuplet in runs:
        parent = SubElement(layer, "tuplet", num=str(tuplet[0]), numbase=str(tuplet[1])) if tuplet else layer
        for beam, group in groupby(values, key=beam_of):
            beamed = list(group)
            holder = SubElement(parent, "beam") if beam is not None and len(beamed) > 1 else parent
            yield from ((holder, value) for value in beamed)


def _duration(value: rhythm.Value) -> dict[str, str]:
    dots = {"dots": str(value.dots)} if value.dots else {}
    return {"dur": "breve" if value.plain_q > 4 else str(4 / value.plain_q), **dots}
