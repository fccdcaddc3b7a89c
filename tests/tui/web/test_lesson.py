import base64
import io
import json
import re

import numpy as np
import pytest
import soundfile

from rules.loading import load_piece
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tests.tui.web.scores import musicxml, note
from tui.web import lesson
from tui.web.versions import clock_of


def data_of(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1])


def test_each_version_has_its_own_sound_and_the_cursor_meets_its_notes(agogic, tmp_path):
    score = musicxml(tmp_path, note(""), note("C"), note("G"))
    assert (
        agogic("render", score, "-o", tmp_path / "a.html", "--tempo", "4", "--versions", "Deadpan, sad")[0]
        == 0
    )
    versions = data_of(tmp_path / "a.html")["versions"]
    assert [version["name"] for version in versions] == ["Played", "Deadpan", "Sad"]
    assert len({version["clock"][1][0] for version in versions}) == 3
    for version in versions:
        sound, rate_hz = soundfile.read(io.BytesIO(base64.b64decode(version["sound"])))
        attack_ms = 1000 * np.argmax(np.abs(sound[:, 0]) > 0.1 * np.abs(sound).max()) / rate_hz
        assert version["clock"][0] == [pytest.approx(attack_ms, abs=35), 2000]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--versions", "gloomy"], "--versions"),
        (["--versions", ",".join("abcdefghi")], "at most 8"),
        (["--mute", "left", "--mute", "right"], "no note"),
        (["--versions", "sad"], "past the limit"),
    ],
)
def test_a_lesson_that_cannot_be_made_leaves_the_old_file(agogic, tmp_path, monkeypatch, flags, said):
    monkeypatch.setattr(lesson, "MAX_MINUTES", 1)
    (tmp_path / "a.html").write_text("old")
    status, _, errors = agogic("render", "minuet", "-o", tmp_path / "a.html", *flags)
    assert status and said in errors
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_clock_leaps_where_a_take_goes_back(tmp_path):
    piece = load_piece(musicxml(tmp_path, note("C"), note("D"), note("E")))
    replay = c.Replay((c.Cue(c.GoTo(1), time_ms=3000.0),))
    clock = clock_of(perform(piece, load_instrument("generic"), [replay]))
    assert clock == [(0, 0), (2000, 2000), (3000, 3999), (3000, 0), (5000, 2000), (7000, 4000), (9000, 6000)]
