"""What the default palette must sound like, through the whole command."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np

from rules.compiling.compiler import compile_score
from rules.learned.hearing import SHIPPED
from rules.palettes.palette_file import load_palette
from scores.analysis import analyse
from scores.model import Direction
from sequencer.commands import use_palette
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tests.rules.written import in_bars, melody, under
from tui.cli import main

SHORT_PIECES = ("bach-prelude-857", "beethoven-26-2", "vienna-chopin-op10-3", "vienna-mozart-k331")
LINE = [72, 74, 76, 77, 79, 77, 76, 74] * 16
CHORDS = [(48, 55, 64), (47, 55, 62)] * 16


def melody_of(score):
    """Each melody note's onset, share of the time to the next for which it is held, and velocity."""
    piece = compile_score(analyse(score))
    palette = load_palette("default").updated({}, {"pedal": "off"})  # or the pedal would hold some notes
    played = perform(piece, load_instrument("generic"), use_palette(palette)).notes
    notes = [(n.onset_ms, n.offset_ms, n.velocity) for n in played if piece.notes[n.index].melody]
    onsets_ms, offsets_ms, velocities = np.transpose(notes)
    return np.diff(onsets_ms), (offsets_ms - onsets_ms)[:-1] / np.diff(onsets_ms), velocities


def test_a_simple_tune_stays_simple():
    pitches = [60, 60, 67, 67, 69, 69, 67, 65, 65, 64, 64, 62, 62, 60] * 2
    lengths_ms = ([500] * 6 + [1000]) * 4
    gaps_ms, held, velocities = melody_of(in_bars(melody(pitches, lengths_ms)))
    stretch = gaps_ms / lengths_ms[:-1]
    assert 0.88 < min(stretch[:-2]) < max(stretch[:-2]) < 1.15
    assert 1.15 < stretch[-1] < 1.7
    assert min(held) > 0.55 and np.abs(np.diff(velocities)).max() < 18


def test_the_page_is_clearly_heard():
    marks = [Direction(kind="dynamic", onset_ms=8000 * i, text=text) for i, text in enumerate(["p", "f"] * 4)]
    marks += [Direction(kind="ritardando", onset_ms=20_000), Direction(kind="a-tempo", onset_ms=24_000)]
    touches = (
        dict.fromkeys(range(64, 71), "legato") | dict.fromkeys(range(80, 88), "staccato") | {101: "accent"}
    )
    notes = melody(LINE, marks=touches) + under(CHORDS)
    gaps_ms, held, velocities = melody_of(
        in_bars(notes, directions=tuple(sorted(marks, key=lambda d: d.onset_ms)))
    )
    soft, loud = velocities.reshape(4, 2, 16).mean(axis=(0, 2))
    assert loud - soft > 12
    assert velocities[101] - velocities[109] > 4
    assert gaps_ms[47] > 1.3 * gaps_ms[:32].mean() and gaps_ms[49:56].mean() < 1.1 * gaps_ms[:32].mean()
    assert held[64:71].min() > 1 and held[80:88].max() < 0.55


def test_a_recording_keeps_its_timing_and_its_velocities(shared, tmp_path):
    take, plays = shared / "data" / "midi" / "vienna-mozart-k331.pianist-1.mid", []
    for palette in ("default", "deadpan"):
        flags = ["--palette", palette, "--lead", "0", "--melody", "0"]
        assert main(["render", str(take), "-o", str(tmp_path / "notes.csv"), *flags]) == 0
        with (tmp_path / "notes.csv").open() as file:
            plays.append([[float(row["onset_ms"]), float(row["level_db"])] for row in csv.DictReader(file)])
    assert (np.abs(np.subtract(*plays)).max(axis=0) < (10, 0.01)).all()


def test_it_plays_like_pianists(shared, tmp_path):
    """A guard against slips, and no measure: these pieces are among those that were fitted."""
    corpus, found = shared / "data" / "pianists", []
    for k in ("learned=0", "learned=1"):
        for name in SHORT_PIECES:
            shutil.copyfile(corpus / f"{name}.csv.gz", tmp_path / f"{name}.csv.gz")
            score, table = corpus / f"{name}.musicxml", tmp_path / f"{name}.csv"
            assert main(["render", str(score), "-o", str(table), "--k", k]) == 0
        command = [sys.executable, shared / "tools" / "compare_pianists.py", tmp_path, tmp_path]
        means = json.loads(subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1])
        assert 0.5 < means["tempo_spread"] < 1.2 and 0.5 < means["loudness_spread"] < 1.2
        found.append([means["tempo"], means["loudness"], means["articulation"]])
    assert np.greater(found[0], (0.65, 0.72, 0.5)).all(), found
    assert not SHIPPED.exists() or np.greater(found[1], found[0]).all(), found
