"""A palette's phrase shapes and normalisations, against values worked by hand."""

from dataclasses import replace

import pytest
from pytest import approx

from pdmfile.reader import parse_pdm, read_pdm
from pdmfile.writer import format_pdm
from rules import load_piece, phrase_shapes
from rules.compiling.compiler import compile_score
from rules.loading import load_score
from rules.palettes.palette_file import load_palette, save_palette
from scores.model import Phrase
from sequencer import commands as c
from tests.making import Run, rehearse
from tests.rules.palettes.test_pal import palette
from tests.rules.written import in_bars, tune
from tests.test_released import REVERIE

PHRASES = (Phrase(level=4, onset_ms=0, end_ms=2500), Phrase(level=5, onset_ms=0, end_ms=2500))
FIVE = parse_pdm(format_pdm(compile_score(in_bars(tune([60, 62, 64, 65, 67]), phrases=PHRASES))))
UNNORMALISED = "(normalize-sl nil) (normalize-dr nil)"


@pytest.fixture
def pal(tmp_path):
    def pal(rules):
        (tmp_path / "my.pal").write_text(palette(rules))
        return load_palette(tmp_path / "my.pal")

    return pal


def played(piece, chosen, *more):
    """Each note's real length and level."""
    notes = Run(piece, *c.use_palette(chosen), c.Set({}, {"pedal": "off"}), *more).finish().played
    return [n.offset_ms - n.onset_ms for n in notes], [n.level_db for n in notes]


@pytest.mark.parametrize(
    ("options", "curve", "last"),
    [
        (":turn 0.25", [0.5, 0, 1 / 9, 4 / 9, 1], 1),
        ("", [0.5, 0.125, 0, 0.25, 1], 1),  # Director Musices turns after two notes
        (":turn 3 :power 1", [0.5, 1 / 3, 1 / 6, 0, 1], 1),
        (":turn 9 :power 1", [0.5, 0.375, 0.25, 0.125, 1], 1),
        (":turn 1.0 :power 1", [0.5, 0.375, 0.25, 0.125, 1], 1),
        (":turn -1000 :acc 0 :next 2", [0, 0, 0, 0.5, 2], 1),
        (":turn 0.5 :acc 2 :last 0.2", [1, 0.25, 0, 0.25, 1], 0.2),
    ],
)
def test_a_pal_shapes_an_arch(pal, options, curve, last):
    rule = f"(phrase-arch 1 :phlevel 5 :amp 2 {options})"
    lengths_ms = [500 + 100 * s for s in (*curve[:-1], last * curve[-1])]
    levels_db = [-2 * s for s in curve]
    found_ms, found_db = played(FIVE, pal(rule + UNNORMALISED))
    assert (found_ms, found_db) == (approx(lengths_ms, abs=0.05), approx(levels_db, abs=0.002))
    found_ms, found_db = played(FIVE, pal(rule))
    assert found_ms == approx([ms * 2500 / sum(lengths_ms) for ms in lengths_ms], abs=0.05)
    assert found_db == approx([db - sum(levels_db) / 5 for db in levels_db], abs=0.002)


def test_without_normalisation_a_column_is_the_rules_own_formula(pal):
    rule = "(phrase-arch 1 :phlevel 5 :amp 2 :turn 0.5 :next 1.3)"
    curve = [0.5, 0.125, 0, 0.325, 1.3]
    found_ms, found_db = played(FIVE, pal(rule + UNNORMALISED))
    assert found_ms == approx([500 + 100 * s for s in curve], abs=0.05)
    assert found_db == approx([-2 * s for s in curve], abs=0.002)


def test_every_bar_can_keep_its_length(pal):
    rules = "(phrase-arch 2 :phlevel 5 :turn 0.25) (normalize-dr nil)"
    assert sum(played(FIVE, pal(rules))[0][:4]) > 2100
    lengths_ms, _ = played(FIVE, pal(rules + "(normalize-dr-bar t)"))
    assert sum(lengths_ms[:4]) == approx(2000) and lengths_ms[0] > 1.1 * lengths_ms[1]


@pytest.mark.parametrize("name", ["mozart-k331", "traumerei"])
def test_a_reshaped_piece_plays_as_one_compiled_with_that_shape(pal, monkeypatch, name):
    rule = "(phrase-arch 1 :phlevel 5 :amp 2 {})"
    reshaped = played(load_piece(name), pal(rule.format(":turn 0.3 :power 3 :last 0.5")))
    as_compiled = pal(rule.format(":turn 0.5 :next 1.3"))
    with monkeypatch.context() as patch:
        patch.setitem(phrase_shapes.SHAPES, "phrase-arch-5", phrase_shapes.Shape(turn=0.3, power=3, last=0.5))
        compiled = compile_score(load_score(name))
    lengths_ms, levels_db = played(compiled, as_compiled)
    assert reshaped[0] == approx(lengths_ms, abs=0.5)
    assert reshaped[1] == approx(levels_db, abs=0.2)


def test_a_shape_is_kept_by_a_saved_palette_and_by_the_spotlight(pal, tmp_path):
    shaped = pal("(phrase-arch 3 :phlevel 5 :amp 2 :turn 0.25)" + UNNORMALISED)
    save_palette(shaped, tmp_path / "saved.toml")
    assert load_palette(tmp_path / "saved.toml").values == shaped.values
    assert played(FIVE, shaped, rehearse(spotlight="phrase-arch-5")) == played(FIVE, shaped)


def test_a_stored_pal_plays_a_stored_pdm_as_it_did_before_these_rules(pal):
    stored = read_pdm(REVERIE)
    stored = replace(stored, tracks=tuple(replace(track, program=41) for track in stored.tracks))
    before = pal("(phrase-arch 1.5 :phlevel 5 :turn 0.5 :next 1.3) (melodic-charge 1)")
    whole = pal(
        "(phrase-arch 1.5 :phlevel 5 :turn 0.3) (melodic-charge 1) (faster-uphill 2) (high-sharp 1)"
        "(melodic-intonation 1) (phrase-articulation 1) (normalize-dr-bar t)" + UNNORMALISED
    )
    first, second = (Run(stored, *c.use_palette(each)).finish().messages for each in (before, whole))
    assert first == second
