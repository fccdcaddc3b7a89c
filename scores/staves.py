"""Parts and staves for files that have only tracks: a keyboard's tracks are the hands of one player."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pdmfile.piece import DRUM_CHANNEL
from scores.model import Voice
from scores.notation.instruments import program_by_name

MIDDLE_C = 60
_KEYBOARDS = (
    dict.fromkeys(range(1, 7), "Piano")
    | {7: "Harpsichord", 8: "Clavichord"}
    | dict.fromkeys(range(17, 22), "Organ")
)
_SINGER = re.compile(
    r"\b(?:sopran|alto?\b|tenor|bariton|voice|vocal|voix|stimme|choir|chor\b)", re.IGNORECASE
)
_HANDS = {
    1: re.compile(
        r"\b(?:right|rh|r\.h|rechts?|droite|treble|upper|melody|tune|soprano|alto)\b", re.IGNORECASE
    ),
    2: re.compile(r"\b(?:left|lh|l\.h|links?|gauche|bass|lower|tenor)\b", re.IGNORECASE),
}


def with_staves(
    voices: Sequence[Voice], mean_pitches: Sequence[float], *, by_channel: bool
) -> tuple[Voice, ...]:
    """Give each voice its part, staff and part name. With `by_channel`, any channel is one instrument."""
    parts: list[list[int]] = []
    for index, voice in enumerate(voices):
        keyboard = _is_keyboard(voice)
        part = next(
            (p for p in parts if voices[p[0]].channel == voice.channel and voices[p[0]].sung == voice.sung),
            None,
        )
        if part and not (by_channel or (keyboard and _is_keyboard(voices[part[0]]))):
            part = None
        if not part and parts and _are_hands(voices[parts[-1][-1]], voice):
            part = parts[-1]
        if part:
            part.append(index)
        else:
            parts.append([index])
    seated = list(voices)
    for number, part in enumerate(parts):
        first = voices[part[0]]
        keyboard = _is_keyboard(first)
        name = (
            _KEYBOARDS[first.program or 1]
            if keyboard and (len(part) > 1 or not first.part_name)
            else first.part_name
        )
        pitches = [mean_pitches[index] for index in part]
        for position, index in enumerate(part):
            staff = _hand(voices[index].name, mean_pitches[index], pitches) if keyboard else position + 1
            seated[index] = replace(voices[index], part=number, staff=staff, part_name=name)
    return tuple(seated)


def _is_keyboard(voice: Voice) -> bool:
    return voice.program in _KEYBOARDS and not voice.sung and voice.channel != DRUM_CHANNEL


def _are_hands(upper: Voice, lower: Voice) -> bool:
    """Tell neighbouring tracks of one keyboard from other parts that were merely left with its sound."""
    return upper.program == lower.program and all(
        _is_keyboard(voice) and program_by_name(voice.name) in _KEYBOARDS and not _SINGER.search(voice.name)
        for voice in (upper, lower)
    )


def _hand(name: str, pitch: float, pitches: list[float]) -> int:
    if len(pitches) == 1:
        return 1
    if named := [staff for staff, pattern in _HANDS.items() if pattern.search(name)]:
        return named[0]
    return 1 if pitch == max(pitches) or (pitch >= MIDDLE_C and pitch > min(pitches)) else 2
