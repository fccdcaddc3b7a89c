"""How well `agogic analyse` recovers our own settings, and how its palettes of pianists play other pieces.

usage: python benchmarks/fitting.py [SHARED] [--renders | --pianists] [--verbose]

A k counts as clearly audible if it is at least 0.5 and, by itself, moves the tempo by 2%, the level by
0.5 dB or the notes' lengths by 4% (root mean square over the piece).
"""

import random
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from alignment import corpus, shared_folder

from pdmfile.piece import Piece
from rules.catalogue import RULES
from rules.loading import load_piece
from rules.palettes.controls import MAIN_CONTROLS, TARGETS
from rules.palettes.palette import Palette
from rules.palettes.palette_file import EMOTIONS, emotion_pad, load_emotion, load_palette
from rules.phrase_shapes import SHAPE_SETTINGS
from rules.training.alignment.aligner import align
from scores import bundled
from scores.midi.played import played_notes
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.fitting.evidence import Evidence, evidence_of
from sequencer.fitting.likeness import cues_of
from sequencer.fitting.study import Study, study
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform, write_performance

GENERIC = load_instrument("generic")
MAIN = {control.name for control in MAIN_CONTROLS}
NOT_FITTED = ("headroom", "restraint")
CUES = ("timing", "loudness", "articulation")
AUDIBLE_K, AUDIBLE_STEPS = 0.5, 0.5
OTHER_SCORES = ("dm/*.pdm", "lieder/*.mxl", "pianists/*.musicxml")
EVERY = 9  # of the other scores
MOST_NOTES = 2500


def settings(chance: random.Random) -> Iterator[tuple[str, Palette]]:
    default = load_palette("default")
    for name in ("default", "deadpan", "dichter"):
        yield name, load_palette(name)
    for name in EMOTIONS:
        emotion = load_emotion(name)
        yield name, default.updated(emotion.values, emotion.options)
    yield "pad", default.updated(emotion_pad().mix(chance.uniform(-1, 1), chance.uniform(-1, 1)), {})
    for base in (default, load_palette("deadpan")):
        values = {
            "tempo": chance.uniform(0.5, 2),
            "level": chance.uniform(-8, 4),
            "lead": chance.uniform(-2, 2),
        }
        for rule in chance.sample([rule for rule in RULES if rule.name not in NOT_FITTED], 4):
            values |= dict.fromkeys(TARGETS[rule.name], chance.uniform(-1, 2.5))
        yield "random", base.updated(values, {})


def read_back(piece: Piece, palette: Palette) -> tuple[dict[str, float], Study]:
    engine = Engine(piece, GENERIC)
    engine.step(0.0, c.use_palette(palette))
    with tempfile.TemporaryDirectory() as folder:
        write_performance(perform(piece, GENERIC, c.use_palette(palette)), Path(folder, "take.mid"))
        found = study(align(piece, played_notes(Path(folder, "take.mid"))), GENERIC)
    return dict(engine.snapshot(0.0).values), found


def renders(shared: Path) -> None:
    sources = [piece.name for piece in bundled.pieces()]
    sources += [str(path) for kind in OTHER_SCORES for path in sorted((shared / "data").glob(kind))[::EVERY]]
    tried, right = Counter[str](), Counter[str]()
    for source in sources:
        piece = load_piece(source)
        for name, palette in (
            settings(random.Random(Path(source).name)) if len(piece.notes) < MOST_NOTES else ()
        ):
            asked, found = read_back(piece, palette)
            checks = [
                ("tempo within 5%", "tempo", abs(found.values["tempo"] / asked["tempo"] - 1) <= 0.05),
                ("level within 1 dB", "level", abs(found.values["level"] - asked["level"]) <= 1),
                ("lead within 0.2", "lead", abs(found.values["lead"] - asked["lead"]) <= 0.2),
            ]
            for control, estimate in found.estimates.items():
                k = abs(asked[control])
                if control not in MAIN and k >= AUDIBLE_K and k * estimate.weight >= AUDIBLE_STEPS:
                    checks.append(
                        ("audible k within 0.2", control, abs(estimate.value - asked[control]) <= 0.2)
                    )
            if name in EMOTIONS:
                checks.append(("emotion named", "tempo", next(iter(found.emotions)) == name))
            for check, control, passed in checks:
                tried[check] += 1
                right[check] += passed
                if not passed and "--verbose" in sys.argv:
                    print(Path(source).name, name, check, control, asked[control], found.estimates[control])
    for check, count in tried.items():
        print(f"{check:24}{right[check]} of {count}")


def correlations(evidence: Evidence, palette: Palette) -> list[float]:
    """With the pianist on each cue, and then the ratios of the spreads."""
    notes = perform(evidence.timeline.piece, GENERIC, c.use_palette(palette)).notes
    ours, theirs = (
        cues_of(evidence, played) for played in ([notes[p.index] for p in evidence.played], evidence.played)
    )
    pairs = [(getattr(ours, cue), getattr(theirs, cue)) for cue in CUES]
    return [*(np.corrcoef(a, b)[0, 1] for a, b in pairs), *(a.std() / b.std() for a, b in pairs)]


def pianists(shared: Path) -> None:
    alignments = [align(piece, [n for _, n in played["1"]]) for piece, played in corpus(shared).values()]
    studies, slowest_s = [], 0.0
    for alignment in alignments:
        started = time.process_time()
        studies.append(study(alignment, GENERIC))
        slowest_s = max(slowest_s, time.process_time() - started)
    print(
        "Explained, median:",
        *(f"{cue} {np.median([s.explained[cue] or 0 for s in studies]):.0%}" for cue in CUES),
    )
    ks = np.abs(
        [value for s in studies for name, value in s.values.items() if name not in {*MAIN, *SHAPE_SETTINGS}]
    )
    print(f"Largest k {ks.max():.2f}; the slowest fit took {slowest_s:.1f} s of CPU")
    evidences = [evidence_of(alignment, GENERIC, 0) for alignment in alignments]
    print("Mean r with one pianist, and spread over theirs:", *CUES)
    for label, palettes in (
        ("default", [load_palette("default")] * len(studies)),
        ("fitted to this recording", [s.palette for s in studies]),
        ("fitted to another piece", [s.palette for s in studies[7:] + studies[:7]]),
    ):
        means = np.mean(list(map(correlations, evidences, palettes)), axis=0)
        print(f"  {label:26}", *(f"{mean:5.2f}" for mean in means))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if "--pianists" not in sys.argv:
        renders(shared_folder())
    if "--renders" not in sys.argv:
        pianists(shared_folder())
