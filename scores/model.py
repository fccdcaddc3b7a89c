"""Written music, with repeats unfolded and ties joined, whatever file it came from.

Times run from 0 at the start of the file. `_ms` is nominal time, which holds the metronome marks and
tempo words but no ritardando or fermata; `_q` is the same place in quarter notes.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# A printed number; a number only for playback; words such as "Allegro"; or nothing at all.
TempoOrigin = Literal["mark", "hidden", "words", "guess"]

# "legato" is on every slurred note but the last; "slur-start" and "slur-end" are on a slur's ends.
# "staff-above" and "staff-below" are on a note that is written on another staff than its voice's.
MARKS = frozenset(
    {
        "legato",
        "slur-start",
        "slur-end",
        "staccato",
        "staccatissimo",
        "tenuto",
        "portato",
        "accent",
        "marcato",
    }
    | {
        "sforzando",
        "fermata",
        "breath",
        "caesura",
        "grace",
        "trill",
        "turn",
        "mordent",
        "tremolo",
        "arpeggio",
        "staff-above",
        "staff-below",
    }
)


@dataclass(frozen=True)
class Stroke:
    """One key stroke of an ornament, grace note or arpeggio."""

    pitch: int
    offset_ms: float  # from its note's onset; negative for a grace note before the beat
    length_ms: float


@dataclass(frozen=True, kw_only=True, slots=True)
class Note:
    """A note as the rules see it. A grace note has its main note's onset and no length."""

    id: str  # the source's; empty where it has none
    pitch: int  # sounding
    voice: int  # index into the score's voices
    onset_ms: float
    length_ms: float
    onset_q: float
    length_q: float
    level_db: float = 0.0  # nominal: a MIDI velocity, or a .mus dynamic
    marks: frozenset[str] = frozenset()
    melody: bool = False
    strokes: tuple[Stroke, ...] = ()  # what is played in its place; empty for a plain note


@dataclass(frozen=True, kw_only=True, slots=True)
class Segment:
    """A note, chord or rest in one voice, as the KTH rules count them. Each part of a tie is one."""

    onset_ms: float
    length_ms: float
    pitches: tuple[int, ...] = ()  # from the top down; empty for a rest
    tones: tuple[str, ...] = field(default=(), compare=False)  # how a .mus spells each of them: "F#"
    tied: bool = False  # held through the next segment
    marks: frozenset[str] = frozenset()
    bar: int | None = None  # the number of the bar that starts here
    beat: float | None = None  # meter units since the bar line; None: count them from the last `bar`
    meter: tuple[int, int] = (4, 4)
    unit_ms: float = 500.0
    phrase_starts: frozenset[int] = frozenset()
    phrase_ends: frozenset[int] = frozenset()


@dataclass(frozen=True, kw_only=True)
class Voice:
    name: str = ""
    part: int = 0  # voices of one instrument share it
    part_name: str = ""  # the instrument's or singer's, such as "Piano" or "Soprano"
    staff: int = 1  # from the top of its part, so a keyboard's right hand is 1
    channel: int = 1  # 1 to 16; 10 is percussion
    program: int | None = 1  # 1 to 128
    sung: bool = False  # it has lyrics
    synth: str | None = None
    bank_msb: int | None = None
    bank_lsb: int | None = None
    pan: int | None = None
    reverb: int | None = None
    volume_db: float = 0.0
    delay_ms: float = 0.0
    segments: tuple[Segment, ...] = ()  # as written in a .mus; otherwise they follow from the notes


@dataclass(frozen=True, kw_only=True)
class Bar:
    number: int  # as printed, so a repeat brings it again; a pickup is 0
    onset_ms: float
    onset_q: float
    length_q: float
    meter: tuple[int, int]
    skipped_q: float = 0.0  # of a pickup: the part of the bar before its start
    section: bool = False  # it follows a double bar line, a repeat sign or a jump


@dataclass(frozen=True, kw_only=True)
class Tempo:
    onset_ms: float
    onset_q: float
    quarter_ms: float
    words: str = ""  # the tempo indication in force, such as "Allegro"
    origin: TempoOrigin = "mark"


@dataclass(frozen=True, kw_only=True)
class Direction:
    """An instruction that holds at a place or over a span."""

    kind: Literal[
        "dynamic", "crescendo", "diminuendo", "ritardando", "accelerando", "a-tempo", "fermata", "words"
    ]
    onset_ms: float
    end_ms: float | None = None  # where the page shows an end; of a fermata, the end of its note or rest
    text: str = ""  # lower case: "pp", "sfz", "fp", "poco rit.", "dolce"
    part: int | None = None  # None is all parts
    staff: int | None = None


@dataclass(frozen=True, kw_only=True)
class Key:
    onset_ms: float
    tonic: str  # "Eb"
    mode: Literal["maj", "min"]


@dataclass(frozen=True, kw_only=True)
class Chord:
    onset_ms: float
    tones: tuple[str, ...]  # root, third, fifth and any more: ("A", "C#", "E")


@dataclass(frozen=True, kw_only=True)
class Phrase:
    level: int  # 4 is a long section, 7 a motif
    onset_ms: float
    end_ms: float  # its notes start before this


@dataclass(frozen=True, kw_only=True)
class Pedal:
    """The sustain pedal. A change is 0 and then 127, at one time or apart."""

    onset_ms: float
    value: int  # 0 to 127
    channel: int = 1


@dataclass(frozen=True, kw_only=True)
class Midi:
    """Any other channel message: a controller such as the soft pedal, a program, pressure or pitch bend."""

    onset_ms: float
    data: bytes


class Lyric(NamedTuple):
    """A syllable. Each pass through a repeat has its own verse."""

    onset_ms: float
    voice: int
    text: str  # it ends in a hyphen where the word goes on
    verse: int = 1


class RehearsalMark(NamedTuple):
    onset_ms: float
    text: str


class Swing(NamedTuple):
    """How pairs of equal notes are divided from here on. The notes' own times stay even."""

    onset_ms: float
    ratio: float | None  # long over short; 1 is straight, and None is "swing" with no number
    unit_q: float = 0.5  # the written length of each note of a pair


@dataclass(frozen=True, kw_only=True)
class Score:
    """Each tuple of events is in time order. Notes at one onset go by voice, then from the top down."""

    title: str = ""
    composer: str = ""
    movement: str = ""  # its own title, where the work has another
    year: int | None = None  # of composition
    composer_years: tuple[int, int] | None = None  # birth and death
    credits: tuple[str, ...] = ()  # all the text of the title page
    source: Literal["mus", "notation", "midi", "recording"] = "notation"  # a recording follows no grid
    voices: tuple[Voice, ...]
    notes: tuple[Note, ...]
    bars: tuple[Bar, ...]
    tempos: tuple[Tempo, ...]  # the first is at 0
    directions: tuple[Direction, ...] = ()
    signatures: tuple[tuple[float, int], ...] = ()  # (onset_ms, sharps; flats are negative)
    keys: tuple[Key, ...] = ()
    chords: tuple[Chord, ...] = ()
    phrases: tuple[Phrase, ...] = ()
    pedals: tuple[Pedal, ...] = ()
    midi: tuple[Midi, ...] = ()
    lyrics: tuple[Lyric, ...] = ()
    rehearsal_marks: tuple[RehearsalMark, ...] = ()
    swings: tuple[Swing, ...] = ()
