from dataclasses import replace

import numpy as np
import pytest

from rules.compiling.formulas import context_of
from rules.extended.period import period_of
from scores.model import Direction
from tests.rules.written import in_bars, melody

TUNE = in_bars(melody([60, 62, 64, 65] * 8))


def effect(text, *more):
    """The signs of the change in rate, level and length, three bars after the word."""
    deltas = context_of(replace(TUNE, directions=(Direction(kind="words", onset_ms=2000, text=text), *more)))
    found = deltas.deltas("words")
    assert not any(found.level_db[:4])
    return tuple(
        int(np.sign(side[17])) if side else 0 for side in (found.tempo, found.level_db, found.length_ms)
    )


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("dolce", (-1, -1, 1)),
        ("sotto voce", (0, -1, 0)),
        ("molto agitato", (1, 1, 0)),
        ("calando", (0, -1, 0)),
        ("leggiero", (0, -1, -1)),
        ("pesante", (-1, 1, 1)),
        ("non agitato", (0, 0, 0)),
        ("voltate subito", (0, 0, 0)),
    ],
)
def test_a_word_of_character_is_played(text, signs):
    assert effect(text) == signs


def test_the_next_dynamic_ends_it():
    assert effect("dolce", Direction(kind="dynamic", onset_ms=6000, text="f")) == (0, 0, 0)


@pytest.mark.parametrize(
    ("page", "period"),
    [
        ({"composer": "J. S. Bach"}, "baroque"),
        ({"composer": "C. P. E. Bach"}, "classical"),
        ({"composer": "Frédéric CHOPIN"}, "romantic"),
        ({"title": "Fugue, BWV 846"}, "baroque"),
        ({"composer": "Anon.", "composer_years": (1880, 1950)}, "modern"),
        ({"composer": "Beethoven", "year": 1825}, "romantic"),
        ({"title": "Offenbach's tune"}, None),
    ],
)
def test_the_title_page_tells_the_period(page, period):
    assert period_of(replace(TUNE, **page)) == period
