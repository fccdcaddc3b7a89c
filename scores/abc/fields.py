"""The values of ABC's fields: keys, meters, lengths, tempos, and the order of parts."""

import re

from scores.abc.tunes import BadField, text_of
from scores.notation.page import STEPS, Sign, key_alter
from scores.notation.tempo_words import MAX_QPM, MIN_QPM

ALTERS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
MAX_PARTS_PLAYED = 10_000
_MODES = {
    "maj": 0,
    "ion": 0,
    "mix": -1,
    "dor": -2,
    "min": -3,
    "aeo": -3,
    "m": -3,
    "phr": -4,
    "loc": -5,
    "lyd": 1,
}
_KEY = re.compile(rf"([A-G])([#b♯♭]?)\s*(?i:({'|'.join(_MODES)})(?:(?<=m)\b|(?<!m)[a-z]*\b(?!=)))?")
_FRACTION = r"(\d{1,4})\s*/\s*([1-9]\d{0,3})"


def key_of(value: str) -> tuple[int, dict[str, int]] | None:
    """Return the sharps of a K: field and what it does to each letter; None if it only sets a clef."""
    found = _KEY.match(value)
    if found:
        sharps = "FCGDAEB".index(found[1]) - 1 + {"": 0, "#": 7, "♯": 7}.get(found[2], -7)
        sharps += _MODES[(found[3] or "maj").lower()]
    elif value.startswith(("HP", "Hp")):  # the Highland pipes
        sharps = 2
    elif not value or value.lower().startswith("none"):
        sharps = 0
    else:
        return None
    explicit = re.search(r"\bexp\b", value)
    alters = {step: 0 if explicit else key_alter(degree, sharps) for degree, step in enumerate(STEPS)}
    for word in value[found.end() if found else 0 :].split():
        if re.fullmatch(r"(?:(?:\^\^?|__?|=)[A-Ga-g])+", word):
            alters |= {step.upper(): ALTERS[sign] for sign, step in re.findall(r"([\^_=]+)(\w)", word)}
    return sharps, alters


def meter_of(value: str) -> tuple[int, int] | None:
    if value in ("C", "C|"):
        return (4, 4) if value == "C" else (2, 2)
    if not value or value.lower() == "none":
        return None
    found = re.match(r"\(?([1-9]\d{0,2}(?:\s*\+\s*\d{1,3}){0,20})\)?\s*/\s*([1-9]\d{0,2})\b", value)
    if not found:
        raise BadField(f"M: is {value[:30]!r}; it must be a meter such as 6/8 or C")
    return sum(map(int, found[1].split("+"))), int(found[2])


def unit_q(value: str) -> float:
    found = re.match(r"([1-9])(?:\s*/\s*([1-9]\d{0,2}))?(?![\d/])", value)
    if not found:
        raise BadField(f"L: is {value[:30]!r}; it must be a note length such as 1/8")
    return 4 * int(found[1]) / int(found[2] or 1)


def tempo_signs(value: str, unit_length_q: float) -> list[Sign]:
    signs = [Sign(kind="words", text=text_of(text)) for text in re.findall(r'"([^"]*)"', value)]
    beat, _, rate = re.sub(r'"[^"]*"', "", value).rpartition("=")
    if found := re.match(r"\s*(?:ca?\.?\s*)?(\d{1,9}(?:\.\d{1,9})?)", rate):
        beat_q = sum(4 * int(top) / int(bottom) for top, bottom in re.findall(_FRACTION, beat))
        units = re.search(r"[CL]([1-9])", beat)
        qpm = float(found[1]) * (beat_q or unit_length_q * (int(units[1]) if units else 1))
        if qpm and not MIN_QPM <= qpm <= MAX_QPM:
            raise BadField(
                f"Q: is {value[:30]!r}; a tempo is {MIN_QPM} to {MAX_QPM:,} quarter notes a minute"
            )
        signs.append(Sign(kind="metronome", value=qpm))
    elif not signs:
        signs.append(Sign(kind="words", text=text_of(value)))
    return signs


def setting(value: str, name: str, limit: int) -> int | None:
    """Return a number such as transpose=-2 from a K: or V: field."""
    found = re.search(rf"\b{name}\s*=\s*([+-]?\d{{1,9}})", value)
    if found and abs(int(found[1])) > limit:
        raise BadField(f"{name} is {found[1]}; it must be from -{limit} to {limit}")
    return int(found[1]) if found else None


def part_order(value: str) -> list[str]:
    """Spell out the header's P: field, such as A(BC)2."""
    if not re.fullmatch(r"[A-Z\d(). ]+", value):
        return []
    groups: list[list[str]] = [[]]
    for token, count in re.findall(r"([A-Z()])(\d{0,4})", value[:1000]):
        if token == "(":
            groups.append([])
        else:
            repeated = groups.pop() if token == ")" and len(groups) > 1 else [token] * (token != ")")
            if len(groups[-1]) + len(repeated) * int(count or 1) > MAX_PARTS_PLAYED:
                raise BadField(f"P: plays more than the limit of {MAX_PARTS_PLAYED:,} parts")
            groups[-1] += repeated * int(count or 1)
    return [label for group in groups for label in group]
