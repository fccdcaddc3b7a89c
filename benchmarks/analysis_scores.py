"""The parts of analysis.py that read whole scores: songs, pianists, voices and speed."""

import csv
import gzip
import time
import warnings
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np

from scores.analysis import analyse
from scores.analysis.events import events_of, with_sounding
from scores.model import Note, Score, Voice
from scores.reading import collector_paused, read_score

ENDING_MS = 800.0
AROUND_MS = 12_000.0


@cache
def read(path: Path) -> Score:
    with warnings.catch_warnings(action="ignore"):
        return read_score(path, repeats=False)


def melodies(score: Score) -> dict[str, list[Note]]:
    """Return our melody, and the baseline's: each note that is the highest sounding as it starts."""
    tops = [chord[0] for chord, pitches in with_sounding(events_of(score)) if chord[0].pitch == pitches[-1]]
    return {
        "ours": [note for note in analyse(score).notes if note.melody],
        "top line": [score.notes[top.note] for top in tops],
    }


def one_track(score: Score) -> Score:
    merged = [replace(note, voice=0, marks=note.marks & {"grace"}) for note in score.notes]
    merged.sort(key=lambda note: (note.onset_ms, -note.pitch))
    return replace(score, source="midi", voices=(Voice(),), notes=tuple(merged))


def disguises(song: Score, singer: int) -> dict[str, Score]:
    unnamed = replace(song, voices=tuple(replace(voice, name="", sung=False) for voice in song.voices))
    lowered = [replace(note, pitch=note.pitch - 12 * (note.voice == singer)) for note in song.notes]
    # An empty first voice, so that being first does not give the singer away.
    voices = (Voice(),) * (len(song.voices) + 1)
    moved = tuple(replace(note, voice=note.voice + 1) for note in song.notes)
    return {
        "its own part": unnamed,
        "its own part, an octave lower": replace(unnamed, notes=tuple(lowered)),
        "a voice of the piano": replace(song, voices=voices, notes=moved),
        "all in one MIDI track": one_track(song),
    }


