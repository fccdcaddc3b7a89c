"""What words say about tempo, in Italian, German, French and English. The rates are our own choice."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from scores.clock import meter_q

MIN_QPM, MAX_QPM = 1, 4_000  # quarter notes a minute
DEFAULT_BPM = 100.0

# Beats a minute, where the beat is a quarter note.
_TEMPOS = {
    "larghissimo|adagissimo|lentissimo|grave": 40,
    "largo|largamente|largement|breit|broadly": 48,
    "lento|lent|lentement|langsam|slow|slowly": 54,
    "adagio|getragen": 56,
    "larghetto": 62,
    "adagietto": 66,
    "andante|gehend|gehender": 76,
    "andantino": 84,
    "moderato|massig|maessig|modere|moderement|moderate|moderately": 100,
    "allegretto": 108,
    "allegro|schnell|rasch|geschwind|vite|rapide|fast|quick|quickly": 128,
    "vivace|vivo|lebhaft|vif|lively|brisk|briskly": 144,
    "vivacissimo|allegrissimo": 160,
    "presto": 172,
    "prestissimo": 196,
}
# These set a tempo only at the head of a piece; later they are a matter of character.
_CHARACTERS = {
    "large|funebre|sarabande|sarabanda|feierlich|ballad|mesto": 58,
    "sostenuto|tranquillo|ruhig|calme|calm|gently|maestoso|cantabile|choral|chorale|siciliano|siciliana": 72,
    "medium|grazioso|comodo|con moto|allemande": 92,
    "marcia|march|marsch|marche|menuetto?|minuetto|minuet|gavotte|bewegt|anime|animato|munter": 116,
    "agitato|con brio|con fuoco|gigue|giga|bourree|courante|swing": 132,
    "valse|waltz|walzer|scherzo": 156,
}
_MORE = r"\b(?:piu|plus|more)"
_LESS = r"\b(?:meno|moins|less|weniger)"
_QUICK = r"(?:mosso|moto|allegro|vivo|presto|animato|agitato|vite|anime|vif|schnell|bewegt|lebhaft|fast)\b"
_SLOW = r"(?:lento|adagio|largo|tranquillo|lent|large|calme|langsam|slow|slowly)\b"
_RATIOS = {
    r"doppio movimento|double time|doppelt so schnell": 2.0,
    r"doppio piu lento|half time|doppelt so langsam": 0.5,
    rf"{_MORE} {_QUICK}|{_LESS} {_SLOW}|\b(?:schneller|rascher|bewegter|lebhafter|faster|quicker)\b": 1.18,
    rf"{_LESS} {_QUICK}|{_MORE} {_SLOW}|\b(?:langsamer|ruhiger|breiter|slower|broader)\b": 0.85,
}
_MUCH = re.compile(r"\b(?:molto|assai|sehr|viel|bedeutend|ganz|tres|beaucoup|very|much)\b")
_LITTLE = re.compile(r"\b(?:poco|troppo|tanto|etwas|ziemlich|peu|assez|trop|little|slightly|rather|fairly)\b")
_NEGATED = re.compile(r"\b(?:nicht|not|pas|non|sans|senza|ohne)(?: (?:zu|too|trop|troppo|so))? \w+")
_SLOWING = re.compile(
    r"\b(?:rit|ritar|ritard\w*|riten\w*|rall\w*|allarg\w*|slarg\w*|slentando|calando|smorz\w*|morendo"
    r"|perdendo\w*|tratt\w*|zuruckhalten\w*|zogernd|nachlassend|verlangsamen\w*|immer langsamer"
    r"|(?:langsamer|breiter) werden\w*|cedez|retenu|retenez|ralenti\w*|elargi\w*"
    r"|slowing|slow down|hold(?:ing)? back)\b"
)
_HASTENING = re.compile(
    r"\b(?:accel\w*|^(?:poco )?string$|stringendo|stretto|affrett\w*|animando|incalzando"
    r"|beschleunig\w*|drangend|eilend|schneller werden\w*|immer schneller"
    r"|pressez|serrez|animez|en (?:animant|pressant|serrant)|speed(?:ing)? up)\b"
)
_FIRST_TEMPO = re.compile(
    r"\btempo (?:primo|i|1|1o|1mo|imo|io)\b|\b(?:primo|1o?|1er|1mo|i|premier|first|original) "
    r"(?:tempo|mouv\w*)|erstes (?:zeitmass|tempo)|wie (?:zu|im|am) anfang|come prima"
)
_IN_TEMPO = re.compile(r"\b(?:a|in|im) (?:tempo|zeitmass)\b|\bau mouv\w*|^tempo$")
_LEADING_WORDS = 4  # a tempo word comes early in its text; later it is part of a remark


@lru_cache(maxsize=1024)
def simplified(text: str) -> str:
    """Return text in lower case, with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[a-z0-9]+", "".join(c for c in letters if not unicodedata.combining(c))))


def gradual_change(text: str) -> Literal["ritardando", "accelerando"] | None:
    text = _NEGATED.sub("", simplified(text))
    if _SLOWING.search(text):
        return "ritardando"
    return "accelerando" if _HASTENING.search(text) else None


def is_first_tempo(text: str) -> bool:
    return bool(_FIRST_TEMPO.search(simplified(text)))


def is_in_tempo(text: str) -> bool:
    return bool(_IN_TEMPO.search(simplified(text)))


def tempo_ratio(text: str) -> float | None:
    """Return the change that words such as "più mosso" ask for."""
    text = simplified(text)
    ratio = next((ratio for pattern, ratio in _RATIOS.items() if re.search(pattern, text)), None)
    return None if ratio is None else float(ratio ** _degree(text, much=1.6, little=0.5))


def named_bpm(text: str, *, opening: bool) -> float | None:
    """Return the beats a minute of words such as "Allegro ma non troppo"."""
    if not (opening or text.lstrip("( ")[:1].isupper() or len(text.split()) == 1):
        return None  # a remark, such as "with a fast vibrato"
    text = simplified(text)
    leading = " ".join(text.split()[: None if opening else _LEADING_WORDS])
    for table in (_TEMPOS, _CHARACTERS) if opening else (_TEMPOS,):
        rates = [bpm for pattern, bpm in table.items() if re.search(rf"\b(?:{pattern})\b", leading)]
        if rates:
            bpm = sum(rates) / len(rates)
            negated = re.search(r"\b(?:nicht|not|pas)\b(?: \w+)? (?:" + "|".join(table) + r")\b", text)
            degree = 0.3 if negated else _degree(text, much=1.3, little=0.7)
            return float(DEFAULT_BPM * (bpm / DEFAULT_BPM) ** degree)
    return None


def _degree(text: str, *, much: float, little: float) -> float:
    return little if _LITTLE.search(text) else much if _MUCH.search(text) else 1.0


def beat_qpm(bpm: float, meter: tuple[int, int]) -> float:
    """Return a named tempo in quarter notes a minute. A longer beat goes slower, but not in proportion."""
    beats, unit = meter
    beat_q = meter_q((3 if beats > 3 and beats % 3 == 0 else 1, unit))
    return float(bpm * beat_q**0.5)
