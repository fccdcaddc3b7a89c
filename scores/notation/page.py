"""A score as it is printed: repeats folded, ties apart, and places given by bar. Readers fill it in."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from scores.clock import meter_q

STEPS = "CDEFGAB"
STEP_PITCHES = (0, 2, 4, 5, 7, 9, 11)
NOTE_VALUES_Q = {
    "maxima": 32.0,
    "long": 16.0,
    "breve": 8.0,
    "whole": 4.0,
    "half": 2.0,
    "quarter": 1.0,
    "eighth": 0.5,
    "16th": 0.25,
    "32nd": 0.125,
    "64th": 0.0625,
    "128th": 0.03125,
    "256th": 0.015625,
}
SAME_Q = 1e-6  # places that are this close are one
MAX_REPEAT_TIMES = 1_000
MAX_TEXT = 500  # characters kept of a name or direction

Place = tuple[int, float]  # a measure's index, and quarter notes into it
SignKind = Literal[
    "words",  # dynamics too
    "crescendo",  # a hairpin
    "diminuendo",
    "hairpin-end",
    "dashes",
    "dashes-end",
    "fermata",  # value: the length of its note or rest
    "pedal",  # value: the controller's
    "soft-pedal",
    "sostenuto",
    "program",  # value: General MIDI's, from 1
    "pizzicato",  # value: 1, or 0 for the bow again
    "swing",  # value: long over short, or 0 where no ratio is given; span_q: the swung unit
    "rehearsal",
    "repeat-bars",  # value: how many bars back to find this bar's notes
    "repeat-beats",  # value: how many quarter notes back to find the notes of span_q
    "metronome",  # value: quarter notes a minute, as printed
    "tempo",  # likewise, but only for playback
    "tempo-ratio",  # value: the new tempo over the old
    "key",  # value: sharps, as they sound
    "chord",  # text: its tones
    "segno",
    "coda",
    "to-coda",
    "fine",
    "da-capo",
    "dal-segno",
    "bar-line",  # within a bar; value: as Measure.repeat_times; label: "start" if a repeat starts here
]


@dataclass(kw_only=True, slots=True)
class Sign:
    """Anything at a place that is not a note."""

    kind: SignKind
    part: int = 0
    staff: int | None = None
    place: Place = (0, 0.0)
    text: str = ""
    value: float = 0.0
    span_q: float = 0.0
    label: str = ""  # pairs a start with its end, or a jump with its target


@dataclass(frozen=True, kw_only=True)
class Ornament:
    shape: str  # a key of ornaments.FIGURES, or "trill", "tremolo", "tremolo-start" or "tremolo-stop"
    upper_alter: int | None = None  # an accidental printed on the ornament
    lower_alter: int | None = None
    upper_semitones: int | None = None  # where the file gives the interval itself
    lower_semitones: int | None = None
    beams: int = 0  # of a tremolo, the note's own included; 0 is unmeasured


@dataclass(kw_only=True, slots=True)
class Head:
    """One note head."""

    id: str = ""
    part: int = 0
    staff: int = 1
    voice: int = 1
    place: Place = (0, 0.0)
    length_q: float = 0.0
    pitch: int = 0  # as written
    degree: int = 0  # lines and spaces above C-1
    transposition: int = 0
    sharps: int = 0  # of the written key signature
    drum: bool = False
    in_chord: bool = False  # it shares the stem of the head before it
    hidden: bool = False
    syllables: tuple[tuple[int, str], ...] = ()  # (verse, text)
    passes: frozenset[int] | None = None  # the only times through on which it sounds
    tie_passes: frozenset[int] | None = None  # likewise of its tie to the next
    harmonic: Literal["touched", "sounding"] | None = None
    grace: bool = False
    leaning_q: float = 0.0  # the printed value of a grace note without a slash
    tied: bool = False  # to the next
    tie_end: bool = False
    marks: frozenset[str] = frozenset()
    slur_starts: tuple[str, ...] = ()
    slur_ends: tuple[str, ...] = ()
    ornament: Ornament | None = None
    neighbours: tuple[int, int] = (-1, 2)  # semitones to an ornament's lower and upper notes
    roll: str | None = None  # heads with the same label make one arpeggio
    roll_down: bool = False
    glide: Literal["glissando", "slide"] | None = None  # from here to the next note of its voice
    glide_pitches: tuple[int, ...] = ()  # the keys on the way, as they sound


@dataclass(kw_only=True, slots=True)
class Measure:
    number: int
    length_q: float = 0.0
    meter: tuple[int, int] | None = None  # where it changes
    repeat_start: bool = False
    repeat_times: int = 0  # how often the passage that ends here is played; 0 without a repeat sign
    repeats_after_jump: bool = False  # that repeat is taken after a D.C. or D.S. too
    ending: frozenset[int] | None = None  # the passes of the bracket that starts here
    ending_stop: bool = False
    double_bar: bool = False  # at its end
    continues: bool = False  # it is the rest of a bar that a repeat sign or a jump divides
    movement: str | None = None  # the title, perhaps empty, of the movement that starts here


@dataclass(frozen=True, kw_only=True)
class Part:
    name: str = ""
    program: int = 1


@dataclass(kw_only=True)
class Page:
    title: str = ""
    movement: str = ""
    composer: str = ""
    composer_dates: str = ""  # any text that may hold the years of birth and death
    credits: list[str] = field(default_factory=list)
    date: str = ""  # of composition
    parts: list[Part] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)  # a voice's heads at one place are in printed order
    signs: list[Sign] = field(default_factory=list)
    has_own_ids: bool = True  # or else its reader made them up
    # Where the file spells out a movement's form: by its first measure, all its measures as they are played.
    orders: dict[int, list[int]] = field(default_factory=dict)
    remarks: dict[str, int] = field(default_factory=dict)  # each warning, and the index of its first measure

    def remark(self, index: int, text: str) -> None:
        """Warn once of something that is mended or not played, at the first measure that has it."""
        self.remarks[text] = min(index, self.remarks.get(text, index))

    def omit(self, index: int, things: str) -> None:
        self.remark(index, f"{things} are not played")

    def fill_empty_measures(self) -> None:
        for measure, meter in zip(self.measures, self.meters(), strict=True):
            measure.length_q = measure.length_q or meter_q(meter)

    def movements(self) -> list[range]:
        """Return the measures of each movement."""
        starts = [
            index for index, measure in enumerate(self.measures) if not index or measure.movement is not None
        ]
        return [range(first, stop) for first, stop in pairwise([*starts, len(self.measures)])]

    def meters(self) -> list[tuple[int, int]]:
        """Return the meter in force in each measure."""
        meter = (4, 4)
        return [meter := measure.meter or meter for measure in self.measures]


def natural_pitch(degree: int) -> int:
    return 12 * (degree // 7) + STEP_PITCHES[degree % 7]


def key_sign(sharps: int, part: int, place: Place, transposition: tuple[int, int] = (0, 0)) -> Sign:
    """Return a written key signature as it sounds, when moved by (steps, semitones)."""
    sharps += 7 * transposition[1] - 12 * transposition[0]
    return Sign(
        kind="key", part=part, place=place, value=sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6
    )


def dotted(value_q: float, dots: int) -> float:
    return value_q * (2 - 0.5**dots)


def usual_tuplet(count: int) -> int:
    """Return how many notes' time a tuplet of `count` takes, where the file does not say."""
    return {1: 1, 2: 3, 4: 3, 8: 6}.get(count) or 1 << (count - 1).bit_length() - 1


def key_alter(degree: int, sharps: int) -> int:
    """Return what a key signature does to a line or space."""
    return (sharps - "FCGDAEB".index(STEPS[degree % 7]) + 6) // 7
