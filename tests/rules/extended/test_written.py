"""Written dynamics, accents and tempo marks."""

from dataclasses import replace

import pytest

from rules.compiling.formulas import context_of
from scores.model import Direction, Tempo, Voice
from tests.rules.written import in_bars, note, tune

PLAIN = tune([60, 62] * 32)  # 16 bars of quarter notes


def mark(kind, onset_ms, text="", end_ms=None, **more):
    return Direction(kind=kind, onset_ms=onset_ms, text=text, end_ms=end_ms, **more)


def levels(*marks, notes=PLAIN, **more):
    return context_of(in_bars(notes, directions=marks, **more)).deltas("dynamics").level_db


def rates(*marks, notes=PLAIN):
    """The mark's own factor on the rate, with every other rule at 0."""
    alone = dict.fromkeys(context_of(in_bars(notes)).usual_k, 0.0)
    return [
        1 + dt for dt in context_of(in_bars(notes, directions=marks), None, alone).deltas("tempo-marks").tempo
    ]


def test_each_dynamic_is_louder_than_the_last_and_holds_from_its_note():
    names = ["pppppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff"]
    found = levels(*(mark("dynamic", 1000 * (i + 1), name) for i, name in enumerate(names)))
    assert found[:2] == [0, 0]
    assert found[2:20:2] == found[3:20:2] == [-9, -7.5, -5.5, -3, -1.5, 0, 2, 3.8, 5.2]


def test_fp_leaves_piano_and_a_sforzando_leaves_the_level():
    found = levels(mark("dynamic", 0, "f"), mark("dynamic", 500, "sfz"), mark("dynamic", 1000, "fp"))
    assert found[:3] == [2, 2, -3]


def test_a_hairpin_leads_evenly_to_the_next_mark():
    marks = mark("dynamic", 0, "p"), mark("crescendo", 0, end_ms=2000), mark("dynamic", 2000, "f")
    assert levels(*marks)[:5] == pytest.approx([-3, -1.75, -0.5, 0.75, 2], abs=0.1)


def test_a_crescendo_into_a_piano_grows_and_then_drops():
    marks = mark("dynamic", 0, "p"), mark("crescendo", 0, "cresc."), mark("dynamic", 3000, "p")
    found = levels(*marks)
    assert found[:6] == sorted(found[:6])
    assert (found[5], found[6]) == (pytest.approx(-0.8, abs=0.15), -3)


def test_hairpins_that_lead_nowhere_stay_in_range_and_a_passing_swell_settles():
    found = levels(*(mark("diminuendo", 3000 * i, end_ms=3000 * (i + 1)) for i in range(6)))
    assert min(found) == pytest.approx(-9, abs=0.2)
    assert set(found[36:]) == {-9}
    swell = levels(mark("crescendo", 2000, end_ms=5000))
    assert (swell[10], swell[22]) == (2.7, 0)


def test_a_dynamic_holds_however_long_it_stands():
    assert set(levels(mark("dynamic", 0, "ff"))) == {3.8}


@pytest.mark.parametrize(
    ("text", "end_ms"),
    [("cresc. poco a poco", None), ("sempre cresc.", None), ("cresc.", None), ("", 20_000)],
)
def test_a_long_crescendo_rises_all_the_way_to_its_mark(text, end_ms):
    found = levels(
        mark("dynamic", 0, "p"), mark("crescendo", 2000, text, end_ms), mark("dynamic", 20_000, "ff")
    )
    assert found[4:41] == pytest.approx([-3 + 6.8 * i / 36 for i in range(37)], abs=0.06)


def test_one_crescendo_after_another_never_passes_the_mark_that_they_lead_to():
    words = [mark("crescendo", ms, "sempre cresc.") for ms in (2000, 14_000)]
    found = levels(mark("dynamic", 0, "mf"), *words, mark("dynamic", 22_000, "f"))
    assert found == sorted(found) and found[28] < found[44] == 2


@pytest.mark.parametrize("text", ["dim. al fine", "morendo", "sempre dim.", "dim."])
def test_a_last_diminuendo_goes_on_to_the_end(text):
    found = levels(mark("dynamic", 0, "mf"), mark("diminuendo", 11_500, text))
    assert found == sorted(found, reverse=True) and found[-8] > found[-1] == -6


def test_parts_and_staves_have_their_own_dynamics_and_an_unmarked_part_follows():
    voices = (Voice(part=0, sung=True), Voice(part=1), Voice(part=1, staff=2), Voice(part=2, channel=10))
    marks = [
        mark("dynamic", 0, text, part=p, staff=s) for text, p, s in (("f", 1, 1), ("p", 1, 2), ("ff", 2, 1))
    ]
    assert levels(*marks, notes=[note(60, 0, 500, voice=v) for v in range(4)], voices=voices) == [
        2,
        2,
        -3,
        3.8,
    ]


def test_a_note_takes_its_strongest_accent():
    notes = tune([60] * 4, marks={1: "accent", 2: "sforzando accent", 3: "staccato"})
    assert context_of(in_bars(notes)).deltas("accents").level_db == [0, 2, 3.5, 0]


