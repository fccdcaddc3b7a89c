"""Bresin's curves, in the MIDI that is sent. The expected values were worked out apart from the code."""

from dataclasses import replace

import pytest
from pytest import approx

from pdmfile.completion import completed
from rules.errors import SettingsError
from rules.loading import load_piece
from rules.onset.bresin import CONTEXT_FACTORS, CONTOUR_FACTORS, legato_overlap_ms
from sequencer.expression.weights import effective_controls
from tests.making import Run, dt, note, piece
from tests.scores import writing
from tests.sequencer.expression.articulating import heard, lengths, marked, settings

BOTH_KINDS_OF_FILE = pytest.mark.parametrize("dm", [False, True], ids=["marks", "cells"])


def first_length(music, **given):
    return lengths(heard(music, articulation="bresin", **given))[0]


@BOTH_KINDS_OF_FILE
@pytest.mark.parametrize("tempo", [1, 2])
@pytest.mark.parametrize(
    ("k", "ioi_ms", "overlap_ms"),
    [
        (0.1, 200, 20.9887),
        (0.5, 500, 49.3333),
        (1, 200, 29.9766),
        (1, 700, 66.7681),
        (2.7, 500, 68.07),
        (5, 200, 38.876),
        (5, 700, 98.441),
        (0, 500, 0),
        (-1, 500, 0),
    ],
)
def test_legato(k, ioi_ms, overlap_ms, tempo, dm):
    music = marked([60, 62, 64], ioi_ms * tempo, {0: "legato", 1: "slur-end"}, dm=dm)
    run = heard(music, articulation="bresin", legato=k, tempo=tempo)
    assert lengths(run) == approx([ioi_ms + overlap_ms, ioi_ms, ioi_ms], abs=0.001)


@BOTH_KINDS_OF_FILE
@pytest.mark.parametrize("tempo", [0.5, 1])
@pytest.mark.parametrize(
    ("k", "ioi_ms", "silence_ms"),
    [
        (0.1, 200, 50.56),
        (0.6, 500, 240.9),
        (1, 200, 133),
        (1, 1000, 665),
        (3, 500, 353.9),
        (5, 1000, 751),
        (5, 60, 40),  # a note keeps its 20 ms
        (0, 500, 0),
        (-2, 500, 0),
    ],
)
def test_staccato(k, ioi_ms, silence_ms, tempo, dm):
    music = marked([60, 62], ioi_ms * tempo, {0: "staccato"}, dm=dm)
    assert first_length(music, staccato=k, tempo=tempo) == approx(ioi_ms - silence_ms)


@BOTH_KINDS_OF_FILE
@pytest.mark.parametrize("tempo", [0.5, 2])
@pytest.mark.parametrize(
    ("kind", "k", "ioi_ms", "silence_ms"),
    [
        ("constant", 0.7, 200, 14),
        ("constant", 1, 800, 20),
        ("constant", 5, 400, 100),
        ("constant", -1, 400, 0),
        ("varying", 0.1, 200, 66.696),
        ("varying", 0.5, 500, 140.2),
        ("varying", 1, 200, 112.2),
        ("varying", 2, 500, 224.65),
        ("varying", 5, 200, 128.338),
        ("varying", 1, 1000, 0),  # the fits have turned negative
        ("varying", 4, 1000, 0),
        ("varying", 0, 500, 0),
    ],
)
def test_repetition(kind, k, ioi_ms, silence_ms, tempo, dm):
    music = marked([60, 60], ioi_ms * tempo, dm=dm)
    assert first_length(music, repetition=k, repetition_kind=kind, tempo=tempo) == approx(ioi_ms - silence_ms)


def test_the_two_branches_of_legato_meet():
    for ioi_ms in (100, 400, 1000):
        assert legato_overlap_ms(1, ioi_ms) == approx(legato_overlap_ms(1.0001, ioi_ms), rel=0.01)


@pytest.mark.parametrize(
    ("words", "factor"),
    [
        ("", 1),
        ("Adagio", 1),
        ("Andante, non presto", 1),
        ("Allegretto", 1),
        ("Molto ALLEGRO", 1.15),
        ("Allegro ma non presto", 1.15),
        ("Presto", 1.3),
        ("Tempo di Menuetto", 1.3),
    ],
)
def test_the_tempo_indication_shortens_a_staccato(words, factor):
    assert first_length(marked([60, 62], 1000, {0: "staccato"}, words), staccato=1) == approx(
        1000 - 665 * factor
    )


def test_context_and_contour_count_only_when_asked_for():
    music = marked([60, 59, 64, 64, 65, 67, None, 60], 1000, dict.fromkeys((0, 2, 3, 5), "staccato"))
    plain, fitted = (
        lengths(heard(music, articulation="bresin", staccato=1, staccato_context=on)) for on in (False, True)
    )
    assert plain == approx([335, 1000, 335, 335, 1000, 335, 1000])
    kinds = {0: ("isolated", "falling"), 2: ("run", "repeated"), 3: ("run", "rising")}
    for index, (context, contour) in kinds.items():
        assert fitted[index] == approx(1000 - 665 * CONTEXT_FACTORS[context] * CONTOUR_FACTORS[contour])
        assert fitted[index] != approx(335)
    assert fitted[5] == approx(335)  # before a rest


