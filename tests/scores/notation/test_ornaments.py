"""Ornaments, tremolos, arpeggios and grace notes as strokes."""

import pytest

from tests.scores.writing import back, key, note, notes, read_bars, timing

SLASHED = '<grace slash="yes"/>'


def ornament(content):
    return f"<ornaments>{content}</ornaments>"


def played(note):
    return [(s.pitch, round(s.offset_ms), round(s.length_ms)) for s in note.strokes]


@pytest.mark.parametrize(
    ("sign", "pitches"),
    [
        ("<mordent/>", [67, 66, 67]),
        ("<inverted-mordent/>", [67, 69, 67]),
        ('<mordent long="yes"/>', [67, 66, 67, 66, 67]),
        ("<turn/>", [69, 67, 66, 67]),
        ("<inverted-turn/>", [66, 67, 69, 67]),
        ("<delayed-turn/>", [67, 69, 67, 66, 67]),
        ("<mordent/><accidental-mark>natural</accidental-mark>", [67, 65, 67]),
        (
            "<turn/><accidental-mark>flat</accidental-mark><accidental-mark>natural</accidental-mark>",
            [68, 67, 65, 67],
        ),
    ],
)
def test_a_figure_is_in_key_and_fills_its_note(tmp_path, sign, pitches):
    (only,) = read_bars(tmp_path, key(1) + note("G4", marks=ornament(sign))).notes
    assert [s.pitch for s in only.strokes] == pitches
    assert sum(s.length_ms for s in only.strokes) == pytest.approx(1000)


def test_a_trill_follows_the_accidentals_of_its_bar_through_a_tie(tmp_path):
    trill = note("C5", 3, marks=ornament("<trill-mark/>") + '<tied type="start"/>')
    held = read_bars(tmp_path, note("Db5") + trill, note("C5", 1)).notes[1]
    assert [s.pitch for s in held.strokes] == [72, 73] * 26 + [72]
    assert held.strokes[-1].offset_ms + held.strokes[-1].length_ms == pytest.approx(4000)
    assert held.marks == {"trill"}


def test_a_trill_makes_way_for_its_closing_notes(tmp_path):
    bar = note("C5", marks=ornament("<trill-mark/>")) + notes("B4 C5", 0, before=SLASHED) + note("D5")
    last = read_bars(tmp_path, bar).notes[0].strokes[-1]
    assert last.offset_ms + last.length_ms == pytest.approx(860)


def test_an_ornament_on_a_tied_note_waits_for_its_place(tmp_path):
    tied = note("C5", marks='<tied type="start"/>') + note("C5", marks=ornament("<inverted-mordent/>"))
    assert played(read_bars(tmp_path, tied).notes[0]) == [(72, 0, 1075), (74, 1075, 75), (72, 1150, 850)]


def test_a_trill_that_is_written_out_in_hidden_notes_is_not_doubled(tmp_path):
    hidden = notes("C5 D5 C5 D5", 0.25, voice=2).replace("<note>", '<note print-object="no">')
    score = read_bars(tmp_path, note("C5", marks=ornament("<trill-mark/>")) + back(1) + hidden)
    assert len(score.notes) == 5
    assert not any(n.strokes for n in score.notes)


def test_a_tremolo_repeats_its_chord_no_quicker_than_keys_can(tmp_path):
    eighths = note("C4", 2, marks=ornament("<tremolo>1</tremolo>")) + note("+E4", 2)
    score = read_bars(tmp_path, eighths + note("G4", marks=ornament("<tremolo>5</tremolo>")))
    assert played(score.notes[0]) == [(64, 500 * n, 500) for n in range(4)]
    assert len(score.notes[2].strokes) == 11


def test_a_tremolo_between_two_notes_alternates(tmp_path):
    pair = [
        note(n, marks=ornament(f'<tremolo type="{t}">1</tremolo>'))
        for n, t in (("C4", "start"), ("G4", "stop"))
    ]
    score = read_bars(tmp_path, "".join(pair))
    strokes = sorted((n.onset_ms + s.offset_ms, s.pitch) for n in score.notes for s in n.strokes)
    assert strokes == [(0, 60), (500, 67), (1000, 60), (1500, 67)]


def test_an_arpeggio_rolls_through_both_hands(tmp_path):
    up = "<arpeggiate/>"
    score = read_bars(tmp_path, notes("E4 +G4", marks=up) + back(1) + note("C3", marks=up, voice=2, staff=2))
    assert [played(n) for n in score.notes] == [[(67, 80, 920)], [(64, 40, 960)], []]
    down = read_bars(tmp_path, notes("E4 +G4", marks='<arpeggiate direction="down"/>'))
    assert [played(n) for n in down.notes] == [[], [(64, 40, 960)]]


def test_grace_notes_come_before_the_beat(tmp_path):
    score = read_bars(tmp_path, note("C4") + notes("F4 E4", 0, before=SLASHED) + note("D4"))
    assert timing(score) == [(60, 0, 1), (65, 1, 0), (64, 1, 0), (62, 1, 1)]
    assert [played(n) for n in score.notes] == [[], [(65, -140, 70)], [(64, -70, 70)], []]
    assert score.notes[1].marks == {"grace"}


def test_a_grace_note_at_the_very_start_delays_its_main_note(tmp_path):
    score = read_bars(tmp_path, note("E4", 0, before=SLASHED) + note("D4"))
    assert [played(n) for n in score.notes] == [[(64, 0, 70)], [(62, 70, 930)]]


def test_an_appoggiatura_takes_its_time_from_the_main_note(tmp_path):
    score = read_bars(
        tmp_path, note("C4") + note("E4", 0, before="<grace/>", after="<type>eighth</type>") + note("D4", 2)
    )
    assert [played(n) for n in score.notes[1:]] == [[(64, 0, 500)], [(62, 500, 1500)]]


def test_a_grace_note_tied_to_its_main_note_is_struck_once_and_early(tmp_path):
    early = note("D4", 0, before=SLASHED, marks='<tied type="start"/>', id="g")
    score = read_bars(tmp_path, note("C4") + early + note("D4"))
    assert [(n.id, n.length_ms, played(n)) for n in score.notes[1:]] == [("g", 1000, [(62, -70, 1070)])]
