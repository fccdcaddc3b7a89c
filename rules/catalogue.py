"""Every rule, in slider order. The compiler, palettes, sliders and reference page all go by this table."""

from rules.rule import Rule

PHRASING = "Phrasing"
MELODY_AND_HARMONY = "Melody and harmony"
RHYTHM = "Rhythm"
ARTICULATION = "Articulation"
TOUCH = "Human touch"


def _arch(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-arch-{level}",
        label,
        PHRASING,
        f"Each {span} starts slow and soft, moves on and swells, and relaxes again at its end.",
        ("tempo", "level"),
        None,
    )


def _ritardando(level: int, label: str, span: str) -> Rule:
    return Rule(
        f"phrase-ritardando-{level}",
        label,
        PHRASING,
        f"Each {span} keeps its pace, then slows and softens over its last few notes.",
        ("tempo", "level"),
        None,
    )


RULES: tuple[Rule, ...] = (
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
        None,
    ),
    Rule(
        "punctuation",
        "Punctuation",
        PHRASING,
        "A small breath, like a comma, follows each little group of notes.",
        ("tempo", "articulation"),
        None,
    ),
    Rule(
        "high-loud",
        "High is loud",
        MELODY_AND_HARMONY,
        "A line grows louder as it rises and softer as it falls.",
        ("level",),
        None,
    ),
    Rule(
        "melodic-charge",
        "Melodic tension",
        MELODY_AND_HARMONY,
        "Notes that are remote from the chord beneath them get more time and more weight.",
        ("tempo", "level"),
        None,
    ),
    Rule(
        "harmonic-charge",
        "Harmonic tension",
        MELODY_AND_HARMONY,
        "The music broadens and swells towards chords that are remote from the key.",
        ("tempo", "level"),
        None,
    ),
    Rule(
        "duration-contrast",
        "Duration contrast",
        RHYTHM,
        "Short notes become shorter and softer still, which sharpens the rhythm.",
        ("tempo", "level"),
        None,
    ),
    Rule(
        "inegales",
        "Swing",
        RHYTHM,
        "Even pairs of notes are played long and short, as in jazz or French notes inégales.",
        ("tempo",),
        None,
    ),
    Rule(
        "double-duration",
        "Soften long-short",
        RHYTHM,
        "A note half as long as the one before it borrows a little time, which softens a lilting rhythm.",
        ("tempo",),
        None,
    ),
    Rule(
        "repetition",
        "Repeated notes",
        ARTICULATION,
        "A short silence parts two notes of the same pitch.",
        ("articulation",),
        None,
    ),
    Rule(
        "legato",
        "Legato",
        ARTICULATION,
        "Each note under a slur is held a little into the next.",
        ("articulation",),
        None,
    ),
    Rule(
        "staccato",
        "Staccato",
        ARTICULATION,
        "Notes marked staccato are cut short.",
        ("articulation",),
        None,
    ),
    Rule(
        "overall-articulation",
        "Detached",
        ARTICULATION,
        "All but the quickest notes are released early, for a lighter and more detached touch.",
        ("articulation",),
        None,
    ),
    Rule(
        "duration-contrast-articulation",
        "Detach short notes",
        ARTICULATION,
        "Short notes with no mark of their own are slightly separated, so that runs sound clear.",
        ("articulation",),
        None,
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
