"""General MIDI programs, drum keys and channels for the parts of a score."""

import re
from collections.abc import Sequence

from scores.notation.page import Part

DRUM_CHANNEL = 10
SNARE_DRUM = 38
# The usual places of a drum kit on the staff, by degree from D4 up.
KIT_KEYS = dict(zip(range(36, 49), (44, 35, 36, 41, 43, 45, 38, 47, 48, 51, 42, 49, 57), strict=True))

_CHANNELS = tuple(channel for channel in range(1, 17) if channel != DRUM_CHANNEL)
# The first that matches wins.
_PROGRAMS = {
    "harpsichord|cembalo|clavecin": 7,
    "piano|klavier": 1,
    "celest": 9,
    "glockenspiel": 10,
    "vibra[pf]": 12,
    "marimba": 13,
    "[xs][iy]lo[pf]": 14,
    "accordi?[eoé]|akkordeon": 22,
    "piccolo(?! tr)|ottavino": 73,
    "organ|orgel|orgue": 20,
    "guitar|gitarre|chitarra": 25,
    "violoncel|cello": 43,
    "contrabass|double bass|kontrabass|contrebasse": 44,
    "violin|violon|geige": 41,
    "viola|bratsche": 42,
    "harp|arpa": 47,
    "timpani|pauke": 48,
    "trumpet|trompet|tromba": 57,
    "trombon|posaune": 58,
    "tuba": 59,
    "english horn|cor anglais": 70,
    "horn|corn[oi]": 61,
    "sax": 66,
    "obo[ei]|hautbois": 69,
    "bassoon|fagott|basson": 71,
    "[ck]larinet": 72,
    "recorder|blockfl": 75,
    "fl[uû]te|flaut|flöte": 74,
    "strings|streicher|archi\\b|cordes": 49,
}


def program_by_name(name: str) -> int:
    """Return the program of an instrument whose file gives none; the piano's if the name says nothing."""
    return next((n for pattern, n in _PROGRAMS.items() if re.search(rf"\b(?:{pattern})", name.lower())), 1)


def channels(parts: Sequence[Part]) -> list[int]:
    """Give each part a channel. Where there are too few, parts with the same program share one."""
    if len(parts) <= len(_CHANNELS):
        return list(_CHANNELS[: len(parts)])
    programs = list(dict.fromkeys(part.program for part in parts))
    own = dict(zip(programs, _CHANNELS, strict=False))
    # General MIDI numbers its programs by family, so the nearest number is the nearest sound.
    return [own[min(own, key=lambda program: abs(program - part.program))] for part in parts]
