"""Repeats, endings and jumps."""

import random
import warnings

import pytest

from scores.errors import ScoreWarning
from tests.scores.writing import direction, dynamic, note, read_bars, timing, words

BEFORE = {
    "|:": '<barline location="left"><repeat direction="forward"/></barline>',
    "segno": direction("<segno/>"),
    "coda": direction("<coda/>"),
    "SEGNO": '<sound segno="s"/>',
    "CODA": direction("<coda/>", 'coda="c"'),
    **{
        f"[{n}": f'<barline location="left"><ending type="start" number="{n}"/></barline>'
        for n in ("1", "2", "3", "1,2")
    },
}
AFTER = {
    ":|": '<barline><repeat direction="backward"/></barline>',
    ":|x3": '<barline><repeat direction="backward" times="3"/></barline>',
    "]": '<barline><ending type="stop" number="1"/></barline>',
    "DC": words("D.C. al Fine"),
    "DS": words("D.S. al Coda"),
    "fine": words("Fine"),
    "to-coda": words("To Coda"),
    "coda-sign": direction("<coda/>"),
    "DACAPO": '<sound dacapo="yes"/>',
    "DALSEGNO": '<sound dalsegno="s"/>',
    "TOCODA": direction("<coda/>", 'tocoda="c"'),
    "FINE": '<sound fine="yes"/>',
}


def bars(form):
    """Bars are parted by "/", and each holds the signs that are named."""
    return [
        "".join(BEFORE.get(sign, "") for sign in bar.split())
        + note("C4", 4)
        + "".join(AFTER.get(sign, "") for sign in bar.split())
        for bar in form.split("/")
    ]


def order(folder, form, **options):
    return "".join(str(bar.number) for bar in read_bars(folder, *bars(form), **options).bars)


@pytest.mark.parametrize(
    ("form", "played"),
    [
        ("/ :| /", "12123"),
        ("/ |: :|x3 /", "12223"),
        (":| / :|", "1122"),
        ("|: / ", "12"),
        ("/ [1 ] :| / [2 ] /", "12134"),
        ("/ [1 / ] :| / [2 / ] / :|", "12314566"),
        ("/ [1 ] / :| / [2 ]", "12314"),
        ("/ [1 :| / [2 /", "12134"),
        ("/ [1 ] :| /", "1213"),
        ("/ [1,2 ] :| / [3 ]", "121213"),
        ("/ [1,2 ] :|", "1212"),
        ("/ [1 ] :| / [2 ] :| / [3 ]", "121314"),
        ("/ [1 ] :| / [1 ]", "1213"),
        ("/ [1 ] :| / [2 |: ] / :|", "1213434"),
        ("/ [1 ] :| / [2 ] / |: / [1 ] :| / [2 ]", "12134546"),
        ("/ fine / DC", "12312"),
        ("/ FINE / DACAPO", "12312"),
        (":| fine / |: :| DC", "11221"),
        ("/ DC /", "12123"),
        ("fine / DC / / :|", "1213434"),
        ("/ [1 ] :| / [2 ] fine / DC", "1213413"),
        ("/ segno / to-coda / DS / coda / |: :|", "123423566"),
        ("/ SEGNO / TOCODA / DALSEGNO / CODA", "1234235"),
        ("/ segno / coda-sign / DS / coda", "1234235"),
        ("/ segno / coda / DS / coda", "123425"),
        ("/ |: segno / [1 ] :| / [2 ] DS / [3 ]", "1232425"),
    ],
)
def test_the_order_of_bars(tmp_path, form, played):
    with warnings.catch_warnings():
        warnings.simplefilter("error", ScoreWarning)
        assert order(tmp_path, form) == played


def test_without_repeats_each_bar_is_played_once(tmp_path):
    assert order(tmp_path, "/ [1 ] :| / [2 ] fine / DC", repeats=False) == "1234"


def test_any_muddle_of_signs_ends_and_loses_no_bar(tmp_path):
    chance, signs = random.Random(1), [*BEFORE, *AFTER]
    for _ in range(150):
        form = "/".join(" ".join(chance.sample(signs, chance.randrange(4))) for _ in range(7))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ScoreWarning)
            assert set(order(tmp_path, form)) == set("1234567"), form


def test_a_repeat_brings_back_ids_tempo_and_dynamic(tmp_path):
    first = dynamic("p") + note("C4", 4)
    second = BEFORE["|:"] + note("D4", 4, id="again")
    third = '<sound tempo="120"/>' + dynamic("f") + words("rit.") + note("E4", 4) + AFTER[":|"]
    score = read_bars(
        tmp_path, first, second, third.replace('<sound tempo="120"/>', words("Allegro", 'tempo="120"'))
    )
    assert [n.onset_ms for n in score.notes if n.id == "again"] == [4000, 10_000]
    assert [n.length_ms for n in score.notes] == [4000, 4000, 2000, 4000, 2000]
    assert [(d.kind, d.text) for d in score.directions if d.onset_ms == 10_000] == [
        ("a-tempo", ""),
        ("dynamic", "p"),
    ]
    assert [bar.section for bar in score.bars] == [False, True, False, True, False]


def test_a_tie_goes_into_whichever_ending_is_played(tmp_path):
    score = read_bars(tmp_path, note("C4", 4, marks='<tied type="start"/>'), *bars("[1 ] :| / [2 ]"))
    assert timing(score) == [(60, 0, 8), (60, 8, 8)]
