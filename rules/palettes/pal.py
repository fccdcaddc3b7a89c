"""Reading a Director Musices rule palette, a .pal file."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pdmfile.text import read_text
from rules.errors import SettingsError, SettingsWarning
from rules.onset.intonation import INTONATION_RULES
from rules.palettes.controls import CONTROLS, MAX_K, NEUTRAL, TARGETS
from rules.phrase_shapes import RITARDANDO, SHAPES, Shape
from scores.lisp import Form, LispError, forms, properties

_MAX_BYTES = 2**20
_MAX_OPTION = 1e6
_MAX_NAMED = 30
_WHOLE_SHARE = 0.9999
_ZERO = re.compile(r"[-+]?[0.]+")


@dataclass(frozen=True)
class _Twin:
    """Our rule for one of Director Musices'."""

    name: str
    scales: Mapping[str, str] = field(default_factory=dict)  # the option that multiplies k, for each side
    fixed: Mapping[str, float | None] = field(default_factory=dict)  # options as our column has them, or any
    shape: Shape | None = None  # of a phrase rule, where the file is silent
    default_level: int = 0
    default_amp: float = 1.0


_AMP_AND_DUR = {"level": ":amp", "tempo": ":dur"}
_DUR_AND_DUROFF = {"tempo": ":dur", "articulation": ":duroff"}
_SHAPE_OPTIONS = {":2next" if part == "next2" else f":{part}": part for part in Shape._fields}
_PHRASE_COLUMN_AMP = 2.0  # the phrase columns hold the rules at :amp 2
_TWINS = {
    "phrase-arch": _Twin("phrase-arch", _AMP_AND_DUR, shape=Shape(), default_level=7),
    "phrase-ritardando": _Twin(
        "phrase-ritardando", _AMP_AND_DUR, shape=RITARDANDO, default_level=4, default_amp=2.0
    ),
    "final-ritard": _Twin("final-ritardando", fixed={":q": 3}),
    "punctuation": _Twin("punctuation", _DUR_AND_DUROFF, {":markphlevel7": 0}),
    "phrase-articulation": _Twin("phrase-marking", _DUR_AND_DUROFF, {":phlevel": 5, ":subphlevel": 6}),
    "high-loud": _Twin("high-loud"),
    "melodic-charge": _Twin("melodic-charge", _AMP_AND_DUR, {":vibamp": None}),  # we play no vibrato to scale
    "harmonic-charge": _Twin("harmonic-charge", _AMP_AND_DUR, {":vibfreq": None}),
    "chromatic-charge": _Twin("chromatic-charge", _AMP_AND_DUR),
    "leap-tone-duration": _Twin("leap-timing"),
    "leap-articulation-dro": _Twin("leap-articulation"),
    "faster-uphill": _Twin("faster-uphill"),
    "social-duration-care": _Twin("duration-care"),
    **{name: _Twin(name) for name in INTONATION_RULES},
    "duration-contrast": _Twin("duration-contrast", _AMP_AND_DUR),
    "inegales": _Twin("inegales"),
    "double-duration": _Twin("double-duration"),
    "repetition-articulation-dro": _Twin("repetition"),
    "score-legato-art": _Twin("legato"),
    "score-staccato-art": _Twin("staccato", fixed={":tempo-indication": 1}),
    "overall-articulation": _Twin("overall-articulation"),
    "duration-contrast-art": _Twin("duration-contrast-articulation"),
    "duration-contrast-art-dr": _Twin("duration-contrast-articulation"),
}
_NORMALISATIONS = {
    "normalize-sl": "normalise-level",
    "normalize-dr": "normalise-length",
    "normalize-dr-bar": "normalise-bars",
}
_ONE_CLOCK = "all voices follow one clock"
_SYNC = {  # each with the only setting that it can have here
    "melodic-sync": True,
    "simple-mel-sync": None,  # either setting is as good as the pulse
    "no-sync": False,
    "bar-sync": False,
}


