"""Ornaments, tremolos and glissandos as key strokes."""

from dataclasses import replace

from scores.clock import Clock
from scores.model import Stroke
from scores.notation.page import Ornament
from scores.notation.sounding import Sounding

STROKE_MS = 75.0  # about 13 a second, a pianist's trill
FERMATA_TRILL_MS = 52.0  # written quicker, since the fermata will slow it
QUICKEST_STROKE_MS = 45.0
QUICKEST_REPETITION_MS = 90.0  # one key cannot be struck as quickly as two in turn
SHORTEST_NOTE_MS = 30.0
GLIDE_STROKE_MS = 50.0
QUICKEST_GLIDE_STROKE_MS = 15.0
GLIDE_SHARE = 0.75  # the most of a note that its glissando takes
MAX_STROKES = 2_000  # of one note

# Steps from the written note, which ends each figure and is held.
FIGURES = {
    "mordent": (0, -1, 0),
    "inverted-mordent": (0, 1, 0),
    "long-mordent": (0, -1, 0, -1, 0),
    "long-inverted-mordent": (0, 1, 0, 1, 0),
    "turn": (1, 0, -1, 0),
    "inverted-turn": (-1, 0, 1, 0),
    "delayed-turn": (0, 1, 0, -1, 0),
    "delayed-inverted-turn": (0, -1, 0, 1, 0),
    "slide": (-1, 0),
}


def ornament_mark(ornament: Ornament) -> str:
    return next((mark for mark in ("trill", "turn", "tremolo") if mark in ornament.shape), "mordent")


def strokes(note: Sounding, clock: Clock) -> tuple[Stroke, ...]:
    """Return what is played for a note; nothing for a plain one."""
    if note.grace_ms:
        return (Stroke(note.pitch, note.delay_ms, note.grace_ms),)
    if not (note.decorated or note.delay_ms or note.glide_pitches):
        return ()
    onset_ms = clock.ms(note.onset_q)
    end_ms = max(clock.ms(note.end_q) - onset_ms - note.yielded_ms, note.delay_ms + SHORTEST_NOTE_MS)
    plain = (Stroke(note.pitch, note.delay_ms, end_ms - note.delay_ms),)
    if not (note.decorated and note.decorated.ornament):
        return _glide(plain[0], note.glide_pitches, clock.ms(note.glide_q) - onset_ms)
    ornament = note.decorated.ornament
    start_ms = max(clock.ms(note.decorated_q) - onset_ms, note.delay_ms)
    if ornament.shape.startswith("tremolo"):
        value_ms = clock.tempo(note.onset_q).quarter_ms / 2**ornament.beams if ornament.beams else 0.0
        played = _tremolo(note.pitch, ornament.shape, start_ms, end_ms, value_ms)
    else:
        lower, upper = note.decorated.neighbours
        pitches = {-1: note.pitch + lower, 0: note.pitch, 1: note.pitch + upper}
        trill_ms = FERMATA_TRILL_MS if "fermata" in note.marks else STROKE_MS
        played = _figure(pitches, ornament.shape, start_ms, end_ms, trill_ms)
    if not played:
        return plain
    if note.decorated_q > note.onset_q and start_ms > note.delay_ms:
        # The ornament stands on a later head of a tie, and the note is held until then.
        held_ms = start_ms - note.delay_ms + (played.pop(0).length_ms if played[0].pitch == note.pitch else 0)
        played.insert(0, replace(plain[0], length_ms=held_ms))
    return tuple(played)


def _glide(plain: Stroke, pitches: tuple[int, ...], earliest_ms: float) -> tuple[Stroke, ...]:
    """Hold the note, and then run through `pitches` so as to reach the next note on time."""
    end_ms = plain.offset_ms + plain.length_ms
    room_ms = GLIDE_SHARE * (end_ms - max(earliest_ms, plain.offset_ms))
    count = min(len(pitches), int(room_ms / QUICKEST_GLIDE_STROKE_MS))
    if count < 1:
        return (plain,)
    step_ms = min(GLIDE_STROKE_MS, room_ms / count)
    run = (
        Stroke(pitches[position * len(pitches) // count], end_ms - (count - position) * step_ms, step_ms)
        for position in range(count)
    )
    return (replace(plain, length_ms=plain.length_ms - count * step_ms), *run)


def _figure(
    pitches: dict[int, int], shape: str, start_ms: float, end_ms: float, trill_ms: float
) -> list[Stroke]:
    length_ms = end_ms - start_ms
    if shape == "trill":
        # An odd number of strokes starts and ends on the written note.
        count = min(max(2 * round((length_ms / trill_ms - 1) / 2) + 1, 3), MAX_STROKES - 1)
        steps = tuple(position % 2 for position in range(count))
        step_ms = length_ms / count
    else:
        steps = FIGURES[shape]
        if length_ms < QUICKEST_STROKE_MS * len(steps):
            steps = steps[:3] if "mordent" in shape else steps[-4:]
        step_ms = min(STROKE_MS, length_ms / len(steps))
    if step_ms < SHORTEST_NOTE_MS:
        return []
    lengths_ms = [step_ms] * len(steps)
    lengths_ms[0 if shape.startswith("delayed") else -1] = length_ms - step_ms * (len(steps) - 1)
    played = []
    for step, stroke_ms in zip(steps, lengths_ms, strict=True):
        played.append(Stroke(min(max(pitches[step], 0), 127), start_ms, stroke_ms))
        start_ms += stroke_ms
    return played


def _tremolo(pitch: int, shape: str, start_ms: float, end_ms: float, value_ms: float) -> list[Stroke]:
    """Repeat a note. Each of a pair is written with half of their time, but they alternate throughout."""
    length_ms = end_ms - start_ms
    quickest_ms = QUICKEST_REPETITION_MS if shape == "tremolo" else STROKE_MS
    count = min(round(length_ms / max(value_ms, 1.0)), int(length_ms / quickest_ms), MAX_STROKES)
    if count < 2:
        return []
    step_ms = length_ms / count
    if shape == "tremolo":
        return [Stroke(pitch, start_ms + position * step_ms, step_ms) for position in range(count)]
    first_ms = start_ms if shape == "tremolo-start" else start_ms - length_ms + step_ms
    return [Stroke(pitch, first_ms + 2 * position * step_ms, step_ms) for position in range(count)]
