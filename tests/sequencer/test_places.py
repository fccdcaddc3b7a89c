"""Bars, passes, verses and rehearsal marks."""

import pytest

from pdmfile.piece import Bar, Fermata, Lyric, RehearsalMark, Track
from rules import SettingsError
from sequencer.places import Places, Sung
from sequencer.timeline import Timeline
from tests.making import scale

WORDS = ((2000, 1, "Mor-"), (2500, 1, "ning"), (4000, 1, "light"), (8500, 2, "Eve-"), (9000, 2, "ning"))
SONG = Places(
    Timeline(
        scale(
            28,
            tracks=(Track(),),
            bars=tuple(Bar(2000.0 * at, number) for at, number in enumerate((1, 2, 3, 1, 2, 3, 4))),
            lyrics=tuple(Lyric(float(ms), 0, verse, text) for ms, verse, text in WORDS),
            rehearsal_marks=(RehearsalMark(4000.0, "A"), RehearsalMark(12_000.0, "B")),
            fermatas=(Fermata(5000.0, 500.0), Fermata(5000.0, 1000.0)),
        )
    )
)


@pytest.mark.parametrize(
    ("text", "position_ms"),
    [
        *((text, 4000) for text in ("3", "bar 3", "a", "Letter A")),
        *((text, 8000) for text in ("verse 2", "V2", "2 pass 2", "verse 2, bar 2")),
        ("3 verse 2", 10_000),
        ("pass 2", 6000),
        ("B", 12_000),
    ],
)
def test_a_place_is_found(text, position_ms):
    assert SONG.find(text) == position_ms


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9", "bars 1 to 4"),
        ("verse 3", "has 2"),
        ("C", r"mark \(A, B\)"),
        ("4 pass 2", "not played 2"),
        ("", "place"),
    ],
)
def test_a_missing_place_says_what_there_is(text, cause):
    with pytest.raises(SettingsError, match=cause):
        SONG.find(text)


def test_what_is_sung_and_what_is_to_come():
    assert SONG.lyric_at(2600) == Sung("Mor", "ning ", "light Evening ")
    assert [SONG.verse_at(ms) for ms in (0, 4100, 6000, 9000)] == [1, 1, 2, 2]
    assert [SONG.pass_at(ms) for ms in (2000, 8000, 12_000)] == [(1, 2), (2, 2), (1, 1)]
    assert [SONG.next_fermata(ms) for ms in (0, 5500, 5600)] == [5000, 5000, None]
    assert [SONG.next_mark(ms) for ms in (5000, 6000)] == [("A", 4000), ("B", 12_000)]
