from itertools import pairwise
from pathlib import Path

import pytest

from tests.tui.web.scores import MARKUP, engraved, musicxml, note, passes, song_with_markup
from tui.web.engraving import svg
from tui.web.engraving.signs import tone_in_key

REPEAT = '<barline location="right"><repeat direction="backward"/></barline>'


@pytest.mark.parametrize(("source", "is_roll"), [("greensleeves", False), ("example", True)])
def test_every_note_and_moment_has_its_place(source, is_roll):
    piece, lines = engraved(source, 10_500)
    assert len(lines) > 3
    assert all(('class="roll"' in line["svg"]) == is_roll for line in lines)
    lit = {index: (start, end) for line in lines for _, index, start, end in line["notes"]}
    assert [lit[n][0] for n in range(len(piece.notes))] == pytest.approx(
        [n.time_ms for n in piece.notes], abs=0.1
    )
    assert all(f'data-head="{head}"' in line["svg"] for line in lines for head, *_ in line["notes"])
    bars = passes(lines)
    assert bars[0]["stops"][0][0] == 0 and bars[-1]["stops"][-1][0] >= piece.length_ms - 0.1
    assert all(a["stops"][-1][0] == b["stops"][0][0] for a, b in pairwise(bars))
    for bar in bars:
        places = [bar["left"], *(x for _, x in bar["stops"]), bar["right"]]
        assert places == sorted(places) and bar["left"] < bar["right"]


def test_a_repeat_comes_back_to_the_same_bars_through_rests_and_ties(tmp_path):
    start, stop = (
        f'<tie type="{kind}"/><notations><tied type="{kind}"/></notations>' for kind in ("start", "stop")
    )
    path = musicxml(tmp_path, note(""), note("C", start), note("C", stop), note("") + REPEAT, note("E"))
    _, [line] = engraved(path)
    lefts = sorted({bar["left"] for bar in line["bars"]})
    assert [(bar["number"], lefts.index(bar["left"]) + 1) for bar in passes([line])] == [
        (n, n) for n in (1, 2, 3, 4, 1, 2, 3, 4, 5)
    ]
    tied = [(head, index, ms, ms + 4000) for head in (0, 1) for index, ms in enumerate((2000, 10_000))]
    assert sorted(line["notes"]) == [*tied, (2, 2, 16_000, 18_000)]
    assert [bar["number"] for bar in passes(engraved(path, repeats=False)[1])] == [1, 2, 3, 4, 5]


def test_lyrics_stay_text(tmp_path):
    _, [line] = engraved(song_with_markup(tmp_path))
    drawing = svg.parsed(line["svg"])
    assert MARKUP in "".join(drawing.itertext()).replace("\xa0", " ")
    assert not list(drawing.iter("img", "b", "script"))


def test_only_shapes_and_text_are_kept_of_a_drawing():
    page = svg.parsed(
        '<svg xmlns="http://www.w3.org/2000/svg"><style>*{}</style><svg viewBox="0 0 9 9">'
        '<script>ran()</script><foreignObject><p>x</p></foreignObject><image href="a.png"/>'
        '<a href="b"><g/></a>'
        '<g id="score" class="note lit" onclick="ran()" style="fill:url(c)"><use href="d.svg#E0A4-x"/>'
        '<use href="#E0A4-x"/><path d="M0 0" fill="url(e)"><set to="f"/></path></g></svg></svg>'
    )
    assert svg.cleaned(page, {"score": 3}, 7) == (
        '<svg viewBox="0 0 9 9"><g data-head="3"><use></use><use href="#E0A4-7"></use>'
        '<path d="M0 0"></path></g></svg>'
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.abc", "X:1\nT:Reel\nM:4/4\nL:1/4\nK:D\n|: D F A ^G | _B2 (3cde :|\n"),
        ("a.krn", "**kern\n*clefG2\n*M4/4\n=1\n4d\n4f#\n4a\n4g#\n=2\n1b-\n==\n*-\n"),
    ],
)
def test_other_formats_are_engraved_too(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    piece, lines = engraved(tmp_path / name)
    assert 'class="roll"' not in lines[0]["svg"]
    assert {index for line in lines for _, index, *_ in line["notes"]} == set(range(len(piece.notes)))


def test_a_tone_is_spelled_by_its_key():
    assert " ".join(tone_in_key(pitch, 0) for pitch in range(60, 72)) == "C C# D Eb E F F# G G# A Bb B"
    assert tone_in_key(61, -4) == "Db" and tone_in_key(70, 5) == "A#"


def test_notes_are_lit_at_the_pace_that_the_model_chose(tmp_path):
    (tmp_path / "a.krn").write_text(
        "**kern\t**kern\n*M2/4\t*M2/4\n" + "=\t=\n2C\t4e\n.\t4g\n" * 40 + "*-\t*-\n"
    )
    piece, lines = engraved(tmp_path / "a.krn", model=Path(__file__).parents[3] / "samples" / "model-v2.npz")
    assert piece.tempos[0].quarter_ms > 620
    lit = {index: start for line in lines for _, index, start, _ in line["notes"]}
    assert [lit.get(n) for n in range(120)] == pytest.approx([n.time_ms for n in piece.notes], abs=0.1)
