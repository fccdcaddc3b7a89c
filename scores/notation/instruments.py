"""General MIDI programs, drum keys and channels for the parts of a score."""

import re
from collections.abc import Sequence

from pdmfile.piece import DRUM_CHANNEL
from scores.notation.page import Part

SNARE_DRUM = 38
CHOIR = 53
# The usual places of a drum kit on the staff, by degree from D4 up.
KIT_KEYS = dict(zip(range(36, 49), (44, 35, 36, 41, 43, 45, 38, 47, 48, 51, 42, 49, 57), strict=True))

_CHANNELS = tuple(channel for channel in range(1, 17) if channel != DRUM_CHANNEL)
# The first that matches wins.
_PROGRAMS = {
    "harpsichord|cembalo|clavecin|virginal|spinet": 7,
    "clavichord|clavinet": 8,
    "electric piano|piano electric|e.piano|rhodes": 5,
    "piano|klavier|fortepiano": 1,
    "celest": 9,
    "glockenspiel": 10,
    "music box": 11,
    "vibra[pf]": 12,
    "marimba": 13,
    "[xs][iy]lo[pf]": 14,
    "tubular|chimes|carillon|handbell": 15,
    "dulcimer|cimbalom": 16,
    "harmonium|reed organ|organ reed": 21,
    "accordi?[eoé]|akkordeon|concertina": 22,
    "harmonica": 23,
    "bandoneon": 24,
    "(?<!trumpet )piccolo(?! tr)|ottavino": 73,
    "hammond|organ (?:drawbar|rotary)": 17,
    "organ|orgel|orgue": 20,
    "fretless|bass fretless": 36,
    "acoustic bass|bass acoustic|upright bass": 33,
    "bass guitar|electric bass|e.bass|pluck bass": 34,
    "electric guitar|guitar electric|e.gitarre": 28,
    "guitar steel|steel.string|mandolin": 26,
    "guitar|gitarre|chitarra|lute\\b|laute|luth\\b|theorb|ukulele": 25,
    "banjo": 106,
    "sitar": 105,
    "shamisen": 107,
    "koto": 108,
    "kalimba": 109,
    "bagpipe": 110,
    "violoncel|cello|gamba|viol\\b": 43,
    "bassoon|fagott|basson|contrabassoon|contrafag|kontrafag": 71,
    "[ck]larinet": 72,
    "contrabass|double bass|string bass|kontrabass|contrebasse|violone": 44,
    "violin|violon|geige|fiddle": 41,
    "viola|bratsche": 42,
    "harp|arpa|harfe": 47,
    "timpani|pauke": 48,
    "steel drum": 115,
    "trumpet|trompet|tromba|cornet|flugelhorn|flügelhorn|bugle|clarin[oi]\\b": 57,
    "trombon|posaune|sackbut": 58,
    "tuba|euphonium|sousaphone": 59,
    "english horn|cor anglais|corno inglese|englischhorn": 70,
    "basset": 72,
    "horn|corn[oi]": 61,
    "soprano sax|saxophone soprano": 65,
    "tenor sax|saxophone tenor": 67,
    "baritone sax|saxophone baritone": 68,
    "sax": 66,
    "obo[ei]|hautbois": 69,
    "recorder|blockfl": 75,
    "pan ?(?:flute|pipe)": 76,
    "shakuhachi": 78,
    "whistle": 79,
    "ocarina": 80,
    "fl[uû]te|flaut|flöte": 74,
    "strings|streicher|archi\\b|cordes": 49,
    "brass": 62,
}


def program_by_name(name: str) -> int:
    """Return the program of an instrument whose file gives none; the piano's if the name says nothing."""
    return next((n for pattern, n in _PROGRAMS.items() if re.search(rf"\b(?:{pattern})", name.lower())), 1)


def program_by_sound(sound: str) -> int | None:
    """Return the program of one of MusicXML's standard sounds, such as "pluck.bass.electric"."""
    if sound.startswith("voice."):
        return CHOIR
    program = program_by_name(re.sub("[.-]", " ", sound))
    return program if program != 1 or "piano" in sound else None


def is_keyboard_name(name: str) -> bool:
    """Tell an instrument that is usually written on two staves or more."""
    return bool(re.search(r"piano|[ck]lavi|cemb|harp|clavecin|org(?:an|el|ue)|celest|keyboard", name.lower()))


def has_two_staves(program: int) -> bool:
    """Tell a keyboard, mallet instrument or harp, whose staves belong to one player."""
    return program <= 24 or program == 47


def channels(parts: Sequence[Part]) -> list[int]:
    """Give each part a channel. Where there are too few, parts with the same program share one."""
    if len(parts) <= len(_CHANNELS):
        return list(_CHANNELS[: len(parts)])
    programs = list(dict.fromkeys(part.program for part in parts))
    own = dict(zip(programs, _CHANNELS, strict=False))
    # General MIDI numbers its programs by family, so the nearest number is the nearest sound.
    return [own[min(own, key=lambda program: abs(program - part.program))] for part in parts]
