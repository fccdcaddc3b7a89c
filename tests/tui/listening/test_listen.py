import argparse
import asyncio
import csv
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from rules.errors import SettingsError
from rules.palettes.palette_file import load_emotion, load_palette
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.live.session import Session
from tui.cli import main
from tui.commands.listen import as_for_play
from tui.listening.answers import Answer, add_answer, prepare, read_answers
from tui.listening.app import ListeningApp
from tui.listening.page import keys, page
from tui.listening.sitting import Sitting
from tui.listening.summary import summarise
from tui.listening.trials import EXPRESSIONS, LEADS, TESTS, plan
from tui.running.live_run import LiveRun

SAMPLE = Path(__file__).parents[2] / "samples/listening-v1.csv"
TEXT = SAMPLE.read_text("utf-8-sig")
NEW = Answer(test="lever", piece="étude", condition="plain", tempo=0.75, lead=-1.2, listener="=1+1")


def planned(tests, pieces=1, seed=0):
    rivals = {name: load_palette(name) for name in ("deadpan", "dichter")}
    return plan(tests, pieces, load_palette("default"), rivals, Random(seed))


@pytest.fixture
def on_a_thread(monkeypatch):
    monkeypatch.setattr("tui.running.live_run.Session", lambda instrument, **_: Session(instrument))


@pytest.fixture
def sit(tmp_path, on_a_thread):
    live_run = LiveRun(
        as_for_play(argparse.Namespace(out="none", instrument=None, soundfont=None), ["example"])
    )
    live_run.prepare()
    yield lambda trials: Sitting(live_run, trials, tmp_path / "answers.csv", "one", 0)
    live_run.close()


def heard(sitting):
    return sitting.live_run.session.sync().values


def test_a_seed_decides_the_order_the_mirroring_and_the_versions():
    assert planned(TESTS, 3, seed=1) == planned(TESTS, 3, seed=1)
    plans = [planned(["lever", "choice"], 3, seed) for seed in range(20)]
    for trials in plans:
        assert [trial.test for trial in trials] == ["lever"] * 3 + ["choice"] * 3
        assert {trial.piece for trial in trials[:3]} == {trial.piece for trial in trials[3:]} == {0, 1, 2}
    assert {trials[0].piece for trials in plans} == {0, 1, 2}
    assert {trials[0].mirrored for trials in plans} == {False, True}
    assert {trials[3].versions[0][0] for trials in plans} == set(LEADS)
    assert sorted(trial.versions[0][0] for trial in planned(["emotion"])) == sorted(EXPRESSIONS)


@pytest.mark.parametrize("test", TESTS)
def test_the_screen_is_the_same_whatever_the_condition(sit, test):
    screens, conditions = set(), set()
    for seed in range(6):
        sitting = sit(planned([test], seed=seed))
        conditions.add(sitting.trial.versions[0][0])
        sitting.begin()
        sitting.choose(1)
        sitting.live_run.session.sync()
        screens.add(page(sitting, "tempo").markup + keys(sitting).markup)
    assert len(conditions) > 1
    assert len(screens) == 1


@pytest.mark.parametrize(("mirrored", "lead"), [(False, 2), (True, -2)])
def test_the_lever_saves_the_lead_that_was_heard(sit, mirrored, lead):
    sitting = sit([replace(planned(["lever"])[0], mirrored=mirrored)])
    sitting.begin()
    with pytest.raises(SettingsError, match="Try the synchrony lever"):
        sitting.answer()
    sitting.move("synchrony", 99)
    sitting.move("tempo", -99)
    assert (heard(sitting)["lead"], heard(sitting)["tempo"]) == (lead, 0.5)
    sitting.answer()
    assert [(answer.lead, answer.tempo) for answer in read_answers(sitting.path)] == [(lead, 0.5)]


def test_a_whole_sitting_by_keyboard_saves_each_answer_as_it_is_given(sit):
    trials = planned(TESTS)
    sitting = sit([*trials[:3], trials[-1]])

    async def listen():
        app = ListeningApp(sitting)
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.press("enter", "left", "down", "right")
            wanted = heard(sitting)
            await pilot.press("enter")
            (lever,) = read_answers(sitting.path)
            assert (lever.lead, lever.tempo) == pytest.approx((wanted["lead"], wanted["tempo"]))
            assert lever.tempo > 1
            await pilot.press("enter", "2", "enter")
            assert "every version" in app.export_screenshot().replace("&#160;", " ")
            await pilot.press("down")
            lead = heard(sitting)["lead"]
            await pilot.press("enter", "enter", "enter", "9", "2")
            level = heard(sitting)["level"]
            await pilot.press("enter", "enter", "2")
            rival = "dichter" if heard(sitting)["lead"] else "deadpan"
            await pilot.press("enter", "enter")
        return lead, level, rival

    lead, level, rival = asyncio.run(listen())
    _, choice, emotion, ab = read_answers(sitting.path)
    assert choice.lead == LEADS[choice.answer] == lead
    assert emotion.answer == EXPRESSIONS[1]
    assert level == (
        0 if emotion.condition == "no-expression" else load_emotion(emotion.condition).values["level"]
    )
    assert (ab.answer, {ab.answer, ab.rejected}) == (rival, {"deadpan", "dichter"})
    assert sitting.live_run.session.sync().state == "stopped"


