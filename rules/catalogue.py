"""Every rule's name and words, in slider order. Columns, palettes, sliders and the reference go by this."""

from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS

Side = Literal["tempo", "level", "articulation"]
SIDES: tuple[Side, ...] = ("tempo", "level", "articulation")

PAGE = "As written"
PHRASING = "Phrasing"
MELODY_AND_HARMONY = "Melody and harmony"
RHYTHM = "Rhythm"
ARTICULATION = "Articulation"
INTONATION = "Intonation"
TOUCH = "Human touch"

STANDARD = {*DT_COLUMNS, *DSL_COLUMNS, *DART_COLUMNS, "duration-contrast-articulation"}


@dataclass(frozen=True)
class Rule:
    name: str  # in --k, palettes and files
    label: str  # on its slider: at most 18 characters
    group: str  # the sliders' heading, in a musician's terms
    sentence: str
    sides: tuple[Side | Literal["tuning"], ...]  # no column holds tuning
    live: bool = False  # the engine works it out as it plays, so it has no formula and no column
    extra: bool = False  # off in the default palette, so no other rule builds on it


def _arch(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-arch-{level}",
        label,
        PHRASING,
        f"Each {span} starts slow and soft, moves on and swells, and relaxes again at its end.",
        ("tempo", "level"),
    )


def _ritardando(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-ritardando-{level}",
        label,
        PHRASING,
        f"Each {span} keeps its pace, then slows and softens over its last few notes.",
        ("tempo", "level"),
    )