def test_a_ritardando_slows_until_a_tempo():
    found = rates(mark("ritardando", 2000, "rit."), mark("a-tempo", 6000))
    assert set(found[:4] + found[12:]) == {1}
    assert found[3:12] == sorted(set(found[3:12]), reverse=True)
    assert found[11] == pytest.approx(1.45 ** -((15 / 16) ** 1.3), abs=0.001)


def test_poco_and_molto_say_how_much_and_ritenuto_starts_at_once():
    poco, plain, molto, riten = (
        rates(mark("ritardando", 2000, text), mark("a-tempo", 6000))
        for text in ("poco rit.", "rit.", "molto rall.", "riten.")
    )
    assert poco[11] > plain[11] > molto[11]
    assert riten[4] < 0.87 < 0.98 < plain[4]


def test_an_accelerando_holds_from_the_end_of_its_dashes_to_a_tempo():
    found = rates(mark("accelerando", 0, "accel.", 2000), mark("a-tempo", 6000))
    assert found[0] < found[3] < found[4] == found[11] == 1.25
    assert found[12] == 1


def test_a_change_that_nothing_ends_does_not_last_for_ever():
    found = rates(mark("ritardando", 2000, "rit."))
    assert min(found) < 0.75
    assert set(found[16:]) == {1}


def test_a_ritardando_near_the_end_goes_on_to_it():
    found = rates(mark("ritardando", 24_000, "rit."))
    assert found[48:] == sorted(found[48:], reverse=True)
    assert found[-1] == pytest.approx(1 / 1.45, abs=0.001)


@pytest.mark.parametrize("text", ["rit. al fine", "poco a poco rall.", "sempre rit.", "morendo"])
def test_a_lasting_ritardando_never_turns_back_whatever_the_other_rules_do(text):
    found = (
        context_of(in_bars(PLAIN, directions=(mark("ritardando", 4000, text),))).deltas("tempo-marks").tempo
    )
    assert found == sorted(found, reverse=True)
    assert 1 + found[-1] == pytest.approx(1 / 1.45, abs=0.001)


@pytest.mark.parametrize("text", ["accel. poco a poco", "accel."])
@pytest.mark.parametrize("quarter_ms", [250, 450])
def test_a_long_accelerando_leads_into_the_new_tempo(text, quarter_ms):
    tempos = (
        Tempo(onset_ms=0, onset_q=0, quarter_ms=500),
        Tempo(onset_ms=26_000, onset_q=52, quarter_ms=quarter_ms),
    )
    marks = mark("accelerando", 2000, text), mark("a-tempo", 26_000)
    found = context_of(in_bars(PLAIN, directions=marks, tempos=tempos)).deltas("tempo-marks").tempo
    assert found[:52] == sorted(found[:52]) and found[52] == 0
    assert 1 + found[51] == pytest.approx(500 / quarter_ms, rel=0.02)


@pytest.mark.parametrize(("sign", "wait_ms", "silence_ms"), [("breath", 120, 180), ("caesura", 500, 550)])
def test_a_breath_or_a_caesura_is_a_silence_that_the_music_waits_for(sign, wait_ms, silence_ms):
    notes = [*tune([60, 62] * 4, marks={3: sign}), note(48, 0, 2000, voice=1)]
    score = in_bars(notes)
    deltas = context_of(score, None, dict.fromkeys(context_of(score).usual_k, 0.0)).deltas("breaths")
    assert [500 / (1 + dt) - 500 for dt in deltas.tempo] == pytest.approx(
        [0, 0, 0, wait_ms, 0, 0, 0, 0], abs=1
    )
    silences_ms = [-ms / (1 + deltas.tempo[3]) for ms in deltas.length_ms]
    bass_ms = silence_ms * (sign == "caesura")
    assert silences_ms == pytest.approx([0, bass_ms, 0, 0, silence_ms, 0, 0, 0, 0], abs=1.5)


def test_one_ritardando_after_another_goes_on_from_it_but_not_without_bound():
    found = rates(*(mark("ritardando", 2000 * i, "molto rit.") for i in range(1, 14)))
    assert found == sorted(found, reverse=True)
    assert found[-1] == pytest.approx(1 / 1.9, abs=0.001)


@pytest.mark.parametrize("span_ms", [(1500, 2000), (2000, 2000)], ids=["on a note", "on a bar line"])
def test_a_fermata_holds_its_note_alone(span_ms):
    found = rates(mark("fermata", span_ms[0], end_ms=span_ms[1]))
    assert found[2:5] == pytest.approx([1, 1 / 1.8, 1], abs=0.001)


def test_marks_after_the_last_note_do_no_harm():
    late = [mark(kind, 99_000, end_ms=99_500) for kind in ("ritardando", "fermata", "crescendo")]
    assert set(rates(*late)[:-1]) == {1}
    assert set(levels(*late, replace(late[2], onset_ms=99_500))) == {0}
