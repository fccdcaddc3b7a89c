"""The engine's cost of a note and of a seek, in a piece of 50,000 notes beside one of 5,000.

python benchmarks/scale.py
"""

import gc
import math
import random
import time
from dataclasses import replace
from statistics import median

from pdmfile.piece import Midi, Piece
from rules import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument

SIZES = (5_000, 50_000)
SEEKS = 1000
ROUNDS = 9


def repeated(piece: Piece, count: int) -> Piece:
    piece = replace(piece, midi=tuple(Midi(bar.time_ms, bytes((0xB0, 11, 100))) for bar in piece.bars))
    turns = range(math.ceil(count / len(piece.notes)))
    length_ms = piece.length_ms
    events = {
        name: tuple(
            replace(e, time_ms=e.time_ms + turn * length_ms) for turn in turns for e in getattr(piece, name)
        )
        for name in ("notes", "tempo_deltas", "bars", "pedals", "midi")
    }
    return replace(piece, **events | {"notes": events["notes"][:count]})


def costs_us(piece: Piece) -> tuple[float, float]:
    engine = Engine(piece, load_instrument("disklavier-realtime"))
    engine.step(0, [*c.use_palette(load_palette("default")), c.Play()])
    start_s = time.process_time()
    while engine.next_ms < math.inf:
        engine.step(engine.next_ms)
        engine.played.clear()  # as the scheduler does
    note_s = (time.process_time() - start_s) / len(piece.notes)
    seeks = [c.Seek(random.Random(n).uniform(0, engine.timeline.length_ms)) for n in range(SEEKS)]
    start_s = time.process_time()
    for seek in seeks:
        engine.step(engine.now_ms + 1, [seek, c.Play()])
    return 1e6 * note_s, 1e6 * (time.process_time() - start_s) / SEEKS


def main() -> None:
    pieces = [repeated(load_piece("traumerei"), size) for size in SIZES]
    gc.disable()  # as in the engine's process
    rounds = [[costs_us(piece) for piece in pieces] for _ in range(ROUNDS)]
    for at, name in enumerate(("a note", "a seek")):
        small, large = (median(costs[size][at] for costs in rounds) for size in range(len(SIZES)))
        print(
            f"{name}: {small:.0f} µs in the short piece, {large:.0f} in the long one ({large / small:.2f} x)"
        )


if __name__ == "__main__":
    main()
