"""The first screen's sliders."""

import pytest

from rules.palettes.controls import NEUTRAL
from rules.palettes.palette_file import load_palette
from rules.palettes.simple import SIMPLE

BY_NAME = {slider.name: slider for slider in SIMPLE}


def values_of(name):
    return NEUTRAL | load_palette(name).values


@pytest.mark.parametrize("palette", ["default", "deadpan", "happiness"])
@pytest.mark.parametrize("slider", SIMPLE, ids=lambda slider: slider.name)
def test_a_slider_goes_where_it_is_put_and_moves_no_other(slider, palette):
    before = values_of(palette)
    for position in (slider.low, 0.5, 1):
        after = before | slider.moved(before, position)
        assert slider.position(after) == pytest.approx(position, abs=0.002)
        assert all(other.position(after) == other.position(before) for other in SIMPLE if other != slider)


def test_rules_keep_their_proportions_and_come_back_as_in_the_default():
    rubato, default = BY_NAME["rubato"], values_of("default")
    assert rubato.moved(default, 2) == {name: 2 * default[name] for name in rubato.controls}
    assert rubato.moved(NEUTRAL, 1) == {name: default[name] for name in rubato.controls}


def test_less_legato_is_more_detached():
    assert BY_NAME["legato"].moved(NEUTRAL, -1) == {"overall-articulation.articulation": 3}
