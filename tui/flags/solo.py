"""The flags for accompanying, and the soloist's MIDI file."""

import argparse
from pathlib import Path

from rules.config.tomlfile import number
from sequencer.solo import MAX_LATENCY_MS, Accompany, SoloNote, solo_note


def add_solo(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    voices = "right, left, melody, staff:1, a part's name or a number"
    add("--part", metavar="PART", required=True, help=f"the part that you play: {voices}")
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("--in", dest="input", metavar="PORT", help="listen to the MIDI input with this in its name")
    source("--from-file", metavar="SOLO.mid", type=Path, help="follow a recording of the part, and write -o")
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="the accompaniment, in any format that `render` writes",
    )
    add("--output-latency", metavar="MS", help="how late the output sounds (default: as its profile says)")
    add("--practice", action="store_true", help="wait for the right notes")
    add("--timing", metavar="FILE", type=Path, help="learn your timing in this file, from each run-through")


def mode_from(args: argparse.Namespace) -> Accompany:
    given = args.output_latency
    latency_ms = None if given is None else number(given, "--output-latency", 0, MAX_LATENCY_MS)
    return Accompany(args.part, args.practice, latency_ms)


def read_solo(path: Path) -> list[tuple[float, SoloNote]]:
    """Keys going down and up as an input would give them: the file's end lifts none. Raises ScoreError."""
    from scores.errors import ScoreError
    from scores.files.text import read_bytes
    from scores.midi.played import tempo_map
    from scores.midi.smf import parse_smf

    smf = parse_smf(read_bytes(path), path)
    clock = tempo_map(smf)
    found = ((event.tick, solo_note(bytes((event.status, *event.data[:2])))) for event in smf.events)
    notes = [(clock.ms(tick / smf.quarter_ticks), note) for tick, note in found if note]
    if not notes:
        raise ScoreError(f"{path}: holds no notes to follow")
    return notes
