import csv
import subprocess
import sys

import pytest

from pdmfile import read_pdm
from rules.catalogue import RULES
from scores import bundled
from tests.live import ROOT
from tests.making import Run, scale
from tui.cli import COMMANDS
from tui.running.tour import tour

DUET = "0 TRACKNAME Tune 1; 0 TRACKNAME Bass line 2; 0 BAR 1; 0 NOTE 72 1 0 900; 0 NOTE 48 2 0 900;"
DUET += "2000 BAR 2; 0 DSL 1 0 0 0 0 0 0 0 0 0 0; 0 NOTE 74 1 0 900;"


@pytest.fixture
def duet(tmp_path):
    (tmp_path / "duet.pdm").write_text(DUET)
    return tmp_path / "duet.pdm"


@pytest.fixture
def column(agogic, duet, tmp_path):
    def render(name, flags):
        assert agogic("render", duet, "-o", tmp_path / "a.csv", "--palette", "deadpan", *flags.split()) == (
            0,
            "",
            "",
        )
        with (tmp_path / "a.csv").open() as file:
            return [float(row[name]) for row in csv.DictReader(file)]

    return render


@pytest.mark.parametrize(
    ("flags", "levels_db"),
    [
        ("--pad -1,-1", [-7, -7, -7]),
        ("--level -2 --pad -1,-1 --emotion anger", [-2, -2, -2]),
        ("--melody 4 --k phrase-arch-4=2", [4, 0, 6]),
        ("--k phrase-arch-4=2 --k Phrase_Arch_4.level=-.5", [0, 0, -0.5]),
        ("--k phrase-arch-4.tempo=2", [0, 0, 0]),
        ("--mute melody", [0]),
        ("--solo bass-line --balance 2=-3", [-3]),
        ("--from 2 --spotlight phrase-arch-4", [3]),
    ],
)
def test_the_flags_apply_in_their_order(column, flags, levels_db):
    rendered = column("level_db", flags + " --melody 0 --k phrase-arch-4=0" * ("emotion" in flags))
    assert rendered == levels_db


def test_tempo_lead_and_instrument(column):
    assert column("onset_ms", "--tempo 2") == [0, 0, 1000]
    assert column("delay_ms", "--lead -1 --anchor")[0] > 100
    assert column("velocity", "--level 8 --instrument pianoteq") == [109] * 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--tempo 9", "--tempo: tempo is 9, but must be from 0.25 to 4"),
        ("--tempo 1,5", "write decimals with a point"),
        ("--level nan", "not a finite number"),
        ("--k legatto=1", "did you mean legato"),
        ("--k nope=1", "'nope'; `agogic rules` lists them\n"),
        ("--spotlight nope", "'nope'; `agogic rules` lists them\n"),
        ("--k legato", "RULE=K"),
        ("--pad 2,0", "X is 2"),
        ("--pad 1", "X,Y"),
        ("--palette nothing", "unknown palette"),
        ("--palette nothing.toml", "nothing.toml: cannot be read"),
        ("--emotion glee", "choose from happiness"),
        ("--instrument organ", "unknown instrument"),
        ("--from 9", "no bar 9"),
        ("--mute alto", "melody, left, right, staff:1 to staff:2, 1 (Tune), 2 (Bass line)"),
        ("--beat half", "such as 1/4"),
        ("--seed x", "not a number"),
        ("--take nothing.take", "cannot be read"),
        ("--soundfont a.sf2", "makes a .wav"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(agogic, duet, tmp_path, flags, cause):
    status, _, error = agogic("render", duet, "-o", tmp_path / "a.csv", *flags.split())
    assert (status, error.count("\n"), list(tmp_path.iterdir())) == (1, 1, [duet])
    assert cause in error


def test_nothing_is_written_over_the_input(agogic, duet, tmp_path):
    (tmp_path / "link.mid").symlink_to(duet)
    for words in (
        ("compile", duet, "-o", duet),
        ("render", duet, "-o", tmp_path / "link.mid"),
        ("play", duet, "--out", f"raw:{duet}"),
        ("play", duet, "--out", "none", "--record", duet),
    ):
        assert "over the input" in agogic(*words)[2]
    assert duet.read_text() == DUET


def test_a_warning_is_one_plain_line_on_standard_error(agogic, tmp_path):
    (tmp_path / "a\x1b[2J.pdm").write_text("0 NOTE 60 1 0 9; 0 ODD\x1b 1; 0 ODD\x1b 2;")
    status, output, error = agogic("render", tmp_path / "a\x1b[2J.pdm", "-o", tmp_path / "a.mid")
    assert (status, output, error.count("\n"), "\x1b" in error) == (0, "", 1, False)


@pytest.mark.parametrize("name", ["traumerei", "minuet"])
def test_a_compiled_file_performs_exactly_as_its_source(agogic, tmp_path, name):
    agogic("compile", name, "-o", tmp_path / "a.pdm")
    for suffix in ("csv", "mid"):
        agogic("render", name, "-o", tmp_path / f"source.{suffix}")
        agogic("render", tmp_path / "a.pdm", "-o", tmp_path / f"compiled.{suffix}")
        assert (tmp_path / f"source.{suffix}").read_bytes() == (tmp_path / f"compiled.{suffix}").read_bytes()


def test_dm_leaves_out_our_keywords_even_of_a_compiled_file(agogic, tmp_path):
    assert agogic("compile", "example", "--dm", "-o", tmp_path / "a.pdm")[0] == 0
    assert "AGOGIC" not in (tmp_path / "a.pdm").read_text()
    assert len(read_pdm(tmp_path / "a.pdm").notes) == len(read_pdm(bundled.find("example")).notes)


def test_compile_dm_agrees_with_director_musices(agogic, shared, tmp_path):
    for reference in (shared / "data" / "dm").glob("*.pdm"):
        assert (
            agogic("compile", reference.with_suffix(".mus"), "--dm", "-o", tmp_path / reference.name)[0] == 0
        )
    result = subprocess.run(
        [sys.executable, shared / "tools" / "compare_pdm.py", tmp_path], capture_output=True
    )
    assert result.returncode == 0, result.stdout


def test_the_listings(agogic):
    assert all(rule.name in agogic("rules")[1] for rule in RULES)
    assert all(piece.name in agogic("scores")[1] for piece in bundled.pieces())
    assert all(name in agogic("presets")[1] for name in ("deadpan", "baroque", "disklavier-realtime"))
    assert "raw:PATH" in agogic("ports")[1]


def test_the_reference_page_is_the_catalogue(agogic):
    assert agogic("rules", "--markdown")[1] == (ROOT / "docs" / "reference" / "rules.md").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(agogic, command):
    status, output, _ = agogic(command, "--help")
    assert (status, f"agogic {command}" in output) == (0, True)


def test_the_demos_tour_visits_all_four_corners():
    music = scale(80)
    run = Run(music, tour(music))
    quadrants = {(x > 0, y > 0) for n in range(1, 50) for x, y in [run.at(1000 * n).snapshot.pad]}
    assert len(quadrants) == 4