RULES: tuple[Rule, ...] = (
    Rule(
        "dynamics",
        "Dynamics",
        PAGE,
        "Piano, forte and hairpins are played as the score marks them.",
        ("level",),
    ),
    Rule(
        "swell",
        "Swell",
        PAGE,
        "Voices, strings and winds follow hairpins and the level slider within a long note.",
        ("level",),
        live=True,
    ),
    Rule(
        "accents",
        "Accents",
        PAGE,
        "Notes marked with an accent, a sforzando or a tenuto stand out.",
        ("level",),
    ),
    Rule(
        "tempo-marks",
        "Tempo marks",
        PAGE,
        "Ritardando, accelerando, a tempo and fermatas are played as the score marks them.",
        ("tempo",),
    ),
    Rule(
        "breaths",
        "Breath marks",
        PAGE,
        "The music waits a moment at a breath mark, and breaks off at a caesura.",
        ("tempo", "articulation"),
    ),
    Rule(
        "words",
        "Expression words",
        PAGE,
        "Words such as dolce, sotto voce, agitato, leggiero and pesante are played.",
        ("tempo", "level", "articulation"),
    ),
    Rule(
        "headroom",
        "Headroom",
        PAGE,
        "A loud file, or a tune with nothing under it, is turned down as a whole to leave room for shaping.",
        ("level",),
    ),
    _arch(4, "Section arch", "section"),
    _arch(5, "Phrase arch", "phrase"),
    _arch(6, "Subphrase arch", "subphrase"),
    _arch(7, "Motif arch", "motif"),
    _ritardando(4, "Section ending", "section"),
    _ritardando(5, "Phrase ending", "phrase"),
    _ritardando(6, "Subphrase ending", "subphrase"),
    Rule(
        "final-ritardando",
        "Final ritardando",
        PHRASING,
        "The piece slows into its last note, as a runner comes to a stop.",
        ("tempo",),
    ),
    Rule(
        "closing",
        "Opening and close",
        PHRASING,
        "The first notes ease into the tempo, and the last bars broaden.",
        ("tempo",),
    ),
    Rule(
        "lingering",
        "Lingering",
        PHRASING,
        "Time is taken before something new: a phrase, a dynamic, a silence or another kind of motion.",
        ("tempo",),
    ),
    Rule(
        "placing",
        "Placing",
        PHRASING,
        "Long melody notes, leaps, slurs and full chords are placed with a little extra time.",
        ("tempo",),
    ),
    Rule(
        "phrase-marking",
        "Phrase marking",
        PHRASING,
        "A phrase's last note is lengthened and let go early.",
        ("tempo", "articulation"),
        extra=True,
    ),
    Rule(
        "punctuation",
        "Punctuation",
        PHRASING,
        "A small breath, like a comma, follows each little group of notes.",
        ("tempo", "articulation"),
    ),
    Rule(
        "learned-punctuation",
        "Learned commas",
        PHRASING,
        "Punctuation's breaths, placed in the melody by a network that has learnt from composers' slurs.",
        ("tempo", "articulation"),
    ),
    Rule(
        "voicing",
        "Voicing",
        MELODY_AND_HARMONY,
        "The top of a chord, a deep bass and the theme stand out, and repeated figures stay back.",
        ("level",),
    ),
    Rule(
        "contour",
        "Melodic shape",
        MELODY_AND_HARMONY,
        "The melody swells towards its peaks and leans on its longer notes.",
        ("level",),
    ),
    Rule(
        "intensity",
        "Intensity",
        MELODY_AND_HARMONY,
        "Busy, wide and chromatic passages are played more strongly than calm ones.",
        ("level",),
    ),
    Rule(
        "high-loud",
        "High is loud",
        MELODY_AND_HARMONY,
        "A line grows louder as it rises and softer as it falls.",
        ("level",),
    ),
    Rule(
        "melodic-charge",
        "Melodic tension",
        MELODY_AND_HARMONY,
        "Notes that are remote from the chord beneath them get more time and more weight.",
        ("tempo", "level"),
    ),
    Rule(
        "harmonic-charge",
        "Harmonic tension",
        MELODY_AND_HARMONY,
        "The music broadens and swells towards chords that are remote from the key.",
        ("tempo", "level"),
    ),
    Rule(
        "chromatic-charge",
        "Chromatic tension",
        MELODY_AND_HARMONY,
        "In music with no key, notes close in pitch get more time and weight.",
        ("tempo", "level"),
        extra=True,
    ),
    Rule(
        "leap-timing",
        "Leap timing",
        MELODY_AND_HARMONY,
        "A leap up arrives early and stays; a leap down comes late.",
        ("tempo",),
        extra=True,
    ),
    Rule(
        "faster-uphill",
        "Faster uphill",
        MELODY_AND_HARMONY,
        "A rising line presses on a little.",
        ("tempo",),
        extra=True,
    ),
    Rule(
        "meter",
        "Metrical accent",
        RHYTHM,
        "Strong beats get more weight and time, and the note before one is lifted.",
        ("tempo", "level", "articulation"),
    ),
    Rule(
        "duration-contrast",
        "Duration contrast",
        RHYTHM,
        "Short notes become shorter and softer still, which sharpens the rhythm.",
        ("tempo", "level"),
    ),
    Rule(
        "swing",
        "Swing",
        RHYTHM,
        "Eighths swing, more evenly as the tempo rises, and the soloist lies behind the beat.",
        ("tempo",),
        live=True,
    ),
    Rule(
        "inegales",
        "Notes inégales",
        RHYTHM,
        "Even pairs of notes are played long and short, as in French Baroque music.",
        ("tempo",),
    ),
    Rule(
        "double-duration",
        "Soften long-short",
        RHYTHM,
        "A note half as long as the one before it borrows a little time, which softens a lilting rhythm.",
        ("tempo",),
    ),
    Rule(
        "duration-care",
        "Duration care",
        RHYTHM,
        "A very short note borrows time from the one before.",
        ("tempo",),
        extra=True,
    ),
    Rule(
        "repetition",
        "Repeated notes",
        ARTICULATION,
        "A short silence parts two notes of the same pitch.",
        ("articulation",),
    ),
    Rule(
        "leap-articulation",
        "Gaps at leaps",
        ARTICULATION,
        "A short silence comes before a leap, longer for a wide one.",
        ("articulation",),
        extra=True,
    ),
    Rule(
        "legato",
        "Legato",
        ARTICULATION,
        "Each note under a slur is held a little into the next.",
        ("articulation",),
    ),
    Rule(
        "staccato",
        "Staccato",
        ARTICULATION,
        "Notes marked staccato are cut short.",
        ("articulation",),
    ),
    Rule(
        "touch",
        "Touch",
        ARTICULATION,
        "The melody sings, while walking notes and the ends of slurs are lighter.",
        ("articulation",),
    ),
    Rule(
        "lifting",
        "Lifting the hand",
        ARTICULATION,
        "Keys are let go early where a hand must move: from chords, and before leaps and rests.",
        ("articulation",),
    ),
    Rule(
        "overall-articulation",
        "Detached",
        ARTICULATION,
        "All but the quickest notes are released early, for a lighter and more detached touch.",
        ("articulation",),
    ),
    Rule(
        "duration-contrast-articulation",
        "Detach short notes",
        ARTICULATION,
        "Short notes with no mark of their own are slightly separated, so that runs sound clear.",
        ("articulation",),
    ),
    Rule(
        "melodic-intonation",
        "Melodic tuning",
        INTONATION,
        "Semitones are narrow, so leading notes lean towards their goal.",
        ("tuning",),
        live=True,
    ),
    Rule(
        "harmonic-intonation",
        "Pure chords",
        INTONATION,
        "Chords are tuned free of beats.",
        ("tuning",),
        live=True,
    ),
    Rule(
        "mixed-intonation",
        "Settling in tune",
        INTONATION,
        "A note starts in melodic tuning and settles into its chord.",
        ("tuning",),
        live=True,
    ),
    Rule(
        "high-sharp",
        "High is sharp",
        INTONATION,
        "High notes are a little sharp, and low notes flat.",
        ("tuning",),
        live=True,
    ),
    Rule(
        "steady-beat",
        "Steady with drums",
        TOUCH,
        "From 0 to 1, keeps rubato away from music with a drum kit.",
        ("tempo",),
        live=True,
    ),
    Rule(
        "as-recorded",
        "As recorded",
        TOUCH,
        "Takes back what the default palette would add to a MIDI recording, which is expressive already.",
        ("tempo", "level", "articulation"),
    ),
    Rule(
        "learned",
        "Learned performer",
        TOUCH,
        "A network that has learnt from pianists, or from you, adds what the rules leave out.",
        ("tempo", "level", "articulation"),
    ),
    Rule(
        "overall-level",
        "Overall level",
        TOUCH,
        "The piece as a whole is as soft or as loud as pianists would take it.",
        ("level",),
    ),
    Rule(
        "under-pedal",
        "Release in pedal",
        TOUCH,
        "Keys are let go early where the pedal holds their notes, and only while it does.",
        ("articulation",),
    ),
    Rule(
        "restraint",
        "Restraint",
        TOUCH,
        "From 0 to 1, keeps sliders that pull the same way from stalling, clipping or choking the notes.",
        ("tempo", "level", "articulation"),
        live=True,
    ),
    Rule(
        "imprecision",
        "Imprecision",
        TOUCH,
        "The tempo drifts slowly, and each note is a little early or late, loud or soft, as a person's are.",
        ("tempo", "level"),
        live=True,
    ),
)


def before(name: str) -> list[str]:
    """The rules that this one builds on: Director Musices' first, then the others in the table's order."""
    rules = sorted(RULES, key=lambda rule: rule.name not in STANDARD)
    return [rule.name for rule in takewhile(lambda rule: rule.name != name, rules) if not rule.extra]
