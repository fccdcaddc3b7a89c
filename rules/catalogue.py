"""Every rule, in slider order. The compiler, palettes, sliders and reference page all go by this table."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from rules.kth import articulation, harmony, melody, phrasing, punctuation, rhythm
from rules.rule import Deltas, Rule

if TYPE_CHECKING:
    from rules.context import Context

PAGE = "As written"
PHRASING = "Phrasing"
MELODY_AND_HARMONY = "Melody and harmony"
RHYTHM = "Rhythm"
ARTICULATION = "Articulation"
TOUCH = "Human touch"


def _later(path: str) -> "Callable[[Context], Deltas]":
    """Stand in for a rule that needs numpy, which must not load until a score is compiled."""
    module, _, function = f"rules.{path}".rpartition(".")
    return lambda context: getattr(import_module(module), function)(context)


def _arch(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-arch-{level}",
        label,
        PHRASING,
        f"Each {span} starts slow and soft, moves on and swells, and relaxes again at its end.",
        ("tempo", "level"),
        partial(phrasing.phrase_arch, level=level),
    )


def _ritardando(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-ritardando-{level}",
        label,
        PHRASING,
        f"Each {span} keeps its pace, then slows and softens over its last few notes.",
        ("tempo", "level"),
        partial(phrasing.phrase_ritardando, level=level),
    )


RULES: tuple[Rule, ...] = (
    Rule(
        "dynamics",
        "Dynamics",
        PAGE,
        "Piano, forte and hairpins are played as the score marks them.",
        ("level",),
        _later("playing.dynamics.dynamics"),
    ),
    Rule(
        "accents",
        "Accents",
        PAGE,
        "Notes marked with an accent, a sforzando or a tenuto stand out.",
        ("level",),
        _later("playing.dynamics.accents"),
    ),
    Rule(
        "tempo-marks",
        "Tempo marks",
        PAGE,
        "Ritardando, accelerando, a tempo and fermatas are played as the score marks them.",
        ("tempo",),
        _later("playing.tempo_marks.tempo_marks"),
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
        phrasing.final_ritardando,
    ),
    Rule(
        "punctuation",
        "Punctuation",
        PHRASING,
        "A small breath, like a comma, follows each little group of notes.",
        ("tempo", "articulation"),
        punctuation.punctuation,
    ),
    Rule(
        "high-loud",
        "High is loud",
        MELODY_AND_HARMONY,
        "A line grows louder as it rises and softer as it falls.",
        ("level",),
        melody.high_loud,
    ),
    Rule(
        "melodic-charge",
        "Melodic tension",
        MELODY_AND_HARMONY,
        "Notes that are remote from the chord beneath them get more time and more weight.",
        ("tempo", "level"),
        melody.melodic_charge,
    ),
    Rule(
        "harmonic-charge",
        "Harmonic tension",
        MELODY_AND_HARMONY,
        "The music broadens and swells towards chords that are remote from the key.",
        ("tempo", "level"),
        harmony.harmonic_charge,
    ),
    Rule(
        "duration-contrast",
        "Duration contrast",
        RHYTHM,
        "Short notes become shorter and softer still, which sharpens the rhythm.",
        ("tempo", "level"),
        rhythm.duration_contrast,
    ),
    Rule(
        "inegales",
        "Swing",
        RHYTHM,
        "Even pairs of notes are played long and short, as in jazz or French notes inégales.",
        ("tempo",),
        rhythm.inegales,
    ),
    Rule(
        "double-duration",
        "Soften long-short",
        RHYTHM,
        "A note half as long as the one before it borrows a little time, which softens a lilting rhythm.",
        ("tempo",),
        rhythm.double_duration,
    ),
    Rule(
        "repetition",
        "Repeated notes",
        ARTICULATION,
        "A short silence parts two notes of the same pitch.",
        ("articulation",),
        articulation.repetition,
    ),
    Rule(
        "legato",
        "Legato",
        ARTICULATION,
        "Each note under a slur is held a little into the next.",
        ("articulation",),
        articulation.legato,
    ),
    Rule(
        "staccato",
        "Staccato",
        ARTICULATION,
        "Notes marked staccato are cut short.",
        ("articulation",),
        articulation.staccato,
    ),
    Rule(
        "overall-articulation",
        "Detached",
        ARTICULATION,
        "All but the quickest notes are released early, for a lighter and more detached touch.",
        ("articulation",),
        articulation.overall_articulation,
    ),
    Rule(
        "duration-contrast-articulation",
        "Detach short notes",
        ARTICULATION,
        "Short notes with no mark of their own are slightly separated, so that runs sound clear.",
        ("articulation",),
        articulation.duration_contrast_articulation,
    ),
    Rule(
        "imprecision",
        "Imprecision",
        TOUCH,
        "The tempo drifts slowly, and each note is a little early or late, loud or soft, as a person's are.",
        ("tempo", "level"),
        None,
    ),
)
