"""How many notes are paired as the corpora pair them, and whether other pieces are told apart.

usage: python benchmarks/alignment.py [SHARED] [--parangonar]

The corpora's tables hold only the notes that they paired, so a performance rebuilt from one has its
missing notes but no extra ones. Each is therefore tried again with slips added.
"""

import csv
import gzip
import random
import sys
import time
import tracemalloc
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from pdmfile.piece import Piece
from rules.loading import load_piece
from rules.training.alignment.aligner import Alignment, align
from scores.midi.played import PlayedNote, played_notes

Labelled = list[tuple[str, PlayedNote]]
SLIPS = 0.03  # of the notes are wrong, as many are missing, and as many are extra
PIANISTS = 3
SAME_MS = 3.0


def shared_folder() -> Path:
    given = [word for word in sys.argv[1:] if not word.startswith("--")]
    return Path(given[0]) if given else Path(__file__).resolve().parents[2] / "shared"


def performances(table: Path) -> dict[str, Labelled]:
    played: dict[str, Labelled] = defaultdict(list)
    with gzip.open(table, "rt") as file:
        for row in csv.DictReader(file):
            times_ms = float(row["onset_ms"]), float(row["offset_ms"])
            note = PlayedNote(*times_ms, int(row["pitch"]), int(row["velocity"]), 1)
            played[row["pianist"]].append((row["id"], note))
    return played


def corpus(shared: Path) -> dict[str, tuple[Piece, dict[str, Labelled]]]:
    warnings.simplefilter("ignore")
    return {
        score.stem: (load_piece(score), performances(score.with_suffix(".csv.gz")))
        for score in sorted((shared / "data/pianists").glob("*.musicxml"))
    }


def share_right(alignment: Alignment, truth: Labelled) -> float:
    found = {note.id: stroke for note, stroke in alignment.pairs}
    return fmean(
        name in found and abs(found[name].onset_ms - note.onset_ms) <= SAME_MS for name, note in truth
    )


def with_slips(truth: Labelled, chance: random.Random) -> tuple[list[PlayedNote], Labelled]:
    played, kept = [], []
    for name, note in truth:
        slip = int(chance.random() / SLIPS)
        if slip < 2:
            played.append(replace(note, pitch=note.pitch + chance.choice((-2, -1, 1, 2))))
        if slip not in (0, 2):
            played.append(note)
            kept.append((name, note))
    return played, kept


def parangonar_share(score: Path, recording: Path, truth: Labelled) -> tuple[float, float]:
    import parangonar
    import partitura

    notes = partitura.load_score(str(score)).note_array(include_grace_notes=True)
    strokes = partitura.load_performance_midi(str(recording)).note_array()
    started = time.process_time()
    matches = parangonar.DualDTWNoteMatcher()(notes, strokes)
    seconds = time.process_time() - started
    onsets_ms = {str(stroke["id"]): 1000 * stroke["onset_sec"] for stroke in strokes}
    found = {m["score_id"]: onsets_ms[str(m["performance_id"])] for m in matches if m["label"] == "match"}
    return fmean(abs(found.get(name, -1e9) - note.onset_ms) <= SAME_MS for name, note in truth), seconds


def main() -> None:
    shared = shared_folder()
    pieces = corpus(shared)
    print("Recordings: paired as the corpus does")
    for recording in sorted((shared / "data/midi").glob("*.pianist-*.mid")):
        name, pianist = recording.stem.split(".pianist-")
        piece, played = pieces[name]
        started = time.process_time()
        alignment = align(piece, played_notes(recording))
        line = f"{share_right(alignment, played[pianist]):.1%} in {time.process_time() - started:.2f} s"
        if "--parangonar" in sys.argv:
            share, seconds = parangonar_share(
                shared / f"data/pianists/{name}.musicxml", recording, played[pianist]
            )
            line += f"   parangonar {share:.1%} in {seconds:.2f} s"
        print(f"  {recording.stem:34}{line}")
    print(f"Rebuilt from the tables, {PIANISTS} pianists each: mean, with slips, least agreement with slips")
    means = []
    for name, (piece, played) in pieces.items():
        rows = []
        for truth in list(played.values())[:PIANISTS]:
            slipped, kept = with_slips(truth, random.Random(0))
            plain, rough = align(piece, [note for _, note in truth]), align(piece, slipped)
            rows.append((share_right(plain, truth), share_right(rough, kept), rough.agreement))
        clean, spoilt, agreements = zip(*rows, strict=True)
        means.append((fmean(clean), fmean(spoilt)))
        print(f"  {name:24}{fmean(clean):7.1%}{fmean(spoilt):7.1%}{min(agreements):7.1%}")
    print(f"  {'mean':24}" + "".join(f"{fmean(column):7.1%}" for column in zip(*means, strict=True)))
    openings = {name: [note for _, note in played["1"][:300]] for name, (_, played) in pieces.items()}
    others = [align(pieces[a][0], openings[b]) for a in pieces for b in pieces if a != b]
    refused, most = sum(not other.is_same_piece for other in others), max(other.agreement for other in others)
    print(f"Other pieces' openings: {refused} of {len(others)} refused; at most {most:.0%} agree")
    piece, played = max(pieces.values(), key=lambda entry: len(entry[0].notes))
    notes = [note for _, note in played["1"]]
    started = time.process_time()
    align(piece, notes)
    seconds = time.process_time() - started
    tracemalloc.start()
    align(piece, notes)
    print(f"{len(notes)} notes: {seconds:.2f} s of CPU, {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
