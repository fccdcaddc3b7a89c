import csv
from dataclasses import replace

import numpy as np
import pytest

from rules.training import training
from tui.cli import main

MANNER = ["--k", "high-loud=-4", "--k", "inegales=3"]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(training, "RECIPES", {s: replace(r, rounds=150) for s, r in training.RECIPES.items()})


def rendered(path, *flags):
    assert main(["render", "minuet", "-o", str(path), *map(str, flags)]) == 0
    with path.open() as file:
        rows = list(csv.DictReader(file))
    melody_ms = [float(row["onset_ms"]) for row in rows if row["melody"] == "1"]
    return np.array([float(row["level_db"]) for row in rows]), np.log(np.diff(melody_ms))


def test_a_model_learns_a_manner_from_a_recording(tmp_path, capsys):
    take, me, table = tmp_path / "take.mid", tmp_path / "me.npz", tmp_path / "notes.csv"
    assert main(["render", "minuet", "-o", str(take), *MANNER]) == 0
    assert main(["learn", "minuet", str(take), "-o", str(me)]) == 0
    said = capsys.readouterr()
    assert "100%" in said.err and f"--model {me}" in said.out
    plays = (rendered(table, *flags) for flags in (MANNER, ["--k", "learned=0"], ["--model", me]))
    for wanted, by_rules, learnt in zip(*plays, strict=True):
        assert np.std(learnt - wanted) < 0.7 * np.std(by_rules - wanted)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["minuet", "-o", "me.npz"], "has no partner"),
        (["minuet", "gone.mid", "-o", "me.npz"], "gone.mid"),
        (["chorale", "take.mid", "-o", "me.npz"], "another piece"),
        (["example", "take.mid", "-o", "me.npz"], "compiled already"),
        (["minuet", "take.mid", "-o", "take.mid"], "over the input"),
        (["minuet", "take.mid", "-o", "other.mid"], "named like a score"),
        (["minuet", "take.mid", "-o", "gone/me.npz"], "no such folder"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(["render", "minuet", "-o", "take.mid"]) == 0
    assert main(["learn", *words]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["take.mid"]
