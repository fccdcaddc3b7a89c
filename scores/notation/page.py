"""A score as it is printed: repeats folded, ties apart, and places given by bar. Readers fill it in."""

from dataclasses import dataclass, field
from typing import Literal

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
}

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
    label: str = ""  # pairs a start with its end, or a jump with its target


@dataclass(frozen=True, kw_only=True)
class Ornament:
    shape: str  # a key of ornaments.FIGURES, or "trill", "tremolo", "tremolo-start" or "tremolo-stop"
    upper_alter: int | None = None  # an accidental printed on the ornament
    lower_alter: int | None = None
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
    sung: bool = False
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


@dataclass(kw_only=True, slots=True)
class Measure:
    number: int
    length_q: float = 0.0
    meter: tuple[int, int] | None = None  # where it changes
    repeat_start: bool = False
    repeat_times: int = 0  # how often the passage that ends here is played; 0 without a repeat sign
    ending: frozenset[int] | None = None  # the passes of the bracket that starts here
    ending_stop: bool = False
    double_bar: bool = False  # at its end


@dataclass(frozen=True, kw_only=True)
class Part:
    name: str = ""
    program: int = 1


@dataclass(kw_only=True)
class Page:
    title: str = ""
    composer: str = ""
    parts: list[Part] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)  # a voice's heads at one place are in printed order
    signs: list[Sign] = field(default_factory=list)

    def meters(self) -> list[tuple[int, int]]:
        """Return the meter in force in each measure."""
        meter = (4, 4)
        return [meter := measure.meter or meter for measure in self.measures]


def natural_pitch(degree: int) -> int:
    return 12 * (degree // 7) + STEP_PITCHES[degree % 7]


def key_alter(degree: int, sharps: int) -> int:
    """Return what a key signature does to a line or space."""
    return (sharps - "FCGDAEB".index(STEPS[degree % 7]) + 6) // 7
