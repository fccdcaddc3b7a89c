"""Small scores for the tests of the rules and the compiler. A quarter note lasts 500 ms."""

from dataclasses import replace

from scores.model import Bar, Note, Score, Tempo, Voice


def note(pitch, onset_ms, length_ms, *marks, voice=0, **more):
    times = {
        "onset_ms": onset_ms,
        "length_ms": length_ms,
        "onset_q": onset_ms / 500,
        "length_q": length_ms / 500,
    }
    return Note(pitch=pitch, voice=voice, marks=frozenset(marks), **times, **{"id": "", **more})


def tune(pitches, lengths_ms=500, marks=None):
    """Notes one after another. A pitch of None is a rest, and `marks` gives an index its mark."""
    lengths_ms = lengths_ms if isinstance(lengths_ms, list) else [lengths_ms] * len(pitches)
    return [
        note(pitch, sum(lengths_ms[:i]), lengths_ms[i], *(marks or {}).get(i, "").split())
        for i, pitch in enumerate(pitches)
        if pitch is not None
    ]


def score_of(notes, meter=(4, 4), **more):
    parts = {
        "voices": (Voice(),) * (1 + max((n.voice for n in notes), default=0)),
        "bars": (Bar(number=1, onset_ms=0, onset_q=0, length_q=4, meter=meter),),
        "tempos": (Tempo(onset_ms=0, onset_q=0, quarter_ms=500),),
    }
    return Score(notes=tuple(sorted(notes, key=lambda n: (n.onset_ms, n.voice, -n.pitch))), **parts | more)


def in_bars(notes, **more):
    """A score with all its bars of 4/4."""
    count = int(max((n.onset_ms for n in notes), default=0) // 2000) + 1
    bars = tuple(
        Bar(number=i + 1, onset_ms=2000 * i, onset_q=4 * i, length_q=4, meter=(4, 4)) for i in range(count)
    )
    return score_of(notes, bars=bars, **more)


def melody(pitches, lengths_ms=500, marks=None):
    return [replace(n, melody=True) for n in tune(pitches, lengths_ms, marks)]


def under(chords, length_ms=2000, *marks):
    """A second voice of chords, one after another."""
    return [
        note(p, length_ms * i, length_ms, *marks, voice=1) for i, chord in enumerate(chords) for p in chord
    ]