def test_the_piece_goes_round_again(sit):
    sitting = sit(planned(["ab"]))
    sitting.begin()
    session = sitting.live_run.session
    session.send(c.Seek(session.piece.length_ms - 5))
    assert session.wait_for(lambda: session.snapshot.state == "ended", 20)
    sitting.keep_playing()
    assert session.sync().state == "playing"


def test_no_answer_is_taken_in_silence_or_lost_to_a_locked_file(sit):
    sitting = sit(planned(["emotion"]))
    sitting.begin()
    sitting.choose(0)
    sitting.live_run.session.death = "the engine's process has died"
    with pytest.raises(SettingsError, match="nothing can be heard"):
        sitting.answer()
    sitting.live_run.session.death = None
    sitting.path.mkdir()
    with pytest.raises(SettingsError, match=r"answers\.csv"):
        sitting.answer()
    sitting.path.rmdir()
    sitting.answer()
    assert sitting.done == len(read_answers(sitting.path)) == 1


def test_with_no_audio_device_it_says_so_and_does_not_start(tmp_path, monkeypatch, capsys, on_a_thread):
    def no_device(*_):
        raise OutputError("no audio device was found")

    monkeypatch.setattr("sequencer.outputs.output.Piano", no_device)
    monkeypatch.setattr("tui.running.terminal.Terminal.__init__", lambda _: None)
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert main(["listen", "example", "--answers", str(tmp_path / "a.csv")]) == 1
    assert "needs sound" in capsys.readouterr().err
    assert not (tmp_path / "a.csv").exists()


def test_the_summary_of_the_sample(capsys):
    assert main(["listen", "--summary", "--answers", str(SAMPLE)]) == 0
    printed = capsys.readouterr().out.splitlines()
    lines = [" ".join(line.split()) for line in printed]
    assert max(map(len, printed)) < 80
    for line in (
        "7 answers from 2 listeners",
        "träumerei.mus 2 0.75 ± 0.35 1.00 ± 0.71",
        "all 3 1.00 ± 0.50 0.50 ± 1.00",
        "Correlation of tempo with lead: r = -1.00 (n = 3)",
        "minuet 1.25 -1.00 1 0 0",
        "tenderness 0 1 0 0 0 0 0",
        "Heard as played: 1 of 2 (50%; guessing gives 14%)",
    ):
        assert line in lines


def test_the_sign_test_and_answers_that_never_vary():
    won = Answer(test="ab", piece="", condition="", answer="a", rejected="b", output="none")
    lines = list(summarise([*[won] * 9, replace(won, answer="b", rejected="a"), *[NEW] * 3]))
    assert "a 9, b 1; p = 0.021" in lines
    assert any("never changed" in line for line in lines)
    assert any(line.startswith("10 of them were given with no sound") for line in lines)


def _rearranged():
    return "".join(
        ",".join([row[-1], "remark", *row[-2::-1]]) + "\n" for row in csv.reader(TEXT.splitlines())
    )


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("cp1252"),
        TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(",", ";").replace(".5;", ",5;").encode(),
        ("My test\n\n" + TEXT.replace("version,test", "Version, TEST") + ",,,\n\n").encode(),
        TEXT.rstrip().encode(),
        TEXT.replace("ä", "a\u0308").replace("up 1", "up\xa01").encode(),
        _rearranged().encode(),
    ],
)
def test_a_file_saved_again_by_a_spreadsheet_is_read_and_added_to(tmp_path, data):
    (path := tmp_path / "a.csv").write_bytes(data)
    add_answer(path, NEW, {"seed": 1})
    assert read_answers(path) == [*read_answers(SAMPLE), NEW]


def test_text_is_never_a_formula_and_numbers_stay_numbers(tmp_path):
    add_answer(path := tmp_path / "a.csv", NEW, {"seed": 100})
    (row,) = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (row["version"], row["listener"], row["lead"], row["seed"]) == ("1", "'=1+1", "-1.2", "100")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("1,ab", "2,ab"), "line 8: was written by a newer Agogic"),
        (TEXT.replace("0.5,1.5", "0.5,nan"), "line 2: lead is nan"),
        (TEXT.replace("0.5,1.5", "05 Jan,1.5"), "line 2: tempo is '05 Jan'"),
        (TEXT.replace("anger,anger", "anger,rage"), "line 7: unknown answer 'rage'"),
        (TEXT.replace(",lead,", ",led,"), "no column named lead"),
        ("id,voice,pitch\n1,1,60\n", "not a file of listening answers"),
    ],
)
def test_a_broken_or_foreign_file_is_named_and_left_alone(tmp_path, text, message):
    (path := tmp_path / "a.csv").write_text(text, "utf-8")
    with pytest.raises(SettingsError, match=message):
        prepare(path)
    assert path.read_text("utf-8") == text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "needs a terminal"),
        (["--ab", "default", "default"], "two different palettes"),
        (["--ab", "default", "deadpan", "--test", "emotion"], "leave out --test"),
        (["--seed", "x"], "--seed is 'x'"),
        (["--summary", "--answers", "absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_a_mistake_is_named(capsys, words, message):
    assert main(["listen", *words]) == 1
    assert message in capsys.readouterr().err
