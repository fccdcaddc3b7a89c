import pytest
from pytest import approx

from scores.errors import ScoreError
from tests.scores.writing import read, timing


def kern(folder, text, **options):
    """Rows are parted by commas and spines by bars."""
    rows = (row.strip().replace("|", "\t") for row in text.split(","))
    return read(folder, "\n".join(rows) + "\n", "piece.krn", **options)


def pitches(score):
    return [note.pitch for note in score.notes]


def test_pitches_dots_tuplets_and_breves(tmp_path):
    score = kern(tmp_path, "**kern, *M4/4, =1, 4.CC#, 8B-, 6cc, 6ddd--, 6r, =2, 0e, ==, *-")
    assert timing(score) == [(37, 0, 1.5), (58, 1.5, 0.5), (72, 2, 0.6667), (84, 2.6667, 0.6667), (64, 4, 8)]


def test_a_row_of_signs_takes_no_time(tmp_path):
    score = kern(tmp_path, "**kern|**kern, *M2/4|*M2/4, =1|=1, 2D|4f, *clefG2|*, !|! note, .|4g, =|=, *-|*-")
    assert timing(score) == [(65, 0, 1), (50, 0, 2), (67, 1, 1)]


def test_spines_split_swap_and_join(tmp_path):
    rows = "**kern|**kern, *M2/4|*M2/4, =1|=1, 2C|2g, =2|=2, *|*^, *|*^|*, 2D|2a|2f|2d, *|*v|*v|*v"
    score = kern(tmp_path, rows + ", =3|=3, *x|*x, 2b|2E, *-|*-")
    assert [(n.pitch, n.onset_q) for n in score.notes if n.pitch > 60] == [
        (67, 0),
        (69, 2),
        (65, 2),
        (62, 2),
        (71, 4),
    ]
    assert len({note.voice for note in score.notes if note.pitch < 60}) == 1


def test_each_note_of_a_chord_has_its_own_tie(tmp_path):
    score = kern(tmp_path, "**kern, *M2/4, =1, [2d 2f, =2, 2d_ [2g, =3, 2d] 2g], *-")
    assert sorted(timing(score)) == [(62, 0, 6), (65, 0, 2), (67, 2, 4)]


def test_an_expansion_list_gives_the_form(tmp_path):
    text = "**kern\n*>[A,B,A,A,C]\n*M1/4\n*>A\n=1\n4c\n*>B\n=2\n4d\n*>C\n=3\n4e\n==\n*-\n"
    assert pitches(read(tmp_path, text, "a.krn")) == [60, 62, 60, 60, 64]
    assert pitches(read(tmp_path, text, "a.krn", repeats=False)) == [60, 62, 64]


@pytest.mark.parametrize(
    ("sign", "other"), [("M", 69), ("m", 68), ("W", 65), ("w", 66), ("T", 69), ("t", 68)]
)
def test_an_ornaments_letter_gives_its_interval(tmp_path, sign, other):
    [note] = kern(tmp_path, f"**kern, *M2/4, =1, 2g{sign}, *-").notes
    assert {stroke.pitch for stroke in note.strokes} == {67, other}


def test_dynamics_tempo_instrument_and_marks(tmp_path):
    rows = "**kern|**dynam, *Iflt|*, *M3/4|*, *MM90|*, =1|=1, (4cc|pp, 4dd)|<, 4ee';|ff, *-|*-"
    score = kern(tmp_path, rows)
    assert score.voices[0].program == 74 and score.notes[1].onset_ms == approx(667, abs=1)
    assert [mark.text or mark.kind for mark in score.directions if mark.kind != "crescendo"][:2] == [
        "pp",
        "ff",
    ]
    assert {"crescendo", "fermata"} <= {mark.kind for mark in score.directions}
    assert "legato" in score.notes[0].marks and "staccato" in score.notes[2].marks


def test_a_file_with_no_notes_spine_is_refused(tmp_path):
    with pytest.raises(ScoreError, match=r"\*\*kern"):
        kern(tmp_path, "**text, hello, *-")
