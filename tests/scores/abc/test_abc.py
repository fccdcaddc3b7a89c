"""Values are from the ABC 2.1 standard."""

import pytest
from pytest import approx

from scores.errors import ScoreError, ScoreWarning
from tests.scores.writing import read, timing


def tune(folder, music, head="M:4/4\nL:1/4\nK:C", **options):
    return read(folder, f"X:1\nT:Air\n{head}\n{music}\n", "air.abc", **options)


def pitches(score):
    return [note.pitch for note in score.notes]


@pytest.mark.parametrize(
    ("key", "music", "wanted"),
    [
        ("C", "C, C c c'", [48, 60, 72, 84]),
        ("D", "F c =F F | F4", [66, 73, 65, 65, 66]),
        ("Gm", "B E ^^F __B", [70, 63, 67, 69]),
        ("Edor", "F c G d", [66, 73, 67, 74]),
        ("A mixolydian", "F c G2", [66, 73, 67]),
        ("D =c", "F c z2", [66, 72]),
        ("C", "^F4- | F2 F2", [66, 65]),
        ("C", "F2 [K:G] F2", [65, 66]),
        ("C clef=treble-8", "c4", [60]),
        ("C", "[CEG]2 z2 % B", [67, 64, 60]),
    ],
)
def test_pitches(tmp_path, key, music, wanted):
    assert pitches(tune(tmp_path, music, f"M:4/4\nL:1/4\nK:{key}")) == wanted


@pytest.mark.parametrize(
    ("music", "lengths"),
    [
        ("C2 D/ E// F1/4 G", [2, 0.5, 0.25, 0.25, 1]),
        ("C>D E<<F", [1.5, 0.5, 0.25, 1.75]),
        ("(3CDE F2", [0.6667] * 3 + [2]),
        ("(3:2:2C2D E2", [1.3333, 0.6667, 2]),
        ("C2- C D", [3, 1]),
        ("C2 [L:1/8] D2 E2", [2, 1, 1]),
    ],
)
def test_lengths(tmp_path, music, lengths):
    assert [length for *_, length in timing(tune(tmp_path, music))] == lengths


@pytest.mark.parametrize(("meter", "length"), [("2/4", 0.25), ("6/8", 0.5), ("C|", 0.5)])
def test_the_meter_gives_the_unit_where_there_is_none(tmp_path, meter, length):
    assert timing(tune(tmp_path, "CD", f"M:{meter}\nK:C"))[0][2] == length


@pytest.mark.parametrize(
    ("music", "wanted"),
    [
        ("|: C4 :: D4 :|", "CCDD"),
        ("C4 |1 D4 :|2 E4 |]", "CDCE"),
        ("|: C4 |[1,2 D4 :|[3 E4 |]", "CDCDCE"),
        ("C4 !fine! || D4 !D.C.! |]", "CDC"),
    ],
)
def test_form(tmp_path, music, wanted):
    assert pitches(tune(tmp_path, music)) == [60 + 2 * "CDE".index(letter) for letter in wanted]


def test_parts_play_in_the_order_of_the_heading(tmp_path):
    assert pitches(tune(tmp_path, "P:A\nC4|\nP:B\nD4|]", "M:4/4\nL:1/4\nP:A2BA\nK:C")) == [60, 60, 62, 60]


def test_voices_tempo_marks_and_words(tmp_path):
    head = 'M:6/8\nL:1/8\nQ:3/8=60\nV:1 name="Soprano"\nV:2 name="Bass" clef=bass\nK:C'
    score = tune(tmp_path, "[V:1] !p!(c3 .d3)|\nw: Hel-lo\n[V:2] C,6|", head)
    assert [(n.pitch, round(n.onset_ms)) for n in score.notes] == [(72, 0), (48, 0), (74, 1000)]
    assert [voice.part_name for voice in score.voices] == ["Soprano", "Bass"] and score.title == "Air"
    assert "legato" in score.notes[0].marks and "staccato" in score.notes[2].marks
    assert [lyric.text for lyric in score.lyrics] == ["Hel-", "lo"]
    assert [(mark.kind, mark.text) for mark in score.directions] == [("dynamic", "p")]


def test_ornaments_and_grace_notes(tmp_path):
    score = tune(tmp_path, "TC2 {/E}D2", "M:4/4\nL:1/4\nQ:1/4=60\nK:C")
    assert {stroke.pitch for stroke in score.notes[0].strokes} == {60, 62}
    assert pitches(score) == [60, 64, 62] and score.notes[2].onset_ms == approx(2000)


BOOK = "X:1\nT:First Reel\nL:1/4\nK:C\nC4|\n\nX:2\nT:Second Jig\nL:1/4\nK:C\nD4|\n"


def test_a_book_gives_one_tune_at_a_time(tmp_path):
    assert [pitches(read(tmp_path, BOOK, "a.abc", movement=m)) for m in (1, "2", "jig")] == [[60], [62], [62]]
    with pytest.warns(ScoreWarning, match="--movement"):
        assert pitches(read(tmp_path, BOOK, "a.abc")) == [60]
    with pytest.raises(ScoreError, match="1 First Reel, 2 Second Jig"):
        read(tmp_path, BOOK, "a.abc", movement=3)
    with pytest.raises(ScoreError, match="could be"):
        read(tmp_path, BOOK, "a.abc", movement="s")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_any_encoding_and_line_end(tmp_path, encoding):
    score = read(tmp_path, "X:1\r\nT:Bourrée\r\nL:1/4\r\nK:C\r\nC2\\\r\nD2|\r\n".encode(encoding), "a.txt")
    assert (score.title, pitches(score)) == ("Bourrée", [60, 62])