@pytest.mark.parametrize(
    ("rule", "name", "length_ms"),
    [
        ("legato", "flat", 541.927),
        ("legato", "natural", 558.592),
        ("legato", "Passionate", 581.065),
        ("staccato", "mezzostaccato", 373.6),
        ("staccato", "heavy", 282),
        ("staccato", "default", 259.1),
        ("staccato", "natural", 167.5),
        ("staccato", "light", 146.1),
        ("staccato", "staccatissimo", 124.5),
        ("repetition", "heavy", 486),
        ("repetition", "natural", 480),
        ("repetition", "hard", 378.44),
        ("repetition", "flat", 359.8),
        ("repetition", "light", 359.8),
        ("repetition", "bright", 336.5),
        ("repetition", "passionate", 275.35),
        ("repetition", "soft", 322.02),
        ("repetition", "dark", 345.355),
    ],
)
def test_a_named_setting_brings_its_curve(rule, name, length_ms):
    music = marked([60, 60]) if rule == "repetition" else marked([60, 62], marks={0: rule})
    assert lengths(heard(music, **{rule: name}))[0] == approx(length_ms, abs=0.001)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(SettingsError, match="flat, natural, passionate"):
        settings(legato="dark")


def test_the_ioi_is_the_one_that_the_rules_make():
    notes = note(0, 60, 500, dart={"legato": 1}), note(500, 62, 500)
    music = piece(*notes, tempo_deltas=(dt(0), dt(250, punctuation=-0.5), dt(500)))
    run = heard(music, articulation="bresin", legato=1, punctuation=1)
    assert run.onsets == approx([0, 750])
    assert lengths(run)[0] == approx(750 + 67.4498, abs=0.001)


def test_k_and_the_switch_are_heard_on_the_next_note():
    run = Run(marked([60, 62, 64], 1000, dict.fromkeys(range(3), "staccato")), *settings(staccato=0.5))
    run.at(900, *settings(articulation="bresin")).at(1900, *settings(staccato=3)).finish()
    assert lengths(run) == approx([667.5, 564, 292.2])


def test_a_slurred_note_too_long_for_the_linear_column_is_still_slurred():
    music = marked([60, 62], 2000, {0: "legato"})
    assert "legato.articulation" in effective_controls(completed(music))
    assert first_length(music, legato=1, tempo=4) == approx(558.592, abs=0.001)
    assert first_length(music, legato=1) == approx(2000)  # where the fit has turned negative


def test_marks_from_musicxml(tmp_path):
    bar = (
        writing.words("Presto")
        + writing.note("C4", marks="<articulations><staccatissimo/></articulations>")
        + writing.note("D4", marks='<slur type="start"/>')
        + writing.note("E4", marks='<slur type="stop"/>')
        + writing.note("E4")
    )
    (tmp_path / "a.musicxml").write_text(writing.musicxml([bar]))
    run = heard(
        load_piece(tmp_path / "a.musicxml"), articulation="bresin", legato=1, staccato=1, repetition=1
    )
    assert lengths(run) == approx([135.5, 1062.683, 980, 1000])


def test_only_an_ornaments_last_stroke_is_staccato(tmp_path):
    marks = "<articulations><staccato/></articulations><ornaments><mordent/></ornaments>"
    (tmp_path / "a.musicxml").write_text(
        writing.musicxml([writing.note("C4", marks=marks) + writing.note("G4")])
    )
    music = load_piece(tmp_path / "a.musicxml")
    plain, curved = lengths(heard(music)), lengths(heard(music, staccato="natural"))
    assert curved == approx([*plain[:2], 0.335 * plain[2], plain[3]], abs=0.01)


def test_a_staccato_is_not_shortened_twice():
    repeated = marked([60, 60], 1000, {0: "staccato"})
    assert first_length(repeated, staccato=1, repetition=1) == approx(335)
    assert first_length(repeated, staccato=3, overall_articulation=1) == approx(292.2)
    assert first_length(repeated, staccato=0.1, overall_articulation=1) == approx(747.2 - 250)


@BOTH_KINDS_OF_FILE
@pytest.mark.parametrize("k", [1, 2, -1])
def test_duration_contrast_articulation(k, dm):
    lengths_ms = [115, 200, 300, 400, 500, 700, 200, 200, 200, 200, 200]
    marks = {6: "legato", 7: "slur-end", 8: "staccato"}
    music = marked([*range(60, 70), 69], lengths_ms, marks, dm=dm)
    gaps_ms = [8.25, 16.5, 13.5, 10.5, 5.25, 0, 0, 0, 0, 0, 16.5]
    expected = [length_ms - k * gap_ms for length_ms, gap_ms in zip(lengths_ms, gaps_ms, strict=True)]
    assert lengths(heard(music, duration_contrast_articulation=k)) == approx(expected, abs=0.01)
    assert "duration-contrast-articulation.articulation" in effective_controls(completed(music))


def test_a_note_that_ends_early_is_not_lengthened_to_its_silence():
    early = replace(note(0, 60, 100, dart={"staccato": -66}), ioi_ms=1000.0)
    assert first_length(piece(early, note(1000)), staccato=1) == approx(100)
