"""The flags for rehearsing and conducting."""

import argparse
from fractions import Fraction
from pathlib import Path
from typing import Any

from pdmfile.piece import Piece
from pdmfile.values import MAX_BAR
from rules.config.tomlfile import naming, spelled, whole
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.places import going_to
from sequencer.rehearsal import BATONS, bar_range, checked
from sequencer.takes.take import Take
from sequencer.timeline import SNAP_MS, Timeline

_PLAIN_FLAGS = (
    *("speed", "bpm", "speed_step", "count_each_pass", "transpose", "count_in", "metronome"),
    *("spotlight", "baton", "tap_level", "clock"),
)


def add_rehearsal(parser: argparse.ArgumentParser, *, live: bool) -> None:
    add = parser.add_argument_group("rehearsal").add_argument
    add("--take", metavar="TAKE", type=Path, help="replay the moves of a recorded or hand-written take")
    add("--from", dest="start", metavar="BAR", help="start at a bar, or at a place such as B or 'verse 2'")
    add("--to", dest="end", metavar="BAR", help="end with this bar")
    add(
        "--speed", metavar="FACTOR", help="a practice speed, 0.1 to 4, which emotions and the pad leave alone"
    )
    add("--bpm", metavar="N", help="the practice speed as opening beats in a minute")
    if live:
        add("--loop", metavar="FIRST-LAST", help="go round these bars")
        add("--speed-step", metavar="STEP", help="add this to the speed at each pass of the loop, up to 1")
        add("--count-each-pass", action="store_true", default=None, help="count in at each pass of the loop")
    voices = "left, right, melody, staff:2, a part's name or a number; repeatable"
    add("--mute", metavar="VOICE", action="append", default=[], help=f"leave a voice out: {voices}")
    add("--solo", metavar="VOICE", action="append", default=[], help="play only these voices; repeatable")
    sounds = "give a voice another sound, such as alto=oboe; repeatable; see `agogic presets`"
    add("--sound", metavar="VOICE=NAME", action="append", default=[], help=sounds)
    add(
        "--balance",
        metavar="VOICE=DB",
        action="append",
        default=[],
        help="change a voice's level; repeatable",
    )
    add("--transpose", metavar="SEMITONES", help="-24 to 24")
    add("--count-in", metavar="BARS", help="click for this many bars first")
    add("--metronome", action="store_true", default=None, help="click on each beat, with the rubato")
    add("--beat", metavar="NOTE", help="the beat that is clicked or tapped, such as 1/8 or 3/8")
    add("--spotlight", metavar="RULE", help="play one rule alone, exaggerated")
    if live:
        add(
            "--baton", type=spelled, choices=BATONS, help="let taps bend the tempo (follow) or give each beat"
        )
        add("--hold-fermatas", action="store_true", help="each fermata sounds until you tap")
        add("--tap-level", action="store_true", default=None, help="a MIDI tap's velocity sets the level")
        add("--clock", action="store_true", default=None, help="send MIDI clock and song position")


def rehearsal_from(args: argparse.Namespace, piece: Piece) -> list[c.Command]:
    """The commands for the flags, checked against the piece."""
    given = vars(args)
    changes: dict[str, Any] = {name: given[name] for name in _PLAIN_FLAGS if given.get(name) is not None}
    changes |= {name: given[name] for name in ("mute", "solo") if given[name]}
    for name, flag in (("balance_db", "balance"), ("sound", "sound")):
        if given[flag]:
            changes[name] = dict(_assignment(word, flag) for word in given[flag])
    if args.beat is not None:
        changes["beat_q"] = _beat_q(args.beat)
    if given.get("hold_fermatas"):
        changes["fermatas"] = "hold"
    if given.get("loop") is not None:
        changes["loop"] = bar_range(args.loop)
    if "bpm" in changes and "speed" in changes:
        raise SettingsError("--bpm and --speed both set the practice speed; give one")
    if not changes and args.start is None and args.end is None:
        return []
    timeline, changes = Timeline(piece), checked(changes)
    with naming("--loop"):
        for bar in changes.get("loop", ()):
            timeline.require(bar)
    with naming("--from"):
        start = [] if args.start is None else [going_to(args.start, timeline)]
    start_ms = 0.0
    if start:
        start_ms = (
            start[0].position_ms if isinstance(start[0], c.Seek) else timeline.place(start[0].bar) or 0.0
        )
    if args.end is not None:
        with naming("--to"):
            timeline.require(last := whole(args.end, "the bar", -MAX_BAR, MAX_BAR))
            changes |= checked({"bars": (timeline.grid.measure_at(start_ms + SNAP_MS).number, last)})
    return [*start, c.Rehearse(timeline.resolved(changes, start_ms))]


def take_from(args: argparse.Namespace, piece: Piece, source: str) -> Take | None:
    if args.take is None:
        return None
    from sequencer.takes.reader import read_take

    return read_take(args.take, piece, (Path(source).stem, Path(source).name))


def _beat_q(word: str) -> float:
    try:
        fraction = Fraction(word[:20].replace("e", "?").replace("E", "?"))
        return float(4 * fraction if "/" in word else 4 / fraction)
    except (ValueError, ZeroDivisionError):
        raise SettingsError(f"--beat {word}: write a note value, such as 1/4 or 3/8") from None


def _assignment(word: str, flag: str) -> tuple[str, str]:
    voice, equals, value = word.rpartition("=")
    if not equals:
        example = "alto=oboe or all=choir" if flag == "sound" else "left=-6"
        raise SettingsError(f"--{flag} {word}: write the voice first, as in {example}")
    return voice, value
