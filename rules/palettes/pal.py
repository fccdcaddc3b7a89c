"""Reading a Director Musices rule palette, a .pal file."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pdmfile.text import read_text
from rules.errors import SettingsError, SettingsWarning
from rules.palettes.controls import MAX_K, TARGETS
from rules.phrase_shapes import SHAPES
from scores.lisp import Form, LispError, forms, properties

_MAX_BYTES = 2**20
_MAX_OPTION = 1e6
_MAX_NAMED = 30


@dataclass(frozen=True)
class _Twin:
    """Our rule for one of Director Musices'."""

    name: str
    scales: Mapping[str, str] = field(default_factory=dict)  # the option that multiplies k, for each side
    fixed: Mapping[str, float] = field(default_factory=dict)  # options that our column was worked out with
    default_level: int | None = None  # of a phrase rule
    default_amp: float = 1.0


_AMP_AND_DUR = {"level": ":amp", "tempo": ":dur"}
_PHRASE_COLUMN_AMP = 2.0  # the phrase columns hold the rules at :amp 2
_TWINS = {
    "phrase-arch": _Twin("phrase-arch", _AMP_AND_DUR, default_level=7),
    "phrase-ritardando": _Twin("phrase-ritardando", _AMP_AND_DUR, default_level=4, default_amp=2.0),
    "final-ritard": _Twin("final-ritardando", fixed={":q": 3}),
    "punctuation": _Twin("punctuation", {"tempo": ":dur", "articulation": ":duroff"}, {":markphlevel7": 0}),
    "high-loud": _Twin("high-loud"),
    "melodic-charge": _Twin("melodic-charge", _AMP_AND_DUR, {":vibamp": 0}),
    "harmonic-charge": _Twin("harmonic-charge", _AMP_AND_DUR, {":vibfreq": 0}),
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
# Switches with only one setting here: level and length are always normalised, and voices share one pulse.
_SWITCHES = {
    "normalize-sl": True,
    "normalize-dr": True,
    "normalize-dr-bar": False,
    "melodic-sync": True,
    "simple-mel-sync": None,  # either setting is as good as the pulse
    "no-sync": False,
    "bar-sync": False,
}


def read_pal(path: str | os.PathLike[str]) -> dict[str, float]:
    """Return k for each control that the file sets, such as "punctuation.tempo". Raises SettingsError.

    One SettingsWarning names all the rules and options that cannot be honoured.
    """
    values: dict[str, float] = defaultdict(float)
    lost: list[str] = []
    try:
        for entry in _entries(read_text(Path(path), _MAX_BYTES, SettingsError)):
            lost += _take(entry, values)
    except LispError as fault:
        raise SettingsError(f"{path}, {fault}") from None
    for control, k in values.items():
        values[control] = round(max(-MAX_K, min(MAX_K, k)), 6) + 0.0
        if abs(k) > MAX_K:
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


def _take(entry: Form, values: dict[str, float]) -> list[str]:
    """Add one (RULE k :option value ...) to `values`, and return what of it is lost."""
    if not entry.items or len(entry.items) < 2 or not entry.items[0].symbol:
        raise entry.refusal("a rule", "a name and its k, such as (high-loud 1.0)")
    name, quantity, *rest = entry.items
    if name.symbol in _SWITCHES:
        return [] if _SWITCHES[name.symbol] in (None, not quantity.is_nil) else [f"{name} {quantity}"]
    if name.symbol not in _TWINS:
        return [f"{name} {quantity}"]
    twin, options = _TWINS[name.symbol], properties(tuple(rest))
    k = _amount(quantity, f"the k of {name}", MAX_K)
    rule, fixed, amp_unit = twin.name, twin.fixed, 1.0
    if twin.default_level is not None:
        stated = options.pop(":phlevel", None)
        level = stated.whole(":phlevel", 0, 99) if stated else twin.default_level
        rule, amp_unit = f"{twin.name}-{level}", _PHRASE_COLUMN_AMP
        if rule not in TARGETS:
            return [f"{name} :phlevel {level}"]
        fixed = dict(zip((":turn", ":power", ":acc", ":next", ":2next", ":last"), SHAPES[rule], strict=True))
    for control in TARGETS[rule]:
        side = control.rpartition(".")[2]
        default, unit = (twin.default_amp, amp_unit) if side == "level" else (1.0, 1.0)
        scale = options.pop(twin.scales.get(side, ""), None)
        factor = _amount(scale, f"{twin.scales[side]} of {name}", _MAX_OPTION) if scale else default
        values[control] += k * factor / unit
    unmet = [
        f"{Form(entry.line, option)} {value}"
        for option, value in options.items()
        if option not in fixed or _amount(value, f"{option} of {name}", _MAX_OPTION) != fixed[option]
    ]
    return [f"{rule} {' '.join(unmet)}"] if k and unmet else []


def _amount(form: Form, what: str, limit: float) -> float:
    return 0.0 if form.is_nil else 1.0 if form.symbol == "t" else form.real(what, -limit, limit)
