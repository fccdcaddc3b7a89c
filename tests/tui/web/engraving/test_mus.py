import random
from fractions import Fraction
from itertools import pairwise

import pytest
import verovio

from scores import bundled
from scores.reading import read_score
from tui.web.engraving import rhythm, svg
from tui.web.engraving.mus import mei_of

BUNDLED = [piece.path for piece in bundled.pieces() if piece.path.suffix == ".mus"]


def written(tmp_path, notes, opening='meter (4 4) key "C"'):
    first, *rest = notes.split("|")
    path = tmp_path / "tune.mus"
    path.write_text(f"mono-track ({first} {opening})" + "".join(f"({each})" for each in rest))
    return svg.parsed(mei_of(read_score(path))[0])


def values(mei):
    return " ".join(
        "r" * (e.tag == "rest") + e.get("dur") + "." * int(e.get("dots", 0)) for e in mei.iter("note", "rest")
    )


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_verovio_reads_back_each_note_where_it_is_played(path):
    text, notes = mei_of(read_score(path))
    toolkit = verovio.toolkit()
    assert toolkit.loadData(text)
    onsets_q = {name: entry["qstamp"] for entry in toolkit.renderToTimemap() for name in entry.get("on", ())}
    assert [onsets_q[note.id] for note in notes] == pytest.approx([note.onset_q for note in notes], abs=1e-3)


def test_accidentals_follow_the_key_and_last_for_their_bar(tmp_path):
    tune = "|".join(f'n ("{name}" 1/4)' for name in ("F#4", "F4", "F4", "F#5", "F4", "Eb4", "D#4", "F#4"))
    notes = list(written(tmp_path, tune, 'meter (4 4) key "E" modus "min"').iter("note"))
    assert "".join(note.get("pname") + note.get("oct") for note in notes) == "f4f4f4f5f4e4d4f4"
    assert [note.get("accid") for note in notes] == [None, "n", None, None, "n", "f", "s", "s"]


def test_a_tie_over_the_bar_line_needs_no_second_accidental_but_the_next_note_does(tmp_path):
    mei = written(tmp_path, 'n ("C4" 1/2)|n ("G#4" 3/4)|n ("G#4" 3/4)')
    assert values(mei) == "2 2 4 2."
    assert [note.get("accid") for note in mei.iter("note")] == [None, "s", None, "s"]
    assert len(mei.findall(".//tie")) == 1


@pytest.mark.parametrize(
    ("meter", "tune", "expected"),
    [
        ("4 4", 'n ("C4" 5/8)|n ("D4" 3/8)', "2 8 4."),
        ("4 4", 'n ("C4" 1/4) tie t|n ("C4" 1/8)|n ("D4" 1/8)|n ("E4" 1/2)', "4. 8 2"),
        ("6 8", 'n ("C4" 1/2)|n ("D4" 1/4)', "4. 8 4"),
        ("4 4", 'n ("C4" 1/4)|n (nil 3/4)', "4 r4 r2"),
        ("2 4", 'n ("C4" 1/12)|n (nil 1/12)|n ("E4" 1/12)|n ("F4" 1/4)', "8 r8 8 4"),
    ],
)
def test_lengths_are_written_so_that_the_beat_shows(tmp_path, meter, tune, expected):
    assert values(written(tmp_path, tune, f"meter ({meter})")) == expected


def test_any_bar_of_ordinary_lengths_adds_up():
    chance = random.Random(1)
    for _ in range(200):
        steps = chance.choice((8, 12, 16, 20, 24))
        cuts = sorted({0, steps, *chance.sample(range(steps), 4)})
        spans = [
            rhythm.Span(Fraction(4 * a, steps), Fraction(4 * b, steps), chance.random() < 0.3)
            for a, b in pairwise(cuts)
        ]
        lengths = dict.fromkeys(spans, Fraction(0))
        for run, tuplet in rhythm.runs(spans, Fraction(1)):
            for value in run:
                dotted = value.plain_q * (2 - Fraction(1, 2**value.dots))
                lengths[value.span] += dotted / Fraction(*(tuplet or (1, 1)))
        assert lengths == {span: span.end_q - span.start_q for span in spans}


def test_a_rhythm_with_no_notation_is_refused(tmp_path):
    with pytest.raises(rhythm.Unwritable):
        written(tmp_path, 'n ("C4" 10/97)|n ("D4" 87/97)')
