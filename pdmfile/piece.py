"""A piece: notes at nominal times, with what each rule would do to them at k = 1."""

from dataclasses import dataclass, field

_PHRASE_COLUMNS = (
    *(f"phrase-arch-{level}" for level in (4, 5, 6, 7)),
    *(f"phrase-ritardando-{level}" for level in (4, 5, 6)),
)
_CHARGE_COLUMNS = ("melodic-charge", "harmonic-charge", "duration-contrast")

# The columns of Director Musices, in its order. Every piece starts with these.
DT_COLUMNS = (
    *_PHRASE_COLUMNS,
    "final-ritardando",
    "punctuation",
    *_CHARGE_COLUMNS,
    "inegales",
    "double-duration",
)
DSL_COLUMNS = (*_PHRASE_COLUMNS, "high-loud", *_CHARGE_COLUMNS)
DART_COLUMNS = ("punctuation", "repetition", "legato", "staccato", "overall-articulation")

DRUM_CHANNEL = 10


@dataclass(frozen=True, kw_only=True)
class Track:
    """A voice and how it is set up. `None` means that the file does not say."""

    name: str = ""
    channel: int = 1
    synth: str | None = None
    program: int | None = None  # 1 to 128
    bank_msb: int | None = None
    bank_lsb: int | None = None
    pan: int | None = None
    reverb: int | None = None
    volume_db: float = 0.0
    delay_ms: float = 0.0
    part: int | None = None  # from 1; the voices of one instrument or singer share it
    part_name: str = ""
    staff: int = 1  # within its part
    sung: bool = False


@dataclass(frozen=True, kw_only=True)
class Note:
    """One key stroke. `dsl` and `dart` follow the piece's columns."""

    time_ms: float
    pitch: int
    channel: int = 1
    level_db: float = 0.0
    length_ms: float
    dsl: tuple[float, ...] = (0.0,) * len(DSL_COLUMNS)
    dart: tuple[float, ...] = (0.0,) * len(DART_COLUMNS)
    id: str = ""
    voice: int | None = None  # index into the tracks; None is the first track on the channel
    melody: bool = False
    ioi_ms: float | None = None  # nominal time to the next onset or rest in its voice
    marks: frozenset[str] = frozenset()  # the score's, and "repeated" and "ornament"


@dataclass(frozen=True)
class TempoDeltas:
    """The DT row in force from here on."""

    time_ms: float
    dt: tuple[float, ...]


@dataclass(frozen=True)
class Bar:
    time_ms: float
    number: int


@dataclass(frozen=True)
class Meter:
    time_ms: float
    beats: int
    unit: int


@dataclass(frozen=True)
class Tempo:
    """The written tempo from here on. Times already hold it; it places the beats."""

    time_ms: float
    quarter_ms: float
    words: str = ""  # such as "Allegro"
    guessed: bool = False  # the score gives no number, so the tempo is our choice


@dataclass(frozen=True)
class Chord:
    time_ms: float
    words: tuple[str, ...]  # as in the file: ("A", "maj"), or ("NIL", "(A", "C#", "E)")


@dataclass(frozen=True)
class Phrase:
    time_ms: float
    length_ms: float
    level: int  # 4 is a long section, 7 a motif


@dataclass(frozen=True)
class Swing:
    """The written swing from here on. Times stay even."""

    time_ms: float
    ratio: float | None  # long over short; 1 is straight, and None follows the tempo
    unit_q: float = 0.5  # the written length of each note of a pair


@dataclass(frozen=True)
class Arch:
    """A phrase as the rules see it, from its first onset to its last."""

    time_ms: float
    length_ms: float
    level: int
    lines: tuple[int, ...]  # the tracks, from 1, whose level follows it; 0 is the tempo


@dataclass(frozen=True)
class Normalisation:
    """What was taken out of a rule's columns to keep the piece's length and each track's level."""

    rule: str
    stretch: float
    means_db: tuple[float, ...] = ()  # for each track


@dataclass(frozen=True)
class Pedal:
    """The sustain pedal. A change is 0 and then 127, at one time or apart."""

    time_ms: float
    value: int  # 0 to 127
    channel: int = 1
    automatic: bool = False  # ours rather than the score's, so it can be switched off
    wetness: float = 1.0  # ours comes in versions, and the one nearest to the `pedalling` control is played
    soft: bool = False  # our soft pedal instead; the score's is a Midi message


@dataclass(frozen=True)
class SwellPoint:
    """A corner of a voice's hairpins, which run straight from one to the next. Only the changes count."""

    time_ms: float
    level_db: float
    voice: int  # index into the tracks


@dataclass(frozen=True)
class Midi:
    """Any other channel message: controller, program, pressure or pitch bend."""

    time_ms: float
    data: bytes


@dataclass(frozen=True)
class Fermata:
    time_ms: float
    length_ms: float  # of its note or rest; 0 on a bar line


@dataclass(frozen=True)
class Lyric:
    time_ms: float
    voice: int  # index into the tracks
    verse: int
    text: str  # a syllable, which ends in a hyphen where the word goes on


@dataclass(frozen=True)
class RehearsalMark:
    time_ms: float
    text: str


@dataclass(frozen=True)
class Unknown:
    """A message that we do not understand, kept to be written again."""

    time_ms: float
    keyword: str
    words: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a score was read, so that a take can find it again."""

    bundled: str = ""  # its name, if it is one of ours
    repeats: bool = True
    movement: str | None = None
    period: str | None = None


@dataclass(frozen=True, kw_only=True)
class Piece:
    """Everything in a .pdm file. Each tuple of events is in time order, from 0."""

    name: str = ""
    key: tuple[str, str] | None = None  # ("Eb", "maj")
    meter: tuple[int, int] | None = None  # the header's
    unit_us: float | None = None  # the header's tempo, per meter unit
    tracks: tuple[Track, ...] = ()
    dt_columns: tuple[str, ...] = DT_COLUMNS
    dsl_columns: tuple[str, ...] = DSL_COLUMNS
    dart_columns: tuple[str, ...] = DART_COLUMNS
    notes: tuple[Note, ...] = ()
    tempo_deltas: tuple[TempoDeltas, ...] = ()
    bars: tuple[Bar, ...] = ()
    meters: tuple[Meter, ...] = ()  # all of them, the first too; empty where only the header says
    tempos: tuple[Tempo, ...] = ()  # likewise
    chords: tuple[Chord, ...] = ()
    phrases: tuple[Phrase, ...] = ()
    pedals: tuple[Pedal, ...] = ()
    swells: tuple[SwellPoint, ...] = ()
    midi: tuple[Midi, ...] = ()
    fermatas: tuple[Fermata, ...] = ()
    lyrics: tuple[Lyric, ...] = ()
    rehearsal_marks: tuple[RehearsalMark, ...] = ()
    swings: tuple[Swing, ...] = ()
    arches: tuple[Arch, ...] = ()
    normalisations: tuple[Normalisation, ...] = ()
    live_rules: tuple[str, ...] = ()  # rules with no column, which act only on a piece that names them
    unknown: tuple[Unknown, ...] = ()
    source: str = field(default="", compare=False)  # the file that it was read from, if any
    reading: Reading = field(default=Reading(), compare=False)

    @property
    def length_ms(self) -> float:
        """The nominal time at which the last note ends."""
        return max((note.time_ms + note.length_ms for note in self.notes), default=0.0)
