import pytest

from rules.palettes.palette_file import load_palette
from tui.cli import main


@pytest.fixture(autouse=True)
def take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ["--emotion", "anger", "--tempo", "1.3", "--k", "high-loud=2"]
    assert main(["render", "example", "-o", "take.mid", *flags]) == 0


def test_the_report_the_palette_and_the_plot(tmp_path, capsys):
    assert main(["analyse", "example", "take.mid", "-o", "mine.toml", "--plot", "bars.svg"]) == 0
    *report, saved = capsys.readouterr().out.splitlines()
    words = " ".join(" ".join(report).split())
    assert "0 missing, 0 extra" in words
    assert "nearest to anger" in words
    assert "Tempo 1.30 ×" in words
    assert max(map(len, report)) < 80
    assert "mine.toml" in saved
    assert load_palette("mine.toml").values["high-loud.level"] == pytest.approx(2, abs=0.2)
    picture = (tmp_path / "bars.svg").read_text()
    assert all(word in picture for word in ("student", "model", "Tempo: 100% explained", "Bar"))


def test_a_render_without_repeats_is_read_against_the_score_played_straight(capsys):
    assert main(["render", "minuet", "-o", "short.mid", "--no-repeats"]) == 0
    assert main(["analyse", "minuet", "short.mid"]) == 0
    assert "100% of the timing" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["traumerei", "take.mid", "-o", "x.toml"], "take.mid: seems to be a recording of another piece"),
        (["example", "none.mid"], "none.mid"),
        (["example", "take.mid", "-o", "x.mid"], "must end in .toml"),
        (["example", "take.mid", "--plot", "x.jpg"], "must end in .png or .svg"),
        (["example", "take.mid", "--instrument", "kazoo"], "unknown instrument"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, capsys, words, message):
    assert main(["analyse", *words]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["take.mid"]
