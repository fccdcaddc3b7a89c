"""A score at other nominal tempos, with everything in its place."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

from scores.limits import SAME_MS
from scores.model import Note, Score, Stroke

LONG_TRILL_STROKES = 5


def retimed(score: Score, stretches: Sequence[float]) -> Score:
    """Make each of the score's tempos slower by a factor. It must not be a .mus, whose voices hold times."""
    old_ms, new_ms = [tempo.onset_ms for tempo in score.tempos], [0.0]
    for stretch, start_ms, end_ms in zip(stretches, old_ms, old_ms[1:], strict=False):
        new_ms.append(new_ms[-1] + stretch * (end_ms - start_ms))

    def ms(time_ms: float) -> float:
        at = max(0, bisect_right(old_ms, time_ms) - 1)
        return new_ms[at] + stretches[at] * (time_ms - old_ms[at])

    return replace(
        score,
        tempos=tuple(
            replace(tempo, onset_ms=onset_ms, quarter_ms=tempo.quarter_ms * stretch)
            for tempo, onset_ms, stretch in zip(score.tempos, new_ms, stretches, strict=True)
        ),
        notes=tuple(_note(note, ms) for note in score.notes),
        directions=tuple(
            replace(mark, onset_ms=ms(mark.onset_ms), end_ms=mark.end_ms and ms(mark.end_ms))
            for mark in score.directions
        ),
        phrases=tuple(replace(p, onset_ms=ms(p.onset_ms), end_ms=ms(p.end_ms)) for p in score.phrases),
        signatures=tuple((ms(onset_ms), sharps) for onset_ms, sharps in score.signatures),
        bars=tuple(replace(bar, onset_ms=ms(bar.onset_ms)) for bar in score.bars),
        keys=tuple(replace(key, onset_ms=ms(key.onset_ms)) for key in score.keys),
        chords=tuple(replace(chord, onset_ms=ms(chord.onset_ms)) for chord in score.chords),
        pedals=tuple(replace(pedal, onset_ms=ms(pedal.onset_ms)) for pedal in score.pedals),
        midi=tuple(replace(midi, onset_ms=ms(midi.onset_ms)) for midi in score.midi),
        lyrics=tuple(lyric._replace(onset_ms=ms(lyric.onset_ms)) for lyric in score.lyrics),
        rehearsal_marks=tuple(mark._replace(onset_ms=ms(mark.onset_ms)) for mark in score.rehearsal_marks),
        swings=tuple(swing._replace(onset_ms=ms(swing.onset_ms)) for swing in score.swings),
    )


def _note(note: Note, ms: Callable[[float], float]) -> Note:
    onset_ms = ms(note.onset_ms)
    strokes = note.strokes and tuple(
        Stroke(
            stroke.pitch,
            (start_ms := ms(note.onset_ms + stroke.offset_ms)) - onset_ms,
            ms(note.onset_ms + stroke.offset_ms + stroke.length_ms) - start_ms,
        )
        for stroke in note.strokes
    )
    if "trill" in note.marks and len(strokes) >= LONG_TRILL_STROKES:
        strokes = _trill(strokes, note.strokes[-1].length_ms)
    length_ms = ms(note.onset_ms + note.length_ms) - onset_ms
    return replace(note, onset_ms=onset_ms, length_ms=length_ms, strokes=strokes)


def _trill(strokes: tuple[Stroke, ...], stroke_ms: float) -> tuple[Stroke, ...]:
    """A trill keeps its speed, so it gains or loses pairs of strokes."""
    last = strokes[-1]
    held = strokes[:1] if abs(strokes[0].length_ms - last.length_ms) > SAME_MS else ()  # from a tie
    beating = strokes[len(held) :]
    length_ms = last.offset_ms + last.length_ms - beating[0].offset_ms
    count = max(2 + len(beating) % 2, len(beating) + 2 * round((length_ms / stroke_ms - len(beating)) / 2))
    each_ms = length_ms / count
    return *held, *(
        Stroke(beating[at % 2].pitch, beating[0].offset_ms + at * each_ms, each_ms) for at in range(count)
    )
