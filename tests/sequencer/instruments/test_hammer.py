import csv
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

from sequencer.instruments.instrument_file import load_instrument
from tests.making import Run, note, piece

HAMMER = load_instrument("generic").hammer


@pytest.mark.parametrize(
    ("key", "sound_db", "m_s"),
    [
        (60, 85, 1),
        (60, 101.1, 3.77),
        (60, 80, math.sqrt(0.47)),
        (60, 20, 0.27),
        (60, 150, 7.8),
        (72, 85, 2**-0.26),
    ],
)
def test_hammer_velocity(key, sound_db, m_s):
    assert HAMMER.velocity_m_s(key, sound_db - 85) == approx(m_s, rel=1e-3)


def test_keys_are_linear_between_the_curves_and_constant_beyond():
    at = [HAMMER.velocity_m_s(key, 0) for key in (0, 24, 60, 66, 72, 91, 127)]
    assert (at[0], at[3], at[6]) == (at[1], approx((at[2] + at[4]) / 2), at[5])
    assert HAMMER.velocity_m_s(24, 15) == HAMMER.velocity_m_s(24, 25) > HAMMER.velocity_m_s(24, 14)


@pytest.mark.parametrize(
    ("lead", "dart", "hammer", "delay_ms"),
    [
        (0, {}, "bjurling", 0),
        (1, {}, "bjurling", 89.96 * 0.47**-0.5595),
        (2, {}, "bjurling", 2 * 89.96 * 0.47**-0.5595),
        (-0.5, {}, "bjurling", 0.5 * 89.96 * (3.77 ** (10 / 16.1)) ** -0.5595),
        (1, {"staccato": -100}, "bjurling", 58.39 * 0.47**-0.7377),
        (1, {}, "goebl", (0.47 / 2444.8186) ** (-1 / 1.736334)),
    ],
)
def test_a_note_and_its_release_wait_for_the_hammer(lead, dart, hammer, delay_ms):
    run = Run(piece(note(100, 60, 400, level_db=-10, dart=dart)), lead=lead, options={"hammer": hammer})
    assert run.finish().sounds[0][:2] == approx((100 + delay_ms, 500 + delay_ms))


@pytest.mark.parametrize("lead", [1, -1, 2])
def test_the_anchor_steadies_the_melody_and_keeps_the_spread(lead):
    chords = [(note(500 * n, 72 + n, level_db=db), note(500 * n, 48)) for n, db in enumerate((8, -6, 2, 0))]
    music = piece(*(each for chord in chords for each in chord))
    free, anchored = (
        np.array([p.delay_ms for p in Run(music, lead=lead, options={"anchor": on}).finish().played]).reshape(
            -1, 2
        )
        for on in ("off", "on")
    )
    assert np.ptp(free[:, 0]) > 20
    assert np.ptp(anchored[:, 0]) == approx(0, abs=1e-9)
    assert np.diff(anchored) == approx(np.diff(free))


@pytest.fixture(scope="module")
def traumerei(shared):
    chords = defaultdict(list)
    with (shared / "data" / "kinderszenen" / "n07.notes.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["tied"] in ("", "1") and row["quarterbeats"]:
                chords[Fraction(row["quarterbeats"])].append(int(row["midi"]))
    return [sorted(chord, reverse=True) for chord in chords.values() if len(chord) >= 3]


@pytest.mark.parametrize(
    ("melody_db", "lead", "voices", "thesis", "reconstruction"),
    [
        (5, 1, slice(1, -1), (5, 25), (6, 17)),
        (5, 1, slice(-1, None), (-10, 10), (1, 10)),
        (0, 1, slice(1, None), (-25, 0), (-19, -2)),
        (5, -1, slice(1, None), (-50, -10), (-43, -25)),
    ],
)
def test_traumerei(traumerei, melody_db, lead, voices, thesis, reconstruction):
    lags_ms = []
    for chord in traumerei:
        played = Run(piece(*(note(0, pitch) for pitch in chord)), melody=melody_db, lead=lead).finish().played
        lags_ms += [other.onset_ms - played[0].onset_ms for other in played[voices]]
    low, high = np.percentile(lags_ms, [10, 90])
    assert thesis[0] <= round(low) and round(high) <= thesis[1]
    assert (low, high) == approx(reconstruction, abs=1.5)


def test_drums_keep_with_a_loud_band():
    music = piece(note(0, 60, level_db=8), note(0, 36, channel=10), note(0, 42, channel=10, level_db=-9))
    assert len({played.delay_ms for played in Run(music, lead=1, level=3).played}) == 1