def songs(data: Path) -> None:
    figures: defaultdict[str, defaultdict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted((data / "lieder").glob("*.mxl")):
        song = read(path)
        singer = next(number for number, voice in enumerate(song.voices) if voice.sung)
        sung = [note for note in song.notes if note.voice == singer and note.length_ms]
        for disguise, score in disguises(song, singer).items():
            wanted = {(note.onset_ms, note.pitch - 12 * ("lower" in disguise)) for note in sung}
            for method, melody in melodies(score).items():
                found = {(note.onset_ms, note.pitch) for note in melody if _is_sounding(sung, note.onset_ms)}
                figures[disguise][method].append(2 * len(found & wanted) / (len(found) + len(wanted)))
    print("Songs without lyrics or part names: mean F1 for the sung notes, while the singer sings")
    for disguise, methods in figures.items():
        print(f"  {disguise:32}" + "".join(f"  {name} {fmean(f1):.2f}" for name, f1 in methods.items()))


def _is_sounding(line: list[Note], at_ms: float) -> bool:
    index = bisect_right(line, at_ms + 1, key=lambda note: note.onset_ms) - 1
    return index >= 0 and at_ms < line[index].onset_ms + line[index].length_ms - 1


def pianists(data: Path) -> None:
    loudness, slowing = defaultdict(list), defaultdict(list)
    for path in sorted((data / "pianists").glob("*.musicxml")):
        score = read(path)
        with gzip.open(path.with_suffix(".csv.gz"), "rt") as file:
            played = defaultdict(list)
            for row in csv.DictReader(file):
                played[row["id"]].append(row)
        notes = [note for note in score.notes if note.id in played and note.length_ms]
        onsets_ms = np.array([note.onset_ms for note in notes])
        velocities = np.array([fmean(float(row["velocity"]) for row in played[note.id]) for note in notes])
        standing = velocities - [velocities[abs(onsets_ms - ms) < 1000].mean() for ms in onsets_ms]
        for method, melody in melodies(score).items():
            ids = {note.id for note in melody}
            loudness[method].append(np.corrcoef([note.id in ids for note in notes], standing)[0, 1])
        clocks = _clocks(notes, played)
        for name, ends_ms in _ends(analyse(score)).items():
            if inside := [ms for ms in ends_ms if onsets_ms[0] + ENDING_MS < ms < onsets_ms[-1]]:
                slowing[name].append(fmean(_slowing(clock, ms) for clock in clocks for ms in inside))
    print("Pianists: mean correlation of being melody with being louder than the notes around")
    print("\n".join(f"  {method:32}{fmean(values):.2f}" for method, values in loudness.items()))
    print(f"Pianists: how much longer the last {ENDING_MS:.0f} ms take than the music around, mean of pieces")
    print("\n".join(f"  {name:32}{np.expm1(fmean(values)):+.0%}" for name, values in slowing.items()))


def _ends(score: Score) -> dict[str, list[float]]:
    ends = {f"level {n}": [p.onset_ms for p in score.phrases if p.level == n] for n in (4, 5, 6, 7)}
    downbeats_ms = [bar.onset_ms for bar in score.bars if not bar.skipped_q]
    return ends | {"every 4 bars": downbeats_ms[::4], "every bar": downbeats_ms}


def _clocks(notes: list[Note], played: dict[str, list[dict[str, str]]]) -> list[np.ndarray]:
    """Return each pianist's written and played times, as two rows."""
    times: defaultdict[str, dict[float, float]] = defaultdict(dict)
    for note in notes:
        for row in played[note.id]:
            times[row["pianist"]].setdefault(note.onset_ms, float(row["onset_ms"]))
    return [np.array(list(pairs.items())).T for pairs in times.values()]


def _slowing(clock: np.ndarray, at_ms: float) -> float:
    def pace(start_ms: float, end_ms: float) -> float:
        span_ms = np.clip([start_ms, end_ms], clock[0, 0], clock[0, -1])
        return float(np.ptp(np.interp(span_ms, *clock)) + 1) / float(np.ptp(span_ms) + 1)

    return float(np.log(pace(at_ms - ENDING_MS, at_ms) / pace(at_ms - AROUND_MS, at_ms + AROUND_MS)))


def voices(data: Path) -> None:
    figures = defaultdict(list)
    for path in sorted((data / "pianists").glob("*.musicxml")):
        score = read(path)
        halves = [replace(note, voice=int(note.pitch < 60)) for note in score.notes]
        wanted = _links(score.notes)
        for method, notes in (("ours", analyse(one_track(score)).notes), ("split at middle C", halves)):
            found = _links(notes)
            figures[method].append(2 * len(found & wanted) / (len(found) + len(wanted)))
    print("Piano scores as one MIDI track: mean F1 for which note follows which in the written voices")
    print("\n".join(f"  {method:32}{fmean(values):.2f}" for method, values in figures.items()))


def _links(notes: Iterable[Note]) -> set[tuple[tuple[float, int], ...]]:
    """Return the pairs of successive notes in each voice, a chord counting as its top note."""
    lines: defaultdict[int, dict[float, int]] = defaultdict(dict)
    for note in notes:
        if note.length_ms:
            lines[note.voice][note.onset_ms] = max(note.pitch, lines[note.voice].get(note.onset_ms, 0))
    return {pair for line in lines.values() for pair in pairwise(line.items())}


def speed(data: Path) -> None:
    print("CPU seconds, best of three, beside reading the same file")
    for path in (
        data / "pianists" / "chopin-ballade-1.musicxml",
        data / "midi" / "chopin-ballade-1.score.mid",
    ):
        score = read(path)
        reading = _best(read.__wrapped__, path)
        once, eightfold = _best(analyse, score), _best(analyse, _repeated(score, 8))
        print(
            f"  {path.name}: {len(score.notes)} notes in {once:.2f} s, {once / reading:.2f} × reading;"
            f" eight times the notes take {eightfold / once:.1f} × as long"
        )


def _best(function, argument) -> float:
    spent = []
    for _ in range(3):
        start = time.process_time()
        with collector_paused():  # as when a piece is loaded
            function(argument)
        spent.append(time.process_time() - start)
    return min(spent)


def _repeated(score: Score, times: int) -> Score:
    span_q = score.bars[-1].onset_q + score.bars[-1].length_q
    last = score.tempos[-1]
    span_ms = last.onset_ms + (span_q - last.onset_q) * last.quarter_ms
    fields = {
        name: tuple(
            replace(each, onset_ms=each.onset_ms + n * span_ms, onset_q=each.onset_q + n * span_q)
            for n in range(times)
            for each in getattr(score, name)
        )
        for name in ("notes", "bars", "tempos")
    }
    return replace(score, **fields)
