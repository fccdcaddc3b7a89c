"""MEI's note values, tempos, meters, accidentals and key signatures."""

import re

from scores.notation.page import Sign, dotted
from scores.notation.tempo_words import MAX_QPM
from scores.xml.document import Element
from scores.xml.values import BadValue, number

ALTERS = {"n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "nf": -1, "ns": 1, "tf": -3} | dict.fromkeys(
    ("xs", "sx", "ts"), 3
)
# Each goes towards its letter.
QUARTER_TONES = dict.fromkeys(("su", "3qs"), 1) | dict.fromkeys(("fd", "3qf"), -1)
_VALUES_Q = {"maxima": 32.0, "long": 16.0, "breve": 8.0} | {str(2**n): 4 / 2**n for n in range(12)}


def attribute(element: Element, name: str, low: float, high: float, default: float = 0.0) -> float:
    return number(element, low, high, name) if element.get(name, "").strip() else default


def value_q(element: Element, name: str = "dur", dots_name: str = "dots") -> float | None:
    """Return a written length, with its dots; None if there is none."""
    written = element.get(name, "").split()
    if not written:
        return None
    if not all(value in _VALUES_Q for value in written):
        raise BadValue(element, f"{name} is {' '.join(written)[:30]!r}; it must be 1, 2, 4, 8 and so on")
    dots = attribute(element, dots_name, 0, 8) or len(element.findall("dot"))
    return dotted(sum(_VALUES_Q[value] for value in written), round(dots))


def tempo_signs(element: Element, unit: int) -> list[Sign]:
    """Return the tempos in the attributes of a <tempo> or <scoreDef>; `unit` is the meter's."""
    signs = []
    if element.get("mm"):
        beat_q = value_q(element, "mm.unit", "mm.dots") or dotted(
            4 / unit, round(attribute(element, "mm.dots", 0, 8))
        )
        signs.append(Sign(kind="metronome", value=_rate(element, "mm") * beat_q))
    if element.get("midi.bpm"):
        signs.append(Sign(kind="tempo", value=_rate(element, "midi.bpm")))
    elif element.get("midi.mspb"):
        signs.append(Sign(kind="tempo", value=60e6 / number(element, 60e6 / MAX_QPM, 60e6, "midi.mspb")))
    return signs


def _rate(element: Element, name: str) -> float:
    return number(element, 0, MAX_QPM, name) and number(element, 1, MAX_QPM, name)


def meter_of(element: Element) -> tuple[int, int] | None:
    """Return the meter of a <scoreDef>, <staffDef> or <meterSig>."""
    prefix = "" if element.tag == "meterSig" else "meter."
    count = element.get(f"{prefix}count", "").strip()
    if not count:
        inner = next(iter(element.xpath("meterSig | meterSigGrp/meterSig")), None)
        symbol = {"common": (4, 4), "cut": (2, 2)}.get(element.get(f"{prefix}sym"))
        return symbol if inner is None else meter_of(inner)
    if not re.fullmatch(r"[1-9]\d{0,2}( ?\+ ?\d{1,3}){0,20}", count):
        raise BadValue(element, f"{prefix}count is {count[:30]!r}; it must be a whole number from 1 to 999")
    return sum(map(int, count.split("+"))), round(attribute(element, f"{prefix}unit", 1, 1024, 4))


def key_of(element: Element) -> tuple[int, dict[str, int]] | None:
    """Return the sharps of a key signature, and its accidentals by letter if they are listed one by one."""
    inner = element if element.tag == "keySig" else element.find("keySig")
    written = element.get("keysig") or element.get("key.sig")
    if inner is not None:
        listed = {
            each.get("pname", ""): ALTERS.get(each.get("accid"), 0) for each in inner.iterfind("keyAccid")
        }
        if listed:
            return sum(listed.values()), listed
        written = inner.get("sig") or written
    found = re.match(r"(\d{1,2})([sf]?)", written or "")
    return (int(found[1]) * (-1 if found[2] == "f" else 1), {}) if found else None
