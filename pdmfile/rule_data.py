"""Reading and writing what the rules need of a piece besides their columns."""

from collections.abc import Iterator
from typing import Any

from pdmfile import qlist
from pdmfile.header import counted
from pdmfile.keywords import NOTHING
from pdmfile.piece import Arch, Normalisation, Piece, Swing
from pdmfile.values import MAX_LEVEL_DB, MAX_TIME_MS, MAX_TRACKS, real, whole


def take(keyword: str, args: list[str], now_ms: float, events: dict[str, list[Any]]) -> bool:
    """Add one message to a piece's fields, and say whether it was one of these. Raises ValueError."""
    match keyword:
        case "SWING":
            word, unit = counted(args, 2)
            ratio = None if word == NOTHING else real(word, "the ratio", 0.01, 100)
            events["swings"].append(Swing(now_ms, ratio, real(unit, "the note value", 1 / 64, 4)))
        case "ARCH":
            level, length = counted(args[:2], 2)
            length_ms = real(length, "the length", 0, MAX_TIME_MS)
            lines = tuple(whole(line, "a track", 0, MAX_TRACKS) for line in args[2:])
            events["arches"].append(Arch(now_ms, length_ms, whole(level, "the level", 0, 99), lines))
        case "NORMALISED":
            rule, word = counted(args[:2], 2)
            stretch = real(word, "the stretch", 0.01, 100)
            means_db = tuple(real(mean, "a mean level", -MAX_LEVEL_DB, MAX_LEVEL_DB) for mean in args[2:])
            events["normalisations"].append(Normalisation(qlist.text_of([rule]).lower(), stretch, means_db))
        case "LIVE":
            events["live_rules"] += (qlist.text_of([name]).lower() for name in args)
        case _:
            return False
    return True


def messages(piece: Piece) -> Iterator[tuple[float, str]]:
    if piece.live_rules:
        yield 0.0, " ".join(["LIVE", *map(qlist.word, piece.live_rules)])
    for each in piece.normalisations:
        numbers = map(qlist.number, (each.stretch, *each.means_db))
        yield 0.0, " ".join(["NORMALISED", qlist.word(each.rule), *numbers])
    for swing in piece.swings:
        ratio = NOTHING if swing.ratio is None else qlist.number(swing.ratio)
        yield swing.time_ms, f"SWING {ratio} {qlist.number(swing.unit_q)}"
    for arch in piece.arches:
        yield (
            arch.time_ms,
            " ".join(map(str, ("ARCH", arch.level, qlist.number(arch.length_ms), *arch.lines))),
        )