def read_pal(path: str | os.PathLike[str]) -> dict[str, float]:
    """Return the value of each control that the file sets, such as "punctuation.tempo". Raises SettingsError.

    One SettingsWarning names all the rules and options that cannot be honoured.
    """
    values: dict[str, float] = defaultdict(float)
    shapes: dict[str, Shape] = {}
    lost: list[str] = []
    try:
        for entry in _entries(read_text(Path(path), _MAX_BYTES, SettingsError)):
            lost += _take(entry, values, shapes)
    except LispError as fault:
        raise SettingsError(f"{path}, {fault}") from None
    for rule, shape in shapes.items():
        for part, value, compiled in zip(Shape._fields, shape, SHAPES[rule], strict=True):
            if value != compiled:
                values[f"{rule}.{part}"] = value
    for control, k in values.items():
        values[control] = round(CONTROLS[control].clamped(k), 6) + 0.0
        if CONTROLS[control].clamped(k) != k:
            lost.append(f"{control} {k:g} (held at {values[control]:g})")
    if lost:
        named = "; ".join(lost[:_MAX_NAMED]) + ("; and more" if len(lost) > _MAX_NAMED else "")
        warnings.warn(f"{path}: cannot honour {named}", SettingsWarning, stacklevel=2)
    return dict(values)


def _entries(text: str) -> Iterator[Form]:
    lists: dict[str, Form] = {}
    for form in forms(text):
        match form.items:
            case (_, name, value) if _unquoted(name).symbol in ("all-rules", "sync-rule-list"):
                lists[_unquoted(name).symbol] = _unquoted(value)
    if "all-rules" not in lists:
        raise LispError(1, "not a Director Musices palette: it has no (set-dm-var 'all-rules '(…))")
    for title, rules in lists.items():
        if rules.items is None and not rules.is_nil:
            raise rules.refusal(title, "a list of rules")
        yield from rules.items or ()


def _unquoted(form: Form) -> Form:
    match form.items:
        case (Form(symbol="quote"), inner):
            return inner
    return form


def _take(entry: Form, values: dict[str, float], shapes: dict[str, Shape]) -> list[str]:
    """Add one (RULE k :option value ...) to `values` and `shapes`, and return what of it is lost."""
    if not entry.items or len(entry.items) < 2 or not entry.items[0].symbol:
        raise entry.refusal("a rule", "a name and its k, such as (high-loud 1.0)")
    name, quantity, *rest = entry.items
    is_on = not (quantity.is_nil or _ZERO.fullmatch(quantity.symbol))
    if name.symbol in _NORMALISATIONS:
        if is_on != NEUTRAL[control := _NORMALISATIONS[name.symbol]]:
            values[control] = float(is_on)
        return []
    if name.symbol in _SYNC:
        return [] if _SYNC[name.symbol] in (None, is_on) else [f"{name} {quantity} ({_ONE_CLOCK})"]
    if name.symbol not in _TWINS:
        return [f"{name} {quantity}"] * is_on
    twin, options = _TWINS[name.symbol], properties(tuple(rest))
    k = _amount(quantity, f"the k of {name}", MAX_K)
    rule, amp_unit, lost = twin.name, 1.0, []
    if twin.shape is not None:
        stated = options.pop(":phlevel", None)
        level = stated.whole(":phlevel", 0, 99) if stated else twin.default_level
        rule, amp_unit = f"{twin.name}-{level}", _PHRASE_COLUMN_AMP
        if rule not in TARGETS:
            return [f"{name} :phlevel {level}"] * is_on
        shape = _shape(twin.shape, options, str(name))
        if k and shapes.setdefault(rule, shape) != shape:
            lost.append(f"a second shape for {rule}")
    for control in TARGETS[rule]:
        side = control.rpartition(".")[2]
        default, unit = (twin.default_amp, amp_unit) if side == "level" else (1.0, 1.0)
        scale = options.pop(twin.scales.get(side, ""), None)
        factor = _amount(scale, f"{twin.scales[side]} of {name}", _MAX_OPTION) if scale else default
        values[control] += k * factor / unit
    unmet = [
        f"{Form(entry.line, option)} {value}"
        for option, value in options.items()
        if option not in twin.fixed
        or twin.fixed[option] not in (None, _amount(value, f"{option} of {name}", _MAX_OPTION))
    ]
    return lost + [f"{rule} {' '.join(unmet)}"] * bool(k and unmet)


def _shape(default: Shape, options: dict[str, Form], name: str) -> Shape:
    """Take a phrase rule's shape out of its options."""
    stated = {part: options.pop(option) for option, part in _SHAPE_OPTIONS.items() if option in options}
    parts = {part: _amount(form, f":{part} of {name}", _MAX_OPTION) for part, form in stated.items()}
    if parts.get("turn", 0) >= 1 and not stated["turn"].symbol.strip("+.").isdecimal():
        parts["turn"] = _WHOLE_SHARE  # only an integer counts notes
    return default._replace(**parts)


def _amount(form: Form, what: str, limit: float) -> float:
    return 0.0 if form.is_nil else 1.0 if form.symbol == "t" else form.real(what, -limit, limit)
