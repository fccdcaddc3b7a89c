"""Small pieces, and engines that play them in virtual time."""

import math
from typing import NamedTuple

from pdmfile.piece import (
    DART_COLUMNS,
    DSL_COLUMNS,
    DT_COLUMNS,
    Bar,
    Fermata,
    Midi,
    Note,
    Pedal,
    Piece,
    TempoDeltas,
    Track,
)
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rehearsal import checked


def row(columns, **deltas):
    named = {name.replace("_", "-"): value for name, value in deltas.items()}
    assert named.keys() <= set(columns)
    return tuple(float(named.get(column, 0)) for column in columns)


def note(time_ms, pitch=60, length_ms=400, *, dsl=None, dart=None, **fields):
    rows = {"dsl": row(DSL_COLUMNS, **dsl or {}), "dart": row(DART_COLUMNS, **dart or {})}
    return Note(time_ms=float(time_ms), pitch=pitch, length_ms=float(length_ms), **rows, **fields)


def dt(time_ms, **deltas):
    return TempoDeltas(float(time_ms), row(DT_COLUMNS, **deltas))


def piece(*notes, **fields):
    return Piece(notes=tuple(sorted(notes, key=lambda note: note.time_ms)), **fields)


def scale(count=16, step_ms=500, length_ms=400, **fields):
    """Rising notes in 4/4 at 120, so that a note's pitch tells its place."""
    return piece(*(note(n * step_ms, 40 + n % 80, length_ms) for n in range(count)), **fields)


def rehearse(**changes):
    return c.Rehearse(checked(changes))


def random_piece(random, count=40):
    """Crowded on purpose: few keys, shared channels, unisons, empty notes and wild deltas."""
    times = sorted(float(random.randrange(0, 8000, random.choice((1, 125, 500)))) for _ in range(count))
    notes = [
        Note(
            time_ms=time_ms,
            pitch=random.choice((0, 20, 60, 60, 61, 64, 67, 109, 127)),
            channel=random.choice((1, 1, 2, 10)),
            level_db=random.uniform(-30, 30),
            length_ms=random.choice((0.0, 10.0, 125.0, 500.0, 3000.0)),
            dsl=tuple(random.uniform(-2, 2) for _ in DSL_COLUMNS),
            dart=tuple(random.choice((0, random.uniform(-200, 200))) for _ in DART_COLUMNS),
        )
        for time_ms in times
    ]
    return piece(
        *notes,
        name="Random",
        tracks=(Track(channel=1, program=5, delay_ms=random.uniform(-20, 20)), Track(channel=2, pan=10)),
        tempo_deltas=tuple(
            TempoDeltas(t, tuple(random.uniform(-0.1, 0.1) for _ in DT_COLUMNS)) for t in times[::3]
        ),
        bars=tuple(Bar(2000.0 * n, n + 1) for n in range(4)),
        pedals=tuple(
            Pedal(t, random.choice((0, 127, 70)), random.choice((1, 2)), random.random() < 0.5)
            for t in times[::2]
        ),
        fermatas=tuple(Fermata(t, 250.0) for t in times[5::12]),
        midi=tuple(Midi(t, bytes((0xB0, random.choice((7, 64, 66, 123)), 100))) for t in times[::7]),
    )


class Sound(NamedTuple):
    on_ms: float
    off_ms: float
    pitch: int
    velocity: int
    channel: int


def sounds(messages):
    """Pair each note-on with its note-off, and fail if they do not take turns."""
    down, found = {}, []
    for time_ms, data, *_ in messages:
        if data[0] >> 4 == 9:
            key = data[0] & 15, data[1]
            assert key not in down, f"key {key} is struck at {time_ms} while it is down"
            assert data[2] > 0
            down[key] = len(found)
            found.append(Sound(time_ms, math.inf, data[1], data[2], key[0] + 1))
        elif data[0] >> 4 == 8:
            index = down.pop((data[0] & 15, data[1]))
            found[index] = found[index]._replace(off_ms=time_ms)
    return found


def pedal_moves(messages, controller=64):
    return [(m[0], m[1][2]) for m in messages if m[1][0] >> 4 == 0xB and m[1][1] == controller]


def left_down(messages):
    """The keys and pedals that are down after the last message."""
    pedals = {bytes(m[1][:2]): m[1][2] for m in messages if m[1][0] >> 4 == 0xB and m[1][1] in (64, 66, 67)}
    return [s for s in sounds(messages) if s.off_ms == math.inf] + [
        key for key, value in pedals.items() if value
    ]


class Run:
    """An engine that starts deadpan and playing at time 0, and all that it has sent."""

    def __init__(self, music, *setup, instrument="generic", play=True, options=None, **values):
        self.engine = Engine(music, load_instrument(instrument))
        self.messages = []
        self.at(0, c.Set(values, options or {}), *setup, *[c.Play()] * play)

    def at(self, time_ms, *commands):
        self.messages += self.engine.step(time_ms, commands)
        return self

    def set(self, time_ms, **values):
        return self.at(time_ms, c.Set(values))

    def finish(self):
        while self.engine.next_ms < math.inf:
            assert self.engine.next_ms < 1e7, "the music never ends"
            self.at(self.engine.next_ms)
        return self

    @property
    def sounds(self):
        return sounds(self.messages)

    @property
    def onsets(self):
        return [sound.on_ms for sound in self.sounds]

    @property
    def pitches(self):
        return [sound.pitch for sound in self.sounds]

    @property
    def played(self):
        return list(self.engine.played)

    @property
    def snapshot(self):
        return self.engine.snapshot(self.engine.now_ms)
