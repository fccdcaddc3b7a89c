from dataclasses import replace

import pytest

from rules.compiling.compiler import compile_score
from scores.model import Chord, Direction, Pedal, Voice
from tests.rules.written import in_bars, melody, note, tune, under

HARMONY = (Chord(onset_ms=0, tones=("C", "E", "G")), Chord(onset_ms=2000, tones=("F", "A", "C")))
BROKEN = [replace(n, voice=1) for n in tune([48, 55, 60, 55] * 2 + [41, 53, 57, 53] * 2, 250)]
SONG = in_bars(melody([76, 77], 2000) + BROKEN, chords=HARMONY)


def ours(score, wetness=1):
    pedals = [p for p in compile_score(score).pedals if p.automatic and p.wetness == wetness]
    return pedals if any(pedal.value for pedal in pedals) else []


def presses(score, wetness=1):
    pedals = ours(score, wetness)
    assert [pedal.value for pedal in pedals] == [127, 0] * (len(pedals) // 2)
    return [(down.time_ms, up.time_ms) for down, up in zip(pedals[::2], pedals[1::2], strict=True)]


def test_the_pedal_changes_with_the_harmony_just_after_the_bass_and_ends_up():
    assert presses(SONG) == [(120, 2000), (2120, 4000)]
    early = (HARMONY[0], replace(HARMONY[1], onset_ms=1000))
    assert presses(replace(SONG, chords=early))[0] == (120, 1000)


def test_it_is_marked_as_ours_and_is_not_in_a_director_musices_file():
    assert {pedal.automatic for pedal in compile_score(SONG).pedals} == {True}
    assert compile_score(SONG, dm=True).pedals == ()


@pytest.mark.parametrize(
    "changes",
    [
        {"pedals": (Pedal(onset_ms=0, value=127),)},
        {"source": "recording"},
        {"voices": (Voice(program=7),) * 2},
        {"voices": (Voice(program=41), Voice())},
        {"voices": (Voice(channel=10),) * 2},
        {"directions": (Direction(kind="words", onset_ms=0, text="senza pedale"),)},
    ],
    ids=["its own", "recording", "harpsichord", "shared channel", "drums", "words"],
)
def test_there_is_none_where_it_does_not_belong(changes):
    assert presses(replace(SONG, **changes)) == []


def test_only_the_pianos_channels_get_it():
    pedals = ours(replace(SONG, voices=(Voice(sung=True), Voice(channel=2))))
    assert {pedal.channel for pedal in pedals} == {2}


def test_staccatos_runs_and_rests_stay_clear():
    chords = under([(48, 55, 64)] * 4)
    line = melody([76, 76, 79, *range(72, 88, 2), 76], [2000, 1000, 1000, *[250] * 8, 1000], {1: "staccato"})
    notes = [n for n in line + chords if n.onset_ms < 6000] + [note(p, 7000, 1000, voice=1) for p in (48, 64)]
    found = presses(in_bars(notes, chords=HARMONY[:1]))
    assert found[:2] == [(120, 2000), (3120, 4000)]
    assert not any(down < 5500 and up > 4000 for down, up in found)
    assert not any(down < 7000 and up > 6000 for down, up in found)


def test_a_melody_by_step_is_never_blurred():
    notes = melody([60, 62, 64, 65], 500) + under([(36, 48, 55)])
    assert presses(in_bars(notes, chords=HARMONY[:1])) == [(ms + 120, ms + 500) for ms in range(0, 2000, 500)]


def test_counterpoint_and_a_bare_tune_get_none():
    upper = melody([72, 71, 72, 74, 76, 77, 76, 74] * 2, 500)
    lower = [replace(n, voice=1) for n in tune([48, 50, 52, 53, 55, 53, 52, 50] * 2, 500)]
    assert presses(in_bars(upper + lower, chords=HARMONY)) == []
    assert presses(in_bars(melody([60, 64, 67, 72] * 2), chords=HARMONY)) == []


def test_a_stray_pedal_mark_keeps_its_bar_and_the_others_are_pedalled_by_ear():
    own = (Pedal(onset_ms=2000, value=127), Pedal(onset_ms=3000, value=0))
    score = in_bars(melody([76] * 8, 2000) + under([(48, 55, 64)] * 8), chords=HARMONY[:1], pedals=own)
    assert presses(score) == [(ms + 120, ms + 2000) for ms in range(0, 16_000, 2000) if ms != 2000]
    at_the_mark = [p.value for p in compile_score(score).pedals if p.time_ms == 2000 and p.wetness == 1]
    assert at_the_mark == [0, 127]


def test_it_is_lifted_for_a_caesura():
    notes = melody([76] * 3, 2000, {1: "caesura"}) + under([(48, 55, 64)] * 3)
    assert presses(in_bars(notes, chords=HARMONY[:1])) == [(120, 2000), (4120, 6000)]
