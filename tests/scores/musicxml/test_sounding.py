"""What changes the sound beyond the notes: it is played, or there is one warning."""

import warnings

import pytest
from pytest import approx

from scores.errors import ScoreError, ScoreWarning
from tests.scores.writing import direction, meter, musicxml, note, notes, read, read_bars, words

VIOLIN = ["<part-name>Violin</part-name>"]


def controls(score, number):
    return [
        (round(m.onset_ms), m.data[2]) for m in score.midi if m.data[0] >> 4 == 0xB and m.data[1] == number
    ]


def metronome(unit, count, sound):
    return direction(
        f"<metronome><beat-unit>{unit}</beat-unit><per-minute>{count}</per-minute></metronome>", sound
    )


def test_a_glissando_runs_to_its_goal(tmp_path):
    start, stop = (f'<glissando type="{kind}"/>' for kind in ("start", "stop"))
    first, _ = read_bars(tmp_path, note("C4", 2, marks=start) + note("C5", 2, marks=stop)).notes
    assert [stroke.pitch for stroke in first.strokes] == [60, 62, 64, 65, 67, 69, 71]


def test_the_soft_and_sostenuto_pedals(tmp_path):
    bar = words("una corda") + note("C4") + direction('<pedal type="sostenuto"/>') + note("D4")
    score = read_bars(
        tmp_path, bar + words("tre corde") + note("E4") + direction('<pedal type="stop"/>') + note("F4")
    )
    assert controls(score, 67) == [(0, 127), (2000, 0)]
    assert [value for _, value in controls(score, 66)] == [127, 0] and not score.pedals


def test_pizzicato_and_arco_change_the_program(tmp_path):
    bar = note("C4") + words("pizz.") + note("D4") + words("arco") + notes("E4 F4")
    score = read(tmp_path, musicxml([bar], entries=VIOLIN))
    assert [(round(m.onset_ms), m.data[1] + 1) for m in score.midi if m.data[0] >> 4 == 0xC] == [
        (1000, 46),
        (2000, 41),
    ]


def test_a_repeat_sign_over_two_bars(tmp_path):
    sign = (
        '<attributes><measure-style><measure-repeat type="{}">2</measure-repeat></measure-style></attributes>'
    )
    bars = note("C4", 4), note("D4", 4), sign.format("start") + note("r", 4), note("r", 4)
    score = read_bars(tmp_path, *bars, sign.format("stop") + note("E4", 4))
    assert [n.pitch for n in score.notes] == [60, 62, 60, 62, 64]


def test_a_hidden_tempo_gives_way_only_to_a_printed_one_far_from_it(tmp_path):
    with pytest.warns(ScoreWarning, match="bar 1: .*tempo"):
        far = read_bars(tmp_path, metronome("eighth", 84, 'tempo="168"') + notes("C4 D4"), qpm=None)
    with pytest.warns(ScoreWarning, match="tempo"):
        slow = read_bars(tmp_path, metronome("half", 60, 'tempo="60"') + notes("C4 D4"), qpm=None)
    assert slow.tempos[0].quarter_ms == 500
    near = read_bars(tmp_path, metronome("quarter", 80, 'tempo="100"') + notes("C4 D4"), qpm=None)
    assert [score.tempos[0].quarter_ms for score in (far, near)] == approx([60_000 / 42, 600])


@pytest.mark.parametrize(
    ("marks", "before", "said"),
    [
        ("<articulations><falloff/></articulations>", "", "not played"),
        ("<technical><bend><bend-alter>2</bend-alter></bend></technical>", "", "not played"),
        ("", '<sound tempo="0"/>', "tempo"),
    ],
)
def test_what_is_not_played_gets_one_warning_with_its_first_bar(tmp_path, marks, before, said):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_bars(tmp_path, note("C4", 4), *[before + note("D4", 4, marks=marks)] * 3)
    [message] = (str(warning.message) for warning in caught)
    assert "bar 2: " in message and said in message


def test_a_form_that_is_too_long_is_refused_before_it_is_played_out(tmp_path):
    again = '<barline location="right"><repeat direction="backward" times="1000"/></barline>'
    with pytest.raises(ScoreError, match="limit of 100,000 bars"):
        read_bars(
            tmp_path, meter(1, 16) + note("C4", 0.25), *[note("C4", 0.25)] * 100, note("D4", 0.25) + again
        )
