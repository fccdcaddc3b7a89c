"""A file is written whole or not at all, and nothing is left beside it."""

import signal
import subprocess
import sys

import pytest

from pdmfile.errors import PdmError
from pdmfile.files import replacing
from tests.live import ROOT, eventually


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_during_a_render_leaves_only_the_old_file(launch, tmp_path, name):
    (tmp_path / "long.pdm").write_text("0 NOTE 60 1 0 900;" + "1000 NOTE 60 1 0 900;" * 3000)
    (folder := tmp_path / "out").mkdir()
    (folder / "a.wav").write_text("old")
    process = launch("render", tmp_path / "long.pdm", "-o", folder / "a.wav")
    eventually(lambda: any(draft.stat().st_size for draft in folder.glob(".*")))
    process.send_signal(number := getattr(signal, name))
    assert process.wait(30) in (-number, 128 + number)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"a.wav": "old"}


def test_a_script_that_ends_while_a_thread_writes_leaves_no_draft(tmp_path):
    script = """
import pathlib, sys, threading
from pdmfile.files import replacing
begun = threading.Event()
def write():
    with replacing(pathlib.Path(sys.argv[1])) as draft:
        print(draft.exists())
        begun.set()
        threading.Event().wait()
threading.Thread(target=write, daemon=True).start()
begun.wait()
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script, tmp_path / "a"], cwd=ROOT).strip() == b"True"
    )
    assert not list(tmp_path.iterdir())


def test_a_scripts_own_handlers_are_left_as_they_were(tmp_path):
    before = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        for handler in (signal.SIG_DFL, print):
            signal.signal(signal.SIGTERM, handler)
            with replacing(tmp_path / "a"):
                assert handler == signal.SIG_DFL or signal.getsignal(signal.SIGTERM) is print
            assert signal.getsignal(signal.SIGTERM) == handler
    finally:
        signal.signal(signal.SIGTERM, before)


@pytest.mark.parametrize("name", ["a" * 251 + ".mid", "𝄞" * 62 + ".mid", "a." + "b" * 250], ids=range(3))
def test_the_longest_names_can_be_written(tmp_path, name):
    with replacing(tmp_path / name) as draft:
        draft.write_text("new")
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["a" * 300, "a\0b", "missing/a"], ids=range(3))
def test_a_name_that_cannot_be_is_refused_before_any_work(tmp_path, name):
    with pytest.raises(PdmError, match="cannot be written"), replacing(tmp_path / name):
        pytest.fail("the work was begun")


@pytest.mark.parametrize(
    "words",
    [
        "render minuet -o {}.mid",
        "compile minuet -o {}.pdm",
        "play minuet --out none --record {}.take",
        "play minuet --out raw:{}",
        "render {}.pdm -o a.mid",
    ],
)
def test_a_name_of_300_letters_gets_one_line(agogic, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    status, _, errors = agogic(*words.format("a" * 300).split())
    assert (status, errors.count("\n"), list(tmp_path.iterdir())) == (1, 1, [])
