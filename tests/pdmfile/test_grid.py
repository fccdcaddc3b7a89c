from pytest import approx

from pdmfile.completion import completed, melody_balance_db
from pdmfile.grid import Grid
from pdmfile.piece import Bar, Meter, Tempo, Track
from tests.making import note, piece, scale


def bars(*times_ms, first=1):
    return tuple(Bar(float(time_ms), number) for number, time_ms in enumerate(times_ms, first))


def test_a_bare_excerpt_is_counted_in_common_time():
    grid = Grid(scale(10))
    assert [m.start_ms for m in grid.measures] == [0, 2000, 4000]
    assert grid.bar_and_beat(2750) == (2, 2.5)


def test_a_pickup_ends_its_bar():
    grid = Grid(scale(7, meter=(3, 4), unit_us=500_000, bars=bars(500, 2000)))
    assert grid.bar_and_beat(0) == (0, 3)
    assert [(b.time_ms, b.first) for b in grid.beats(grid.measures[0])] == [(0, False)]


def test_compound_time_is_beaten_in_dotted_notes():
    grid = Grid(scale(meter=(6, 8), unit_us=250_000))
    assert [beat.time_ms for beat in grid.beats(grid.measures[1])] == [1500, 2250]
    assert len(grid.beats(grid.measures[1], beat_q=0.5)) == 6


def test_changes_of_meter_and_tempo():
    changes = {"meters": (Meter(0, 2, 4), Meter(1000, 3, 4)), "tempos": (Tempo(0, 500), Tempo(1000, 1000))}
    grid = Grid(scale(bars=bars(0, 1000, 4000), **changes))
    assert (grid.quarters_at(3000), grid.time_at(4), grid.bar_and_beat(3000)) == (4, 3000, (2, 3))


def test_a_header_alone_still_follows_a_new_tempo():
    grid = Grid(scale(meter=(4, 4), unit_us=500_000, bars=bars(0, 2000, 4400, 6800)))
    assert [beat.time_ms for beat in grid.beats(grid.measures[1])] == approx([2000, 2600, 3200, 3800])


def test_the_melody_is_the_top_of_the_first_track():
    tracks = Track(channel=2), Track(channel=1, volume_db=-4)
    done = completed(piece(note(0, 80), note(0, 60, channel=2), note(0, 64, channel=2), tracks=tracks))
    assert [(n.id, n.voice, n.melody) for n in done.notes] == [
        ("1", 1, False),
        ("2", 0, False),
        ("3", 0, True),
    ]
    assert melody_balance_db(done) == 2


def test_tracks_that_share_a_channel_are_told_apart_by_the_top_line():
    done = completed(
        piece(note(0, 72, 1000), note(0, 48, 500), note(500, 55, 500), tracks=(Track(), Track()))
    )
    assert [(n.voice, n.melody) for n in done.notes] == [(0, True), (1, False), (1, False)]


def test_marks_and_intervals_come_from_the_cells_and_the_onsets():
    done = completed(piece(note(0, 60, 333, dart={"staccato": -200}), note(334, 62, 300), note(2000)))
    assert [(n.marks, n.ioi_ms) for n in done.notes[:2]] == [({"staccato"}, 334), (set(), 300)]


def test_a_file_that_describes_its_notes_may_have_no_melody():
    assert not completed(piece(note(0, voice=0, ioi_ms=400.0), tracks=(Track(),))).notes[0].melody


def test_an_endless_bar_has_a_bounded_number_of_beats():
    grid = Grid(piece(note(0), note(8e7), bars=bars(0, 8e7), tempos=(Tempo(0, 1),)))
    assert len(grid.beats(grid.measures[0])) == 64
