"""Marks that are typed as text with note symbols: ♩ = 60, ♩ = ♩. and ♫ = ♩♪."""

import re

from scores.notation.page import dotted

# Each note value as Unicode's musical symbols, as SMuFL's, and as Humdrum names it.
_VALUES_Q = {
    "\U0001d15d|[\ue1d2\ueca2]|\\[whole\\]": 4.0,
    "\U0001d157\U0001d165|\U0001d15e|[\ue1d3\ue1d4\ueca3\ueca4]|\\[half\\]": 2.0,
    "\U0001d158\U0001d165\U0001d16f|\U0001d161|[\ue1d9\ue1da\ueca9\uecaa]|\\[(?:sixteenth|16th)\\]": 0.25,
    "♪|\U0001d158\U0001d165\U0001d16e|\U0001d160|[\ue1d7\ue1d8\ueca7\ueca8]|\\[(?:eighth|8th)\\]": 0.5,
    "♩|\U0001d158\U0001d165|\U0001d15f|[\ue1d5\ue1d6\ueca5\ueca6]|\\[quarter\\]": 1.0,
}
_NAMES_Q = {"h": 2.0, "half": 2.0, "q": 1.0, "quarter": 1.0, "e": 0.5, "eighth": 0.5}
_DOTS = re.compile("[\ue1e7\uecb7\U0001d16d·]")
_NOTE = r"<([\d.]+)> ?(\.{0,2})"
_RATE = re.compile(rf"{_NOTE} ?= ?(?:c(?:irca|a)?\.? ?)?([1-9]\d{{1,2}})\b")
_NAMED_RATE = re.compile(rf"(?:^|[\s(])({'|'.join(_NAMES_Q)}) ?(\.?) ?= ?(?:ca?\.? ?)?([1-9]\d{{1,2}})\b")
_EQUATION = re.compile(rf"(?<![>.])(?<![>.] ){_NOTE} ?= ?{_NOTE}(?! ?[<.])")
_SWING = re.compile(r"(?:<([\d.]+)> ?<\1>) ?=[^<]{0,6}<([\d.]+)> ?(\.?)[^<]{0,4}<([\d.]+)>")


def written_qpm(text: str) -> float | None:
    """Return the tempo of a metronome mark such as "♩. = c. 60"."""
    if "=" in text:
        spelled = _spelled(text)
        if found := _RATE.search(spelled):
            return int(found[3]) * dotted(float(found[1]), len(found[2]))
        if found := _NAMED_RATE.search(spelled):
            return int(found[3]) * dotted(_NAMES_Q[found[1]], len(found[2]))
    found = re.search(r"\b([1-9]\d{1,2}) ?bpm\b", text.lower())
    return float(found[1]) if found else None


def tempo_ratio(text: str) -> float | None:
    """Return the new tempo over the old, where the old note on the left lasts as long as the new one."""
    found = _EQUATION.search(_spelled(text)) if "=" in text else None
    return dotted(float(found[3]), len(found[4])) / dotted(float(found[1]), len(found[2])) if found else None


def swing(text: str) -> tuple[float, float] | None:
    """Return the ratio and the unit where two even notes are said to equal a long one and a short one."""
    found = _SWING.search(_spelled(text)) if "=" in text else None
    return (dotted(float(found[2]), len(found[3])) / float(found[4]), float(found[1])) if found else None


def _spelled(text: str) -> str:
    """Return text with each note symbol as its length in quarter notes, such as <0.5>."""
    text = _DOTS.sub(".", re.sub(r"[<>]", "", text)).replace("♫", "♪♪").replace("♬", "[16th][16th]")
    text = text.replace("-dot]", "].")
    for symbols, value_q in _VALUES_Q.items():
        text = re.sub(symbols, f"<{value_q}>", text)
    return text
