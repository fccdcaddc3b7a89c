"""Recording on a disk that fills up. A limit on the size of files stands in for it."""

import re
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from rules.errors import SettingsError
from sequencer import OutputError
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.takes.reader import read_take
from tests.making import scale

resource = pytest.importorskip("resource")
MUSIC = scale(40)


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with closing(Session(load_instrument("generic"))) as session:
        session.load(MUSIC)
        yield session


def conduct(session):
    session.send(c.Play())
    for step in range(1, 401):
        session.send(c.Set({"lead": step / 1000}))
    session.sync()


def moves(take):
    sets = [cue.command.values for cue in take.cues if isinstance(cue.command, c.Set)]
    return [round(values["lead"] * 1000) for values in sets if set(values) == {"lead"}]


@pytest.mark.parametrize("ending", ["stop_recording", "check_recording", "close"])
def test_lost_moves_are_told_and_raised_once_and_the_rest_still_opens(session, tmp_path, ending):
    session.record(path := tmp_path / "a.take")
    with room_for(6000), pytest.raises(OutputError, match=r"a\.take: the take lacks its last \d+ moves"):
        conduct(session)
        getattr(session, ending)()
        session.check_recording()
    session.check_recording()
    assert "make room" in session.notices[0]
    kept = moves(read_take(path, MUSIC))
    assert 0 < len(kept) < 400
    assert kept == list(range(1, len(kept) + 1))
    assert list(tmp_path.iterdir()) == [path]


def test_no_move_is_lost_if_there_is_room_again_before_the_end(session, tmp_path):
    session.record(path := tmp_path / "a.take")
    with room_for(6000):
        conduct(session)
    session.stop_recording()
    assert moves(read_take(path, MUSIC)) == list(range(1, 401))


def test_the_whole_take_is_saved_on_another_disk(session, tmp_path, monkeypatch):
    session.record(tmp_path / "a.take")
    monkeypatch.setattr(session._recorder._spool.file, "write", lambda _: Path("/dev/full").write_bytes(b"0"))
    conduct(session)
    with pytest.raises(OutputError) as caught:
        session.stop_recording()
    copy = re.search("all of it is saved as (.*)", str(caught.value))[1]
    assert moves(read_take(copy, MUSIC)) == list(range(1, 401))


@pytest.mark.parametrize("earlier", [True, False])
def test_a_take_that_cannot_be_begun_changes_no_file(session, tmp_path, earlier):
    files = {"a.take": "agogic-take 1\nold"} if earlier else {}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with room_for(5), pytest.raises(SettingsError, match="cannot be written"):
        session.record(tmp_path / "a.take")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_the_last_run_is_whole_though_its_log_had_no_room(session):
    with room_for(6000):
        conduct(session)
        take = session._run_log.take(session.snapshot.time_ms)
    assert moves(take) == list(range(1, 401))
