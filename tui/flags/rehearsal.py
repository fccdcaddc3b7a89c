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
from sequencer.rehearsal import BATONS, bar_range, checked
from sequencer.takes.take import Take
from sequencer.timeline import Timeline


def add_rehearsal(parser: argparse.ArgumentParser, *, live: bool) -> None:
    add = parser.add_argument_group("rehearsal").add_argument
    add("--take", metavar="TAKE", type=Path, help="replay the moves of a recorded or hand-written take")
    add("--from", dest="start", metavar="BAR", help="start at a bar")
    if live:
        add("--loop", metavar="FIRST-LAST", help="go round these bars")
    voices = "by number or name, or `melody`; repeatable"
    add("--mute", metavar="VOICE", action="append", default=[], help=f"leave a voice out: {voices}")
    add("--solo", metavar="VOICE", action="append", default=[], help="play only these voices; repeatable")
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
        add("--tap-level", action="store_true", default=None, help="a MIDI tap's velocity sets the level")
        add("--clock", action="store_true", default=None, help="send MIDI clock and song position")


def rehearsal_from(args: argparse.Namespace, piece: Piece) -> list[c.Command]:
    """The commands for the flags, checked against the piece."""
    names = ("transpose", "count_in", "metronome", "spotlight", "baton", "tap_level", "clock")
    changes: dict[str, Any] = {name: vars(args)[name] for name in names if vars(args).get(name) is not None}
    if args.beat is not None:
        changes["beat_q"] = _beat_q(args.beat)
    if vars(args).get("loop") is not None:
        changes["loop"] = bar_range(args.loop)
    if not (changes or args.mute or args.solo or args.balance or args.start):
        return []
    timeline = Timeline(piece)
    for name in ("mute", "solo"):
        changes[name] = [voice for word in vars(args)[name] for voice in _voices(word, timeline.piece)]
    balances = (word.rpartition("=") for word in args.balance)
    changes["balance_db"] = {v: db for name, _, db in balances for v in _voices(name, timeline.piece)}
    changes = checked(changes)
    commands: list[c.Command] = [c.Rehearse(changes)]
    with naming("--loop"):
        for bar in changes.get("loop", ()):
            timeline.require(bar)
    if args.start is not None:
        with naming("--from"):
            timeline.require(bar := whole(args.start, "the bar", -MAX_BAR, MAX_BAR))
        commands.append(c.GoTo(bar))
    return commands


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


def _voices(word: str, piece: Piece) -> list[int | str]:
    if spelled(word) == "melody":
        return ["melody"]
    numbered = list(enumerate(piece.tracks, 1))
    found: list[int | str] = [n for n, _ in numbered if word.strip() == str(n)]
    found = found or [n for n, track in numbered if track.name and spelled(track.name) == spelled(word)]
    if not found and "," in word:
        return [voice for part in word.split(",") for voice in _voices(part, piece)]
    if not found:
        voices = ", ".join(f"{n} ({track.name})" if track.name else str(n) for n, track in numbered)
        raise SettingsError(f"there is no voice {word!r}; choose from melody, {voices}")
    return found
