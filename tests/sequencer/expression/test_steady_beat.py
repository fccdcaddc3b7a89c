"""Music with a drum kit keeps its beat, whatever the rubato sliders say."""

from itertools import pairwise
from statistics import pstdev

import pytest

from rules.compiling.compiler import compile_score
from rules.palettes.palette_file import load_emotion, load_palette
from scores.model import Phrase, Voice
from sequencer import commands as c
from tests.making import Run
from tests.rules.written import in_bars, melody, note

TUNE = melody([60, 64, 67, 72, 71, 67, 62, 60] * 2)
PHRASES = tuple(Phrase(level=5, onset_ms=ms, end_ms=ms + 4000) for ms in (0, 4000))


def band(drums):
    notes = [*TUNE, *(note(42, 500 * beat, 100, voice=1) for beat in range(16 * drums))]
    return compile_score(in_bars(notes, voices=(Voice(), Voice(channel=10, program=None)), phrases=PHRASES))


def unevenness_ms(piece, *commands):
    run = Run(piece, *c.use_palette(load_palette("default")), *commands, c.Set({"imprecision.tempo": 0}))
    beats_ms = [n.onset_ms - n.delay_ms for n in run.finish().played if piece.notes[n.index].melody]
    return pstdev(later - earlier for earlier, later in pairwise(beats_ms))


@pytest.mark.parametrize(
    "change", [c.Set(), c.Set({"phrase-arch-5.tempo": 0}), c.use_emotion(load_emotion("sadness"))]
)
def test_a_drummer_keeps_the_beat_under_the_default_palette_and_its_emotions(change):
    assert unevenness_ms(band(drums=True), change) < 0.01
    assert unevenness_ms(band(drums=False), change) > 5


def test_the_slider_lets_the_rubato_back_in():
    free, half = (unevenness_ms(band(drums=True), c.Set({"steady-beat.tempo": k})) for k in (0, 0.5))
    assert 0 < half < free and free > 5
