"""Small scores for the analysis tests, typed as note names."""

import re
from dataclasses import replace

from scores.model import Bar, Note, Score, Tempo, Voice

QUARTER_MS = 500.0
STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))


def pitch(name):
    letter, sign, octave = re.fullmatch(r"([A-G])([#b]?)(\d)", name).groups()
    return 12 * (int(octave) + 1) + STEPS[letter] + {"#": 1, "b": -1, "": 0}[sign]


def note(number, onset_q, length_q, voice=0, **more):
    return Note(
        id="",
        pitch=number,
        voice=voice,
        onset_q=onset_q,
        length_q=length_q,
        onset_ms=onset_q * QUARTER_MS,
        length_ms=length_q * QUARTER_MS,
        **more,
    )


def sketch(*lines, **options):
    """Each line is a voice: "C4:2 E4+G4:1 r D4!fermata". A length in quarters holds until the next."""
    notes = []
    for voice, line in enumerate(lines):
        onset_q, length_q = 0.0, 1.0
        for word in line.split():
            word, *marks = word.split("!")
            names, _, length = word.partition(":")
            length_q = float(length or length_q)
            notes += [
                note(pitch(name), onset_q, length_q, voice, marks=frozenset(marks))
                for name in names.split("+")
                if name != "r"
            ]
            onset_q += length_q
    return score_of(notes, **{"voices": (Voice(),) * len(lines), **options})


def score_of(notes, *, meter=(4, 4), upbeat_q=0.0, voices=None, **more):
    full_q = 4 * meter[0] / meter[1]
    end_q = max((each.onset_q + each.length_q for each in notes), default=0)
    bars, onset_q = [], 0.0
    while onset_q < end_q or not bars:
        length_q = upbeat_q if upbeat_q and not bars else full_q
        bars.append(
            Bar(
                number=len(bars) + (not upbeat_q),
                onset_ms=onset_q * QUARTER_MS,
                onset_q=onset_q,
                length_q=length_q,
                meter=meter,
                skipped_q=full_q - length_q,
            )
        )
        onset_q += length_q
    return Score(
        voices=voices or (Voice(),) * (max((each.voice for each in notes), default=0) + 1),
        notes=tuple(sorted(notes, key=lambda each: (each.onset_ms, each.voice, -each.pitch))),
        bars=tuple(bars),
        tempos=(Tempo(onset_ms=0.0, onset_q=0.0, quarter_ms=QUARTER_MS),),
        **more,
    )


def one_track(score, source="midi"):
    """Return a score as a MIDI file would give it, with all its voices in one."""
    notes = sorted((replace(n, voice=0) for n in score.notes), key=lambda n: (n.onset_ms, -n.pitch))
    return replace(score, source=source, voices=(Voice(),), notes=tuple(notes))


def tune(score):
    return [each.pitch for each in score.notes if each.melody]


def pitches(line):
    return [each.pitch for each in sketch(line).notes]


def starts_q(score, level):
    return [phrase.onset_ms / QUARTER_MS for phrase in score.phrases if phrase.level == level]


# Beethoven's "Ode to Joy": four phrases of four bars.
ODE = (
    "E5:1 E5 F5 G5 G5 F5 E5 D5 C5 C5 D5 E5 E5:1.5 D5:0.5 D5:2 "
    "E5:1 E5 F5 G5 G5 F5 E5 D5 C5 C5 D5 E5 D5:1.5 C5:0.5 C5:2 "
    "D5:1 D5 E5 C5 D5 E5:0.5 F5 E5:1 C5 D5 E5:0.5 F5 E5:1 D5 C5 D5 G4:2 "
    "E5:1 E5 F5 G5 G5 F5 E5 D5 C5 C5 D5 E5 D5:1.5 C5:0.5 C5:2 "
)
ODE_BASS = "C3:4 G2 C3 G2 C3 G2 C3 G2:2 C3 G2:4 G2 G2 C3:2 G2 C3:4 G2 C3 G2:2 C3 "
