import pytest
from pytest import approx

from tests.scores.writing import read, timing


def notes(names, dur=4, more=""):
    return "".join(f'<note pname="{name[0]}" oct="{name[1]}" dur="{dur}" {more}/>' for name in names.split())


def bar(layer, controls="", more=""):
    return f'<measure {more}><staff n="1"><layer n="1">{layer}</layer></staff>{controls}</measure>'


def movement(body, definition="", staff=""):
    return (
        f'<mdiv><score><scoreDef meter.count="2" meter.unit="4" {definition}><staffGrp><staffGrp>'
        f'<staffDef n="1" lines="5" {staff}/></staffGrp></staffGrp></scoreDef>'
        f"<section>{body}</section></score></mdiv>"
    )


def mei(*movements):
    space = "http://www.music-encoding.org/ns/mei"
    return f'<mei xmlns="{space}" meiversion="5.0"><music><body>{"".join(movements)}</body></music></mei>'


def score_of(folder, *parts, **more):
    return read(folder, mei(movement(*parts, **more)), "piece.mei")


def pitches(score):
    return [note.pitch for note in score.notes]


@pytest.mark.parametrize("key", ['keysig="2f"', 'key.sig="2f"'])
def test_the_key_and_the_bars_accidentals_hold_unless_a_note_says_otherwise(tmp_path, key):
    body = bar(notes("b4", 8) + notes("b4", 8, 'accid="n"') + notes("b4 e4", 8)) + bar(
        notes("b4") + notes("e4", more='accid.ges="n"')
    )
    assert pitches(score_of(tmp_path, body, key)) == [70, 71, 71, 63, 70, 64]


def test_a_transposing_instrument_and_an_octave_line(tmp_path):
    line = '<octave dis="8" dis.place="below" staff="1" startid="#a" endid="#a"/>'
    body = bar(notes("d5", more='xml:id="a"') + notes("d5"), line)
    assert pitches(score_of(tmp_path, body, staff='trans.semi="-2" trans.diat="-1"')) == [60, 72]


def test_tuplets_dots_ties_and_chords(tmp_path):
    chord = '<chord dur="4" dots="1"><note pname="c" oct="4" tie="i"/><note pname="g" oct="4"/></chord>'
    triplet = f'<tuplet num="3" numbase="2"><beam>{notes("d4 e4 f4", 4)}</beam></tuplet>'
    found = timing(score_of(tmp_path, bar(chord + notes("c4", 8, 'tie="t"')) + bar(triplet)))
    assert found == [(67, 0, 1.5), (60, 0, 2), (62, 2, 0.6667), (64, 2.6667, 0.6667), (65, 3.3333, 0.6667)]


def test_editorial_markup_gives_one_reading(tmp_path):
    choice = f"<choice><sic>{notes('c4')}</sic><corr>{notes('d4')}</corr></choice>"
    readings = f"<app><rdg>{notes('e4')}</rdg><lem>{notes('f4')}</lem></app><del>{notes('g4')}</del>"
    assert pitches(score_of(tmp_path, bar(choice + readings))) == [62, 65]


def test_repeat_signs_for_a_beat_a_bar_and_several_bars_rest(tmp_path):
    body = (
        bar(notes("c4") + "<beatRpt/>") + bar("<mRpt/>") + bar('<multiRest num="3"/>') + bar(notes("d4", 2))
    )
    assert [row[:2] for row in timing(score_of(tmp_path, body))] == [
        (60, 0),
        (60, 1),
        (60, 2),
        (60, 3),
        (62, 10),
    ]


def test_repeats_and_endings(tmp_path):
    endings = [bar(notes("d4", 2), more='right="rptend"'), bar(notes("e4", 2))]
    body = bar(notes("c4", 2)) + "".join(
        f'<ending n="{n}">{each}</ending>' for n, each in enumerate(endings, 1)
    )
    assert pitches(score_of(tmp_path, body)) == [60, 62, 60, 64]


def test_tempo_dynamics_ornaments_pedal_and_instrument(tmp_path):
    controls = (
        '<tempo tstamp="1" mm="40" mm.unit="2"/><dynam staff="1" tstamp="2">mf</dynam>'
        '<mordent startid="#a" form="lower"/><pedal staff="1" tstamp="1" dir="down"/>'
    )
    score = score_of(
        tmp_path, bar(notes("a4", more='xml:id="a"') + notes("b4"), controls), staff='label="Oboe"'
    )
    assert score.notes[1].onset_ms == approx(750) and score.voices[0].program == 69
    assert [stroke.pitch for stroke in score.notes[0].strokes] == [69, 67, 69]
    assert [(mark.text, round(mark.onset_ms)) for mark in score.directions] == [("mf", 750)]
    assert score.pedals[0].value == 127 and score.pedals[-1].value == 0


def test_movements_play_in_turn_or_one_at_a_time(tmp_path):
    text = mei(movement(bar(notes("c4", 2))), movement(bar(notes("d4", 2))))
    assert [pitches(read(tmp_path, text, "a.mei", movement=m)) for m in (None, 2)] == [[60, 62], [62]]
