import re
from dataclasses import replace
from pathlib import Path

import pytest

from scores.analysis import analyse
from scores.analysis.corrections import Corrections, corrections_beside, corrections_path, parse
from scores.analysis.draft import draft
from scores.errors import ScoreError
from scores.model import Phrase, Voice
from tests.scores.sketches import ODE, ODE_BASS, pitches, sketch, starts_q, tune

SAMPLE = Path(__file__).parents[2] / "samples" / "corrections-1.agogic.toml"
DUET = sketch(ODE, ODE_BASS, voices=(Voice(name="Flûte"), Voice(name="Cello", part=1)))


def corrected(text, score=DUET):
    return analyse(score, parse("version = 1\n" + text, "ode.agogic.toml"))


def bars_of(score, voice):
    return sorted({int(n.onset_q // 4) + 1 for n in score.notes if n.melody and n.voice == voice})


def test_the_sample_of_version_1_opens():
    score = analyse(DUET, corrections_beside(SAMPLE.with_name("corrections-1.mxl")))
    assert bars_of(score, 1) == [9, 10, 11, 12]
    assert bars_of(score, 0) == [1, 2, 3, 4, 5, 6, 7, 8, 13, 14, 15, 16]
    assert starts_q(score, 5) == [0, 14, 32]


def test_where_the_file_is(tmp_path):
    assert corrections_path(Path("a/op. 9.mxl")) == Path("a/op. 9.agogic.toml")
    assert corrections_beside(tmp_path / "song.mxl") is None
    assert corrections_beside(tmp_path / ("x" * 250 + ".mid")) is None
    (tmp_path / "song.agogic.toml").write_text("# nothing yet\n")
    assert corrections_beside(tmp_path / "song.mxl") == Corrections()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_encoding_line_end_or_letter_case(tmp_path, encoding, line_end):
    text = 'Version = 1\n\n[[Melody]]\nPART = " FLÛTE"\nline = "Top"\n'
    (tmp_path / "a.agogic.toml").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert tune(analyse(DUET, corrections_beside(tmp_path / "a.mid"))) == pitches(ODE)


@pytest.mark.parametrize("choice", ["voice = 2", "part = 2", 'part = "cello"', 'line = "bottom"'])
def test_ways_to_name_the_melody(choice):
    assert tune(corrected(f"[[melody]]\n{choice}")) == pitches(ODE_BASS)


def test_a_range_may_start_and_end_on_a_beat():
    score = corrected('[[melody]]\nbars = ["1:3", "2:2"]\nline = "none"')
    assert [n.onset_q for n in score.notes if n.melody][:4] == [0, 1, 6, 7]


def test_the_later_entry_wins():
    score = corrected("[[melody]]\nvoice = 2\n[[melody]]\nbars = 3\nvoice = 1")
    assert bars_of(score, 0) == [3]
    score = corrected("[[phrases]]\nstarts = [3, 7, 11]\n[[phrases]]\nbars = [5, 8]\nstarts = [6]")
    assert starts_q(score, 5) == [0, 8, 20, 40]


def test_phrases_outside_the_range_are_still_found_and_all_stay_nested():
    score = corrected('[[phrases]]\nbars = [1, 9]\nstarts = ["3:2", 9]')
    assert starts_q(score, 5) == [0, 9, 32, 48]
    assert set(starts_q(score, 4)) <= {0, 9, 32, 48} <= set(starts_q(score, 6)) <= set(starts_q(score, 7))


def test_a_section_starts_a_phrase_and_a_motif_rules_one_out():
    assert 20 in starts_q(corrected("[[phrases]]\nlevel = 4\nstarts = [6]"), 5)
    score = corrected("[[phrases]]\nlevel = 7\nbars = [4, 6]\nstarts = []")
    assert not [phrase for phrase in score.phrases if 12 <= phrase.onset_ms / 500 < 24]


def test_a_repeated_bar_is_corrected_each_time():
    twice = replace(DUET, bars=tuple(replace(bar, number=(bar.number - 1) % 8 + 1) for bar in DUET.bars))
    score = corrected('[[melody]]\nbars = 2\nvoice = 2\n[[phrases]]\nstarts = ["3:2"]', twice)
    assert bars_of(score, 1) == [2, 10]
    assert starts_q(score, 5) == [0, 9, 41]


def test_corrections_win_over_marks_and_leave_the_others():
    marks = tuple(Phrase(level=5, onset_ms=ms, end_ms=ms + 6000) for ms in range(0, 30_000, 6000))
    score = corrected("[[phrases]]\nbars = [3, 6]\nstarts = [5]", replace(DUET, phrases=marks))
    assert starts_q(score, 5) == [0, 16, 24, 36, 48]
    assert {phrase.level for phrase in score.phrases} == {5}
    marked = analyse(replace(DUET, phrases=marks[1:]))
    assert analyse(marked, parse(draft(marked), "draft")) == marked


@pytest.mark.parametrize(("meter", "upbeat_q"), [((4, 4), 0), ((4, 4), 1), ((6, 8), 0.5), ((2, 2), 1 / 3)])
def test_a_draft_changes_nothing_until_it_is_edited(meter, upbeat_q):
    score = sketch(ODE * 2, ODE_BASS * 2, meter=meter, upbeat_q=upbeat_q)
    assert analyse(score, parse(draft(analyse(score)), "draft")) == analyse(score)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[melody]]\nvoice = 1\n[[melody]]\nvoice = 3", "melody entry 2: there is no voice 3"),
        ("[[melody]]\nvoice = 0", "there is no voice 0"),
        ('[[melody]]\npart = "Oboe"', 'no part "Oboe"; the parts are 1 Flûte, 2 Cello'),
        ("[[melody]]\nvoice = true", "voice must be a number"),
        ("[[melody]]\nvoice = 1\npart = 1", "not both"),
        ("[[melody]]\nbars = [1, 2]", "say where the melody is"),
        ('[[melody]]\nline = "middle"', 'line must be "top", "bottom" or "none", not "middle"'),
        ('[[melody]]\nbars = "1:2"\nvoice = 2', "there are no notes"),
        ("[[melody]]\nbars = [9, 99]\nvoice = 1", "no bar 99; the score has bars 1 to 16"),
        ("[[melody]]\nbars = [9, 2]\nvoice = 1", "ends at 2, before it starts at 9"),
        ("[[melody]]\nbars = [1, 2, 3]\nvoice = 1", "the first and the last"),
        ('[[melody]]\n"\\u001b[31m" = 1', 'unknown key "[31m"'),
        ("[[phrase]]\nstarts = [1]", 'unknown key "phrase"'),
        ("phrases = [1, 5]", "[[phrases]]"),
        ("[[phrases]]\nlevel = 3\nstarts = []", "phrases entry 1: level must be 4, 5, 6 or 7, not 3"),
        ("[[phrases]]\nlevel = 5", "needs a list of places"),
        ("[[phrases]]\nstarts = [4.3]", "4.3 is not a place"),
        ("[[phrases]]\nstarts = [nan]", "nan is not a place"),
        ('[[phrases]]\nstarts = ["4:2,5"]', '"4:2,5" is not a place'),
        ('[[phrases]]\nstarts = ["4:0"]', "beats count from 1"),
        ('[[phrases]]\nstarts = ["4:5"]', "bar 4 has no beat 5; its last is 4"),
        ("[[phrases]]\nstarts = [4:3]", "not valid TOML"),
        ("[[phrases]]\nstarts = [“4:3”]", "use straight quotes"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("[[melody]]\nvoice = 1\n" * 2001, "limit of 2,000 melody entries"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(ScoreError, match=f"^ode.agogic.toml: .*{re.escape(message)}"):
        corrected(text)


@pytest.mark.parametrize(
    ("text", "message"), [("version = 2\nnew = 1", "needs a newer Agogic"), ("[[melody]]", "version = 1")]
)
def test_the_version_is_checked(text, message):
    with pytest.raises(ScoreError, match=message):
        parse(text, "a")
