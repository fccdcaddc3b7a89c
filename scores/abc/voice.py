"""One ABC voice: what holds in it, and its notes and bar lines on the page."""

import re
from dataclasses import dataclass, field

from scores.abc import fields
from scores.abc.decorations import decorate
from scores.abc.tunes import BadField
from scores.clock import meter_q
from scores.limits import MAX_BARS
from scores.notation.endings import ending_passes
from scores.notation.page import STEPS, Head, Measure, Page, Sign, natural_pitch
from scores.notation.route import tidy


@dataclass
class Settings:
    """What the header sets for every voice, and each may then change."""

    meter: tuple[int, int] | None = None
    unit_q: float | None = None
    sharps: int = 0
    key: dict[str, int] = field(default_factory=dict)  # by letter
    shifts: dict[str, int] = field(default_factory=dict)  # semitones, by their cause
    accidentals_reach: str = "pitch"  # every octave; or "octave", or "not"
    drums: bool = False
    program: int = 0

    @property
    def length_q(self) -> float:
        return self.unit_q or (0.25 if self.meter and meter_q(self.meter) < 3 else 0.5)

    def read_clef(self, value: str) -> None:
        """Take in the clef and transposition of a K: or V: field."""
        value = re.sub(r'"[^"]*"', "", value)
        if clef := re.search(r"\b(treble|alto|tenor|bass|perc)\d?([+-]8)?(?![\w-])", value):
            self.drums = clef[1] == "perc"
            self.shifts = self.shifts | {"clef": 12 * int(clef[2] or 0) // 8}
        for name, semitones, limit in (("transpose", 1, 96), ("octave", 12, 8)):
            if (number := fields.setting(value, name, limit)) is not None:
                self.shifts = self.shifts | {name: semitones * number}


class Voice:
    def __init__(self, page: Page, settings: Settings, number: int) -> None:
        self.settings, self.number, self.name = settings, number, ""
        self.heads: list[Head] = []
        self.signs: list[Sign] = []
        self.index, self.offset_q, self.overlay = 0, 0.0, 0
        self.stem: list[Head] = []  # the last note or chord
        self.stem_q = 0.0
        self.unsung: list[Head] = []  # the notes that wait for a line of words
        self.sung: list[Head] = []  # and those that the last such line went to
        self.verse = 0
        self._page = page
        self._in_bar: dict[int, int] = {}
        self._tied: dict[int, int] = {}  # pitches by degree
        self._opened = False  # a repeat is under way
        self._section = 0  # the last double bar, to which a repeat with no opening sign goes back

    @property
    def measure(self) -> Measure:
        measures = self._page.measures
        if self.index >= MAX_BARS:
            raise BadField(f"more than the limit of {MAX_BARS:,} bars")
        measures += (Measure(number=0) for _ in range(self.index + 1 - len(measures)))
        return measures[self.index]

    def add(self, signs: list[Sign]) -> None:
        for sign in signs:
            sign.place = (self.index, self.offset_q)
        self.signs += signs

    def head(self, accidental: str, letter: str, octaves: str) -> Head:
        """Return a new head with the pitch that its accidental, its bar or the key gives it."""
        settings = self.settings
        degree = 7 * (5 + letter.islower() + octaves.count("'") - octaves.count(",")) + STEPS.index(
            letter.upper()
        )
        line = degree % 7 if settings.accidentals_reach == "pitch" else degree
        if "/" in accidental:
            self._page.remark(self.index, "quarter tones are played on the nearest key")
        if accidental:
            alter = fields.ALTERS.get(accidental, 0)
            if settings.accidentals_reach != "not":
                self._in_bar[line] = alter
        else:
            alter = self._in_bar.get(line, settings.key.get(letter.upper(), 0))
        pitch = natural_pitch(degree) + alter
        return Head(
            degree=degree,
            pitch=pitch if accidental else self._tied.get(degree, pitch),
            transposition=sum(settings.shifts.values()),
            sharps=settings.sharps,
            drum=settings.drums,
            voice=100 * self.number + self.overlay,
            tie_end=degree in self._tied,
        )

    def place(self, heads: list[Head], length_q: float, decorations: list[str]) -> None:
        """Put a note, a chord or, with no heads, a rest at the voice's place, and move on."""
        for position, head in enumerate(heads):
            head.place, head.in_chord = (self.index, self.offset_q), position > 0
            decorate(head, decorations)
            if (
                head.ornament
                and head.ornament.shape != "tremolo"
                and head.pitch < max(h.pitch for h in heads)
            ):
                head.ornament = None
        self.heads += heads
        if heads and heads[0].grace:
            return
        if "fermata" in decorations or "invertedfermata" in decorations:
            self.add([Sign(kind="fermata", value=length_q)])
        self.unsung += heads[: not self.overlay]
        self.stem, self.stem_q = heads, length_q
        self.tie([head for head in heads if head.tied])
        self.offset_q = tidy(self.offset_q + length_q)

    def tie(self, heads: list[Head]) -> None:
        for head in heads:
            head.tied = True
        self._tied = {head.degree: head.pitch for head in heads}

    def stretch_last(self, factor: float) -> None:
        for head in self.stem:
            head.length_q *= factor
        self.offset_q = max(tidy(self.offset_q + self.stem_q * (factor - 1)), 0.0)
        self.stem_q *= factor

    def start_overlay(self) -> None:
        self.measure.length_q = max(self.measure.length_q, self.offset_q)
        self.offset_q, self.stem, self.stem_q, self.overlay = 0.0, [], 0.0, min(self.overlay + 1, 99)

    def end_bar(self) -> None:
        if self.offset_q or self.overlay:
            self.start_overlay()
            self.measure.meter = self.measure.meter or self.settings.meter
            self.index, self.overlay = self.index + 1, 0
        self._in_bar = {}

    def bar_line(self, token: str, ending: str) -> None:
        stem = self.stem
        self.end_bar()
        self.stem = stem  # a tie or slur may be closed after the line
        before = (
            self._page.measures[self.index - 1]
            if 0 < self.index <= len(self._page.measures)
            else Measure(number=0)
        )
        double = len(token.strip(":")) > 1 and token != "[|]"
        if token.startswith(":"):
            before.repeat_times = 2 if not token.strip(":") else len(token) - len(token.lstrip(":")) + 1
            if not self._opened and 0 < self._section < self.index:
                self._page.measures[self._section].repeat_start = True
            self._opened, self._section = False, 0
        elif double and not ending:
            self._section = self.index
        before.double_bar |= double
        before.ending_stop |= double or ":" in token
        if token.endswith(":"):
            self.measure.repeat_start = self._opened = True
        if ending:
            self.measure.ending = ending_passes(ending)

    def start_part(self) -> None:
        self.end_bar()
        self._opened, self._section = False, self.index
