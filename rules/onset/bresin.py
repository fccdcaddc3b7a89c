"""Articulation as measured on pianists (Bresin 2001). Each curve takes K and the performed IOI."""

import re

_CURVES = {"articulation": "bresin"}
_CONSTANT = _CURVES | {"repetition-kind": "constant"}
_VARYING = _CURVES | {"repetition-kind": "varying"}
_LEGATOS = {"flat": 0.1, "natural": 1, "passionate": 5}
_STACCATOS = {
    "mezzostaccato": 0.1,
    "heavy": 0.5,
    "default": 0.6,
    "natural": 1,
    "light": 3,
    "staccatissimo": 5,
}
_CONSTANT_REPETITIONS = {"heavy": 0.7, "natural": 1}
_VARYING_REPETITIONS = {
    "hard": 0.1,
    "flat": 0.5,
    "light": 0.5,
    "bright": 1,
    "passionate": 2,
    "soft": 4,
    "dark": 5,
}

# rule: name: K, and the options that give it its meaning
NAMED: dict[str, dict[str, tuple[float, dict[str, str]]]] = {
    "legato": {name: (k, _CURVES) for name, k in _LEGATOS.items()},
    "staccato": {name: (k, _CURVES) for name, k in _STACCATOS.items()},
    "repetition": {name: (k, _CONSTANT) for name, k in _CONSTANT_REPETITIONS.items()}
    | {name: (k, _VARYING) for name, k in _VARYING_REPETITIONS.items()},
}
_INDICATIONS = {"adagio": 1, "andante": 1, "allegro": 1.15, "prest": 1.3, "menuet": 1.3, "minuet": 1.3}
# The papers give no sizes for these, so they are our estimates: see benchmarks/staccato.py.
CONTEXT_FACTORS = {"isolated": 1.03, "run": 1.0}
CONTOUR_FACTORS = {"repeated": 0.98, "rising": 0.99, "falling": 1.03}


def legato_overlap_ms(k: float, ioi_ms: float) -> float:
    if k <= 0:
        return 0.0
    if k <= 1:  # the papers print the two slopes ten times too small; only these meet the other branch
        share = (-43e-6 * k - 66e-6) * ioi_ms + 0.058533 * k + 0.11315
    else:
        share = (0.5e-6 * k - 0.11e-3) * ioi_ms + 0.01105 * k + 0.16063
    return max(0.0, share * ioi_ms)


def staccato_silence_ms(k: float, ioi_ms: float) -> float:
    if k <= 0:
        return 0.0
    return (0.458 * k + 0.207 if k <= 1 else 0.0216 * k + 0.643) * ioi_ms


def indication_factor(words: str) -> float:
    """How much more a staccato is shortened under a tempo indication. Its first known word decides."""
    found = re.search(rf"\b({'|'.join(_INDICATIONS)})", words.lower())
    return _INDICATIONS[found[1]] if found else 1.0


def repetition_silence_ms(k: float, ioi_ms: float, *, varying: bool) -> float:
    if k <= 0:
        return 0.0
    if not varying:
        return 20 * k
    if k <= 1:
        share = (-532e-6 * ioi_ms + 0.3592) * k - 248e-6 * ioi_ms + 0.3578
    else:
        share = (-46e-6 * ioi_ms - 0.02367) * k - 878e-6 * ioi_ms + 0.98164
    return max(0.0, share * ioi_ms)
