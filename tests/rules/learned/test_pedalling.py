from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from rules.compiling.compiler import compile_score
from rules.extended.period import in_period
from rules.learned.hearing import SHIPPED
from rules.loading import load_score
from rules.palettes.palette_file import load_palette
from scores.analysis import analyse
from scores.model import Direction, Pedal
from sequencer import commands as c
from tests.making import Run, left_down, pedal_moves
from tests.rules.written import in_bars, melody, note

pytestmark = pytest.mark.skipif(not SHIPPED.exists(), reason="the shipped model has been removed")

FIGURES = [(36, 48, 55, 64, 67, 64, 55, 48), (43, 50, 55, 62, 65, 62, 55, 50)] * 8
LEFT = [
    note(p, 2000 * bar + 250 * at, 250, voice=1) for bar, f in enumerate(FIGURES) for at, p in enumerate(f)
]
SLURRED = dict.fromkeys(range(31), "legato")
NOCTURNE = in_bars(melody([76, 79, 77, 74] * 8, 1000, SLURRED) + LEFT, year=1840)


def played(score, options=None, **values):
    setup = *c.use_palette(load_palette("default")), c.Set(values, options or {})
    return Run(compile_score(analyse(score)), *setup).finish()


def wet_share(run):
    times_ms, depths = np.transpose([(0, 0), *pedal_moves(run.messages)])
    return np.diff(times_ms) @ (depths[:-1] >= 64) / run.sounds[-1].off_ms


def test_the_slider_goes_from_dry_to_wet_and_leaves_nothing_down():
    runs = [played(NOCTURNE, pedalling=amount) for amount in (0, 0.5, 1, 2)]
    shares = list(map(wet_share, runs))
    assert shares == sorted(shares) and shares[0] == 0 and shares[2] > 0.5
    assert not any(left_down(run.messages) for run in runs)


def test_bach_is_drier_than_a_nocturne_and_the_period_counts():
    assert wet_share(played(load_score("bach-prelude"))) < 0.3 < wet_share(played(NOCTURNE))
    baroque, romantic = (played(in_period(load_score("traumerei"), p)) for p in ("baroque", "romantic"))
    assert wet_share(baroque) < wet_share(romantic)


def test_written_pedal_wins_and_senza_pedale_is_dry():
    pedals = tuple(
        Pedal(onset_ms=2000 * bar + at, value=v) for bar in range(16) for at, v in ((0, 127), (500, 0))
    )
    assert wet_share(played(replace(NOCTURNE, pedals=pedals))) < 0.3
    senza = Direction(kind="words", onset_ms=0, text="senza pedale")
    assert wet_share(played(replace(NOCTURNE, directions=(senza,)))) == 0


def test_with_the_pedal_off_a_legato_stays_legato():
    tune = [sound for sound in played(NOCTURNE, {"pedal": "off"}).sounds if sound.pitch > 70]
    assert all(first.off_ms >= second.on_ms for first, second in pairwise(tune))
