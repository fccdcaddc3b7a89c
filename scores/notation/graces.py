"""When grace notes and the notes of an arpeggio are struck."""

import math
from collections import defaultdict
from itertools import groupby

from scores.clock import Clock
from scores.notation.sounding import Sounding

GRACE_MS = 70.0
QUICKEST_GRACE_MS = 40.0
ROLL_STEP_MS = 40.0
LONGEST_ROLL_MS = 240.0
_SHARE = 0.5  # the most that grace notes or an arpeggio take from a note


def time_graces(notes: list[Sounding], clock: Clock) -> None:
    """Put grace notes before the beat; a single one without a slash leans on it, and delays its main note."""
    voices: dict[int, list[Sounding]] = {note.head.voice: [] for note in notes if note.head.grace}
    for note in notes:
        if note.head.voice in voices:
            voices[note.head.voice].append(note)
    for voice in voices.values():
        previous: list[Sounding] = []
        for onset_q, group in groupby(voice, key=lambda note: note.onset_q):
            together = list(group)
            if any(note.head.grace for note in together):
                previous_ms = clock.ms(previous[0].onset_q) if previous else -math.inf
                _time_group(together, clock.ms(onset_q), previous_ms, clock)
                for note in (note for note in previous if note.end_q == onset_q):
                    note.yielded_ms = -min(other.delay_ms for other in together)
            previous = together


def _time_group(together: list[Sounding], onset_ms: float, previous_ms: float, clock: Clock) -> None:
    stems: list[list[Sounding]] = []
    for note in (note for note in together if note.head.grace):
        if not (note.head.in_chord and stems):
            stems.append([])
        stems[-1].append(note)
    mains = [note for note in together if not note.head.grace]
    room_ms = _SHARE * (min((clock.ms(note.end_q) for note in mains), default=onset_ms) - onset_ms)
    first = stems[0][0]
    # One that stands at the end of the bar before closes that bar's last note, and leans on nothing.
    if len(stems) == 1 and first.head.leaning_q and room_ms and first.head.place == mains[0].head.place:
        step_ms = min(first.head.leaning_q * clock.tempo(first.onset_q).quarter_ms, room_ms)
        start_ms = 0.0
    else:
        step_ms = max(min(GRACE_MS, _SHARE * (onset_ms - previous_ms) / len(stems)), QUICKEST_GRACE_MS)
        start_ms = -min(step_ms * len(stems), onset_ms)  # nothing can come before the start
    for position, stem in enumerate(stems):
        for note in stem:
            note.delay_ms, note.grace_ms = start_ms + position * step_ms, step_ms
    for note in mains:
        note.delay_ms = max(round(start_ms + len(stems) * step_ms, 6), 0.0)


def time_arpeggios(notes: list[Sounding], clock: Clock) -> None:
    """Spread each rolled chord from its beat on, through both hands where they share the sign."""
    rolls = defaultdict(list)
    for note in notes:
        if note.head.roll and not note.head.grace:
            rolls[note.head.part, note.onset_q, note.head.roll].append(note)
    for (_, onset_q, _), roll in rolls.items():
        roll.sort(key=lambda note: note.pitch, reverse=any(note.head.roll_down for note in roll))
        room_ms = _SHARE * (min(clock.ms(note.end_q) for note in roll) - clock.ms(onset_q))
        step_ms = min(ROLL_STEP_MS, min(room_ms, LONGEST_ROLL_MS) / max(len(roll) - 1, 1))
        for position, note in enumerate(roll):
            note.delay_ms += position * step_ms
            note.marks |= {"arpeggio"}
