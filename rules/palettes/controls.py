"""Everything that a palette sets: controls, which are numbers, and options, which are choices.

A rule has a control for each of its sides, named RULE.SIDE. The bare rule's name sets them all.
"""

from dataclasses import dataclass

from rules.catalogue import RULES
from rules.config.tomlfile import known, number, spelled
from rules.errors import SettingsError
from rules.onset import bresin
from rules.phrase_shapes import SHAPE_SETTINGS

MAX_K = 5.0
MELODY_TOTAL = "melody-total"  # sets `melody` to this, less the lead in level that the piece already gives it


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    sentence: str
    low: float = -MAX_K
    high: float = MAX_K
    neutral: float = 0.0
    unit: str = ""

    def clamped(self, value: float) -> float:
        return min(self.high, max(self.low, value))


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    sentence: str
    choices: tuple[str, ...]  # the first holds where nothing is said


MAIN_CONTROLS = (
    Control("tempo", "Tempo", "How fast the piece goes, as a factor of the written tempo.", 0.25, 4, 1, "×"),
    Control("level", "Level", "How loud everything is played.", -30, 30, unit="dB"),
    Control("melody", "Melody", "How far the melody stands out above the other notes.", -20, 20, unit="dB"),
    Control("pedalling", "Pedal", "How much pedal is added where none is written, from dry to wet.", 0, 2, 1),
    Control(
        "lead", "Melody lead", "Louder notes sound a little sooner, as a piano's hammers do at 1.", -2, 2
    ),
)
CONTROLS = {control.name: control for control in MAIN_CONTROLS} | {
    f"{rule.name}.{side}": Control(f"{rule.name}.{side}", rule.label, rule.sentence)
    for rule in RULES
    for side in rule.sides
}
CONTROLS |= {name: Control(name, name, *setting) for name, setting in SHAPE_SETTINGS.items()}
# Each name that a person may give, and the controls that it moves.
TARGETS = {name: (name,) for name in (*CONTROLS, MELODY_TOTAL)} | {
    rule.name: tuple(f"{rule.name}.{side}" for side in rule.sides) for rule in RULES
}
NEUTRAL = {name: float(control.neutral) for name, control in CONTROLS.items()}

_OPTIONS = (
    Option(
        "articulation",
        "Articulation",
        "Legato, staccato and repetition grow with their sliders, or follow Bresin's curves.",
        ("linear", "bresin"),
    ),
    Option(
        "repetition-kind",
        "Repetition",
        "With Bresin's curves, the gap between repeated notes is fixed or follows their length.",
        ("constant", "varying"),
    ),
    Option(
        "staccato-context",
        "Staccato context",
        "With Bresin's curves, a staccato's length also depends on the notes around it.",
        ("off", "on"),
    ),
    Option(
        "variation",
        "Style variation",
        "A style's lengths and levels vary from note to note, within its quartiles.",
        ("off", "on"),
    ),
    Option("hammer", "Hammer model", "Whose formula gives the hammer's travel time.", ("bjurling", "goebl")),
    Option(
        "anchor",
        "Melody anchor",
        "Keeps the melody on the beat, and spreads chords around it.",
        ("off", "on"),
    ),
    Option(
        "pedal",
        "Pedal",
        "Pedal by ear where the score is silent, only as written, or never.",
        ("auto", "score", "off"),
    ),
    Option(
        "tuning",
        "Tuning",
        "Voices, strings and winds follow the intonation sliders, or play equal or pure chords.",
        ("sliders", "equal", "pure"),
    ),
)
OPTIONS = {option.name: option for option in _OPTIONS}
PLAIN_OPTIONS = {option.name: option.choices[0] for option in _OPTIONS}


def control_for(name: str) -> Control:
    """The control whose range holds for one of TARGETS."""
    return CONTROLS["melody" if name == MELODY_TOTAL else TARGETS[name][0]]


def known_setting(name: str) -> str:
    """One of TARGETS or OPTIONS, in our spelling."""
    return known(name, [*TARGETS, *OPTIONS], "rule or setting", "agogic rules")


def setting(name: str, value: object) -> tuple[dict[str, float], dict[str, str]]:
    """Check one setting as a person gave it, and return the controls and options that it sets."""
    rule, _, side = spelled(name).partition(".")
    if side and rule in TARGETS and f"{rule}.{side}" not in TARGETS:
        raise SettingsError(f"{rule} has no side {side[:40]!r}; choose from {', '.join(TARGETS[rule])}")
    name = known_setting(name)
    if name in OPTIONS:
        word = {"True": "on", "False": "off"}.get(str(value), str(value))
        return {}, {name: known(word, OPTIONS[name].choices, f"{name} choice")}
    options: dict[str, str] = {}
    named = bresin.NAMED.get(name.removesuffix(".articulation"))
    if (
        named
        and isinstance(value, str)
        and value.strip()[:1].isalpha()
        and spelled(value) not in ("nan", "inf")
    ):
        value, options = named[known(value, named, f"kind of {name}")]
    control = control_for(name)
    return dict.fromkeys(TARGETS[name], number(value, name, control.low, control.high)), options
