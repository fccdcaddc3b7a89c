"""A tune with a bass, and a soloist who plays it in virtual time."""

from random import Random

from pdmfile.piece import Track
from sequencer.solo import Accompany, SoloNote
from tests.making import Run, note, piece

TRACKS = Track(name="Tune"), Track(name="Bass")
BASS = 24  # the lowest of the bass's keys, which rise so that a pitch tells its place


def tune(count, seed=0):
    """No pitch comes twice in three notes, and no passage is like another."""
    random, pitches = Random(seed), []
    while len(pitches) < count:
        pitches.append(random.choice([p for p in range(66, 96) if p not in pitches[-2:]]))
    return pitches


TUNE = tune(40)


def duet(pitches=TUNE, rests=(), marks=None, more=(), **fields):
    """A beat of 500 ms for each pitch, with a bass note under it."""
    solo = [
        note(500 * n, pitch, 500, voice=0, marks=frozenset((marks or {}).get(n, ())))
        for n, pitch in enumerate(pitches)
        if n not in rests
    ]
    bass = [note(500 * n, BASS + n, 450, voice=1) for n in range(len(pitches))]
    return piece(*solo, *bass, *more, tracks=TRACKS, **fields)


def played(beats, start_ms=1000, beat_ms=600, velocity=64, pitches=TUNE):
    """Rows of onset, pitch, length and velocity."""
    return [(start_ms + beat_ms * at, pitches[n], 0.9 * beat_ms, velocity) for at, n in enumerate(beats)]


def moves(rows):
    downs = [(ms, SoloNote(pitch, velocity)) for ms, pitch, _, velocity in rows]
    ups = [(ms + length_ms, SoloNote(pitch, 0)) for ms, pitch, length_ms, _ in rows]
    return sorted(ups + downs, key=lambda move: move[0])


def follow(music, rows, *setup, play=True, instrument="generic", **mode):
    run = Run(music, *setup, Accompany("Tune", **mode), play=play, instrument=instrument)
    for time_ms, move in moves(rows):
        run.at(time_ms, move)
    return run.finish()


def beats_of(run):
    return [sound.pitch - BASS for sound in run.sounds]


def times_of(run):
    """When each beat's bass note was last struck."""
    return {sound.pitch - BASS: sound.on_ms for sound in run.sounds}
