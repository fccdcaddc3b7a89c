"""How much each note sounds like melody, from its place in the texture and the way its voice moves."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import mul, sub, truediv
from typing import NamedTuple

from scores.analysis.events import Event, by_onset, by_voice, clamp, with_sounding
from scores.model import Score

NEIGHBOURS = 4  # on each side, over which a voice's way of moving is judged
NEARBY_MS = 400.0
LOWER_SINGER = 0.8  # in a choir the first part leads, unless another has much more to say
_STRESSES = frozenset({"accent", "marcato", "tenuto", "trill", "turn", "mordent"})
_LEAD_NAME = re.compile(r"\b(melod\w*|vocals?|voice|vox|solo|lead|tune|cantus)\b(?! *\d)", re.IGNORECASE)


class Cues(NamedTuple):
    """What speaks for or against a note. Each runs from 0 to 1, and `loud` from -1."""

    base: float
    top: float  # nothing sounds above it
    buried: float  # it lies far under the notes around it
    bass: float
    low: float
    quick: float
    chordal: float
    stepwise: float
    repeated: float
    circling: float  # its voice keeps coming back to the same pitches, as figuration does
    mechanical: float  # its voice does nothing but repeat or circle
    drone: float  # it is long, and its neighbour has the same pitch
    varied: float  # in rhythm
    singled_out: float  # it is written twice: once in the figuration and once, longer, as a tune
    stressed: float
    loud: float
    first_voice: float
    soloist: float  # its part plays one note at a time, against a part that plays chords
    sung: float  # it has lyrics, or its part is named as the tune


WEIGHTS = Cues(
    base=1.0,
    top=0.5,
    buried=-0.5,
    bass=-0.3,
    low=-0.4,
    quick=-0.6,
    chordal=-0.5,
    stepwise=0.6,
    repeated=-0.2,
    circling=-0.6,
    mechanical=-0.8,
    drone=-1.0,
    varied=0.6,
    singled_out=0.9,
    stressed=0.3,
    loud=0.8,
    first_voice=0.25,
    soloist=1.3,
    sung=3.0,
)


class Candidate(NamedTuple):
    event: Event
    end_ms: float  # as the ear holds it, through the silence after a staccato
    cues: Cues

    @property
    def salience(self) -> float:
        return float(sum(map(mul, self.cues, WEIGHTS)))


class _Texture(NamedTuple):
    top: int
    bottom: int
    ceiling: int  # the highest pitch nearby
    level_db: float  # the mean nearby
    shortest_ms: dict[int, float]  # by pitch, of the notes that start here


def candidates(score: Score, events: list[Event]) -> list[Candidate]:
    """Return the leading note of each chord of each voice, in order of onset."""
    textures = _textures(events)
    soloists = _soloists(score, events)
    first_voices = {voice.part: number for number, voice in reversed(list(enumerate(score.voices)))}
    first_singer = next((number for number, voice in enumerate(score.voices) if voice.sung), None)
    found = []
    for number, notes in by_voice(events).items():
        voice = score.voices[number]
        chords = list(by_onset(notes))
        # In a MIDI file an inner note may be brought out by its velocity.
        line = [max(chord, key=_prominence) if len(chord) > 1 else chord[0] for chord in chords]
        gaps_ms = [after.onset_ms - event.onset_ms for event, after in pairwise(line)] + [line[-1].length_ms]
        restruck = {e.note for pair in pairwise(line) if pair[0].pitch == pair[1].pitch for e in pair}
        named = first_voices[voice.part] == number and bool(_LEAD_NAME.search(voice.name))
        for event, chord, gap_ms, motion in zip(line, chords, gaps_ms, _motion(line, gaps_ms), strict=True):
            texture = textures[event.onset_ms]
            heard_ms = min(gap_ms, max(2 * event.length_ms, 300.0))
            cues = Cues(
                base=1.0,
                top=event.pitch >= texture.top,
                buried=clamp((texture.ceiling - event.pitch - 2) / 16),
                bass=chord[-1].pitch <= texture.bottom and event.pitch < texture.top,
                low=clamp((62 - event.pitch) / 18),
                quick=clamp(math.log2(350 / heard_ms) / 2),
                chordal=clamp((len({note.pitch % 12 for note in chord}) - 1) / 2),
                stepwise=motion[0],
                repeated=motion[1],
                circling=motion[2],
                mechanical=clamp(3 * (motion[1] + motion[2] - motion[0]) - 2),
                drone=clamp(math.log2(heard_ms / 1000)) * (event.note in restruck),
                varied=motion[3],
                singled_out=event.length_ms > 1.4 * texture.shortest_ms[event.pitch],
                stressed=not _STRESSES.isdisjoint(event.marks),
                loud=clamp((event.level_db - texture.level_db) / 5, -1.0),
                first_voice=first_voices[voice.part] == number,
                soloist=voice.part in soloists and event.pitch > texture.bottom,
                sung=1.0 if named or number == first_singer else LOWER_SINGER * voice.sung,
            )
            found.append(Candidate(event, event.onset_ms + heard_ms, cues))
    return sorted(found, key=lambda candidate: (candidate.event.onset_ms, -candidate.event.pitch))


def _prominence(event: Event) -> float:
    return event.pitch + 3 * event.level_db


def _textures(events: list[Event]) -> dict[float, _Texture]:
    onsets = list(with_sounding(events))
    levels_db = _smoothed([sum(event.level_db for event in chord) / len(chord) for chord, _ in onsets])
    onsets_ms, tops = [chord[0].onset_ms for chord, _ in onsets], [pitches[-1] for _, pitches in onsets]
    textures = {}
    for index, (chord, sounding) in enumerate(onsets):
        onset_ms = chord[0].onset_ms
        first = max(bisect_left(onsets_ms, onset_ms - NEARBY_MS - 1e-9), index - NEIGHBOURS)
        stop = min(bisect_right(onsets_ms, onset_ms + NEARBY_MS + 1e-9), index + NEIGHBOURS + 1)
        ceiling = max(tops[first:stop])
        longest_first = sorted(chord, key=lambda event: -event.end_ms) if len(chord) > 1 else chord
        shortest_ms = {event.pitch: event.end_ms - onset_ms for event in longest_first}
        textures[onset_ms] = _Texture(sounding[-1], sounding[0], ceiling, levels_db[index], shortest_ms)
    return textures


def _soloists(score: Score, events: list[Event]) -> set[int]:
    notes = Counter(score.voices[event.voice].part for event in events)
    onsets = Counter(part for part, _ in {(score.voices[e.voice].part, e.onset_ms) for e in events})
    single = {part for part in notes if notes[part] < 1.1 * onsets[part]}
    return single if len(single) < len(notes) else set()


def _motion(line: list[Event], gaps_ms: list[float]) -> list[tuple[float, float, float, float]]:
    """Return, around each note, the shares of steps, repeated notes, returns and changes of rhythm."""
    pitches = [event.pitch for event in line]
    steps, repeats, returns, changes = [0.0], [0.0], [0.0], [0.0]
    for index in range(1, len(line)):
        interval = abs(pitches[index] - pitches[index - 1])
        even = 0.8 < gaps_ms[index] / gaps_ms[index - 1] < 1.25
        steps.append(1 <= interval <= 2)
        repeats.append(interval == 0 and even)
        returns.append(interval > 0 and even and pitches[index] in pitches[max(index - 4, 0) : index])
        changes.append(not even)
    return list(
        zip(_smoothed(steps), _smoothed(repeats), _smoothed(returns), _smoothed(changes), strict=True)
    )


def _smoothed(values: Sequence[float]) -> list[float]:
    sums = [0.0, *accumulate(values)]
    # Padding each end makes every window the same slice.
    padded = [0.0] * (NEIGHBOURS - 1) + sums + sums[-1:] * NEIGHBOURS
    places = [0] * (NEIGHBOURS - 1) + [*range(len(sums))] + [len(values)] * NEIGHBOURS
    width = 2 * NEIGHBOURS
    return list(map(truediv, map(sub, padded[width:], padded), map(sub, places[width:], places)))
