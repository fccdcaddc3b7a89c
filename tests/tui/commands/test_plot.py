from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from pdmfile.grid import Grid
from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS, Note, Piece, TempoDeltas
from rules.errors import SettingsWarning
from sequencer.commands import Set
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tui.cli import main
from tui.reports.chart_style import figure_for
from tui.reports.curves import curves_of, edges_of, shares_of


def column(names, name, value):
    return tuple(value * (each == name) for each in names)


# Four bars at 120. The rules slow the third bar by a fifth, and make the melody louder and shorter.
PIECE = Piece(
    notes=tuple(
        note
        for ms in range(0, 8000, 500)
        for note in (
            Note(
                time_ms=ms,
                pitch=72,
                length_ms=500,
                melody=True,
                dsl=column(DSL_COLUMNS, "high-loud", 3),
                dart=column(DART_COLUMNS, "overall-articulation", -100),
            ),
            Note(time_ms=ms, pitch=60, length_ms=500),
        )
    ),
    tempo_deltas=tuple(
        TempoDeltas(ms, column(DT_COLUMNS, "phrase-arch-5", dt))
        for ms, dt in ((0, 0), (4000, -0.2), (6000, 0))
    ),
)
RULES = {"phrase-arch-5.tempo": 1, "high-loud.level": 2, "overall-articulation.articulation": 1}
BARS_MS = np.arange(0.0, 8001, 2000)


def texts(path):
    return ["".join(node.itertext()) for node in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_curves_are_what_the_engine_played():
    performance = perform(PIECE, load_instrument("generic"), [Set({**RULES, "tempo": 1.5, "lead": 1})])
    curves = curves_of(performance.piece, performance.notes, BARS_MS)
    assert curves.written_qpm == pytest.approx([120] * 4)
    assert curves.tempo_qpm == pytest.approx([180, 180, 144, 180])
    assert curves.level_db["melody"] - curves.level_db["accompaniment"] == pytest.approx([6] * 4)
    assert curves.held_percent["melody"] == pytest.approx([80] * 4)
    assert curves.held_percent["accompaniment"] == pytest.approx([100] * 4)
    lead_ms = performance.notes[1].onset_ms - performance.notes[0].onset_ms
    assert lead_ms > 5
    assert curves.lead_ms == pytest.approx([lead_ms] * 4)


def test_each_rule_has_its_share_and_idle_rules_have_none():
    engine = Engine(PIECE, load_instrument("generic"))
    engine.step(0, [Set({**RULES, "punctuation.tempo": 1})])
    shares = shares_of(engine.weights, BARS_MS)
    assert shares.tempo_percent == {"phrase-arch-5": pytest.approx([0, 0, -20, 0])}
    assert shares.level_db == {"high-loud": pytest.approx([3] * 4)}
    assert shares.held_percent == {"overall-articulation": pytest.approx([-10] * 4)}


@pytest.mark.parametrize(("bars", "step_ms"), [(8, 500), (260, 2000), (1000, 6000)])
def test_a_longer_piece_has_coarser_points(bars, step_ms):
    piece = replace(PIECE, notes=(Note(time_ms=0, pitch=60, length_ms=2000 * bars),))
    assert set(np.diff(edges_of(Grid(piece)))[:-1]) == {step_ms}


def test_the_command_draws_every_panel_and_the_shares_that_were_asked_for(tmp_path):
    path = tmp_path / "minuet.SVG"
    flags = ["--shares", "--k", "inegales=2", "--k", "high-loud=0"]
    assert main(["plot", "minuet", "-o", str(path), *flags]) == 0
    words = set(texts(path))
    assert {"Phrases", "Tempo", "Level", "Articulation", "Melody lead", "Notes inégales"} <= words
    assert "High is loud" not in words


def test_one_note_makes_a_png(tmp_path):
    (tmp_path / "a.pdm").write_text("0 NOTE 60 1 0 500;")
    assert main(["plot", str(tmp_path / "a.pdm"), "-o", str(tmp_path / "a.png"), "--shares"]) == 0
    assert imread(tmp_path / "a.png").std() > 0.02


def test_a_title_is_plain_text_in_any_script(tmp_path):
    with figure_for(tmp_path / "a.svg", "$\\frac$ <b>&\x1b\uffff Грёзы 夢", (10, 2)):
        pass
    assert texts(tmp_path / "a.svg") == ["$\\frac$ <b>&  Грёзы 夢"]


def test_a_long_title_is_cut_and_a_missing_font_is_named(tmp_path):
    with (
        pytest.warns(SettingsWarning, match="no font"),
        figure_for(tmp_path / "a.png", "\U0010fffd" + "W" * 900, (4, 2)) as figure,
    ):
        assert figure.get_suptitle().endswith("W…")
        assert len(figure.get_suptitle()) < 30


@pytest.mark.parametrize(("name", "message"), [("a.jpg", ".png or .svg"), ("no/a.svg", "cannot be written")])
def test_a_bad_output_is_named(tmp_path, capsys, name, message):
    assert main(["plot", "greensleeves", "-o", str(tmp_path / name)]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
