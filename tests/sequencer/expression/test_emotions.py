"""What Bresin (2000) found of the six emotions, on a quick dance and a slow reverie."""

import math
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from rules.palettes.palette_file import EMOTIONS, load_emotion, load_palette
from sequencer import commands as c
from tests.making import Run, scale
from tests.sequencer.cues import cues, piece_named
from tests.sequencer.expression.articulating import heard


@pytest.fixture(params=["minuet", "traumerei"])
def name(request):
    return request.param


@pytest.fixture(params=["default", "deadpan"])
def base(request):
    return request.param


@pytest.fixture
def six(name, base):
    return {emotion: cues(name, base, emotion) for emotion in EMOTIONS}


def test_tempo_and_level_against_deadpan(name, six):
    deadpan = cues(name, "deadpan")
    for emotion, sign in {"anger": 1, "happiness": 1, "tenderness": -1, "fear": -1, "sadness": -1}.items():
        assert sign * (six[emotion].tempo - deadpan.tempo) > math.log(1.1), emotion
        assert sign * (six[emotion].level_db - deadpan.level_db) > 1, emotion


def test_duration_contrast(name, base, six):
    """Phrasing also slows long notes, so each performance is set against itself without the rule."""
    flat = {"duration-contrast.tempo": 0}
    own = {emotion: six[emotion].contrast - cues(name, base, emotion, **flat).contrast for emotion in six}
    assert own["tenderness"] < -0.005 and own["sadness"] < -0.005
    assert min(own["anger"], own["happiness"]) > max(0.015, -own["tenderness"])
    assert own.pop("fear") > 1.3 * max(map(abs, own.values()))


def test_fear_and_sadness_vary_most_in_timing(six):
    variations = {emotion: each.variation for emotion, each in six.items()}
    assert min(variations.pop("fear"), variations.pop("sadness")) > 1.3 * max(variations.values())


def test_anger_is_detached_and_tenderness_and_sadness_are_legato(six):
    assert max(six["anger"].held, six["anger"].slurred) < 0.8
    for emotion in ("tenderness", "sadness"):
        assert six[emotion].held > 0.95 and six[emotion].slurred > 1.05


def test_neighbours_and_opposites(six):
    points = np.array([(each.tempo, each.level_db, each.held) for each in six.values()])
    at = dict(zip(six, (points - points.mean(axis=0)) / points.std(axis=0), strict=True))
    others = [emotion for emotion in at if emotion != "solemnity"]
    assert min(others, key=lambda other: math.dist(at[other], at["solemnity"])) == "happiness"
    for one, other in (("solemnity", "tenderness"), ("solemnity", "sadness"), ("fear", "anger")):
        assert at[one] @ at[other] < -0.25 * math.hypot(*at[one]) * math.hypot(*at[other]), (one, other)


def test_sadness_is_as_the_thesis_prints_it():
    music = piece_named("traumerei")
    printed = {"legato": 2.7, "duration-contrast.tempo": -2, "punctuation": 2.1, "high-loud": 1}
    printed |= {"phrase-arch-4": 2.7, "phrase-arch-5": 1.5, "phrase-arch-6": 1.5}
    expected = heard(music, articulation="bresin", tempo=1 / 1.15, level=-8, **printed).sounds
    ours = heard(music, c.use_emotion(load_emotion("sadness"))).sounds
    assert np.array(ours) == approx(np.array(expected), rel=1e-4)


def test_one_emotion_leaves_nothing_behind_for_the_next():
    def state(*emotions):
        moves = (c.use_emotion(load_emotion(emotion)) for emotion in emotions)
        snapshot = Run(scale(1), *c.use_palette(load_palette("default")), *moves).snapshot
        return snapshot.values, snapshot.options, snapshot.pad

    alone = {emotion: state(emotion) for emotion in EMOTIONS}
    for first, second in permutations(EMOTIONS, 2):
        assert state(first, second) == alone[second]


def test_an_emotion_is_glided_to_and_lies_in_its_quarter_of_the_pad():
    run = Run(scale(), c.use_emotion(sad := load_emotion("sadness"), glide_ms=2000)).at(1000)
    assert run.snapshot.values["level"] == approx(-4, abs=0.1)
    assert run.at(2100).snapshot.pad == sad.place
    quarters = {emotion: tuple(np.sign(load_emotion(emotion).place)) for emotion in EMOTIONS}
    assert [quarters[e] for e in ("happiness", "tenderness", "anger", "sadness")] == [
        (1, 1),
        (1, -1),
        (-1, 1),
        (-1, -1),
    ]


def corners(palette):
    setup = c.use_palette(load_palette(palette))
    return {
        (x, y): heard(piece_named("minuet"), *setup, c.MovePad(x, y)).sounds for x in (-1, 1) for y in (-1, 1)
    }


def mean_velocity(sounds):
    return np.mean([sound.velocity for sound in sounds])


def test_the_pad_of_motion_and_energy():
    at = corners("motion-energy")
    for side in (-1, 1):
        assert at[-1, side][-1].on_ms > 2 * at[1, side][-1].on_ms
        assert mean_velocity(at[side, 1]) > 1.5 * mean_velocity(at[side, -1])


def test_the_pad_of_gesture_and_energy():
    at = corners("gesture-energy")
    filled = {
        point: sum(s.off_ms - s.on_ms for s in sounds) / sounds[-1].on_ms for point, sounds in at.items()
    }
    for side in (-1, 1):
        assert filled[-1, side] > 1.3 * filled[1, side]
        assert mean_velocity(at[side, 1]) > 1.5 * mean_velocity(at[side, -1])
