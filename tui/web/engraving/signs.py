"""The key signatures, accidentals, ties, slurs and dynamics of a .mus, as MEI."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from scores.model import Score
from scores.mus.values import DYNAMICS_DB
from scores.spelling import pitch_class
from tui.web.engraving.layers import Sound

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_FIFTHS = "FCGDAEB"
_ACCIDENTALS = {-2: "ff", -1: "f", 0: "n", 1: "s", 2: "x"}
_DYNAMICS = {level_db: name for name, level_db in DYNAMICS_DB.items()}


@dataclass
class Written:
    """One written note or chord of a voice, and where it stands."""

    sound: Sound
    start_q: Fraction
    first: bool  # of those that its segment is written as
    last: bool
    measure: Element
    staff: int
    side: str | None  # where its layer's slurs go, if it shares the staff
    heads: dict[int, Element] = field(default_factory=dict)  # by pitch, from the top down

    @property
    def target(self) -> str:
        return "#" + next(iter(self.heads.values())).attrib[XML_ID]


def sharps_at(score: Score, onset_ms: float) -> int:
    """The key signature. Flats are negative."""
    if score.signatures:
        return score.signatures[max(0, bisect_right(score.signatures, onset_ms, key=lambda s: s[0]) - 1)][1]
    if not score.keys:
        return 0
    key = score.keys[max(0, bisect_right(score.keys, onset_ms, key=lambda key: key.onset_ms) - 1)]
    sharps = _FIFTHS.index(key.tonic[0]) - 1 + 7 * _alteration(key.tonic) - 3 * (key.mode == "min")
    return sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6


def tone_in_key(pitch: int, sharps: int) -> str:
    """Of a pitch's names, the one from two flats below the key's scale to three sharps above it."""
    lowest = sharps - 2  # in fifths up from F
    alteration, letter = divmod(lowest + (7 * (pitch - 5) - lowest) % 12, 7)
    return _FIFTHS[letter] + "#" * alteration + "b" * -alteration


def signature(sharps: int) -> str:
    return f"{abs(sharps)}{'s' if sharps > 0 else 'f'}" if sharps else "0"


def spell(written: Iterable[Written], sharps: int, tied: set[Element]) -> None:
    """Name the heads of one staff's bar, with the accidentals that the key and earlier notes leave needed."""
    in_key = dict.fromkeys(_FIFTHS[:sharps] if sharps >= 0 else _FIFTHS[sharps:], 1 if sharps > 0 else -1)
    in_bar: dict[tuple[str, int], int] = {}
    for each in sorted(written, key=lambda each: each.start_q):
        for pitch, tone in zip(each.sound.segment.pitches, each.sound.segment.tones, strict=True):
            head, letter, alteration = each.heads[pitch], tone[0], _alteration(tone)
            octave = (pitch - alteration - pitch_class(letter)) // 12 - 1
            head.attrib |= {"pname": letter.lower(), "oct": str(octave)}
            if head not in tied and in_bar.get((letter, octave), in_key.get(letter, 0)) != alteration:
                head.set("accid", _ACCIDENTALS[alteration])
                in_bar[letter, octave] = alteration


def add_ties(voice: Iterable[Written]) -> set[Element]:
    """Tie a voice's notes, and return the heads that are held rather than struck."""
    held: set[Element] = set()
    before = None
    for each in voice:
        if before and not before.last:
            for pitch in each.heads:
                start, end = (f"#{side.heads[pitch].attrib[XML_ID]}" for side in (before, each))
                SubElement(before.measure, "tie", startid=start, endid=end)
                held.add(each.heads[pitch])
        before = each
    return held


def add_slurs(voice: Iterable[Written]) -> None:
    start = None
    for each in voice:
        marks = each.sound.segment.marks
        if start and start is not each and each.last and "slur-end" in marks:
            slur = SubElement(start.measure, "slur", startid=start.target, endid=each.target)
            slur.attrib |= {"curvedir": start.side} if start.side else {}
            start = None
        if "slur-start" in marks and (each.last if "slur-end" in marks else each.first):
            start = each


def add_dynamics(score: Score, first_voice: Iterable[Written]) -> None:
    """A .mus keeps only each note's level, from which the first track's marks are read back."""
    levels_db = {note.onset_ms: note.level_db for note in score.notes if note.voice == 0}
    if not any(levels_db.values()):
        return
    shown = None
    for each in first_voice:
        name = _DYNAMICS.get(levels_db.get(each.sound.segment.onset_ms, float("nan")))
        if name and name != shown:
            mark = SubElement(
                each.measure, "dynam", startid=each.target, staff=str(each.staff), place="below"
            )
            mark.text = shown = name


def _alteration(tone: str) -> int:
    return tone.count("#", 1) - tone.count("b", 1)
