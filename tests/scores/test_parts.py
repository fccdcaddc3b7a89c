"""Which notes of a part sound, and on what instrument."""

import pytest

from scores.errors import ScoreWarning
from scores.notation.instruments import program_by_name
from tests.scores.writing import note, read, read_bars, timing, track


def test_cue_notes_are_silent_but_small_notes_on_a_keyboard_are_played(tmp_path):
    bar = note("C5", before="<cue/>") + note("+E5", before="<cue/>") + note("G4")
    assert timing(read_bars(tmp_path, bar)) == [(67, 1, 1)]
    piano = read_bars(tmp_path, "<attributes><staves>2</staves></attributes>" + bar)
    assert [n.pitch for n in piano.notes] == [76, 72, 67]


def test_a_trill_under_a_fermata_has_more_strokes_to_be_slowed(tmp_path):
    trill = "<ornaments><trill-mark/></ornaments>"
    score = read_bars(tmp_path, note("C5", marks=trill) + note("C5", marks=trill + "<fermata/>"))
    assert [len(n.strokes) for n in score.notes] == [13, 19]


def test_names_give_programs():
    names = {"Strings": 49, "Piccolo": 73, "Piccolo Trumpet": 57, "Celesta": 9, "Xylophone": 14, "Flute": 74}
    assert {name: program_by_name(name) for name in names} == names


def on_ports(folder, parts):
    """Each part is (port, channel from 0, program from 0), and plays one note."""
    tracks = [
        track(
            (0, f"ff2101{port:02x}"),
            (0, f"c{channel:x}{program:02x}"),
            (0, f"9{channel:x}3c40"),
            (96, f"8{channel:x}3c00"),
        )
        for port, channel, program in parts
    ]
    header = b"MThd" + bytes.fromhex(f"000000060001{len(tracks):04x}0060")
    return [(v.channel, v.program) for v in read(folder, header + b"".join(tracks), "ports.mid").voices]


def test_instruments_on_one_channel_of_two_ports_keep_their_sounds(tmp_path):
    assert on_ports(tmp_path, [(0, 0, 40), (1, 0, 58), (2, 0, 40)]) == [(1, 41), (2, 59), (1, 41)]


def test_with_no_channel_free_the_nearest_sound_is_shared_and_that_is_said(tmp_path):
    parts = [(0, channel, 8 * channel) for channel in range(16) if channel != 9]
    with pytest.warns(ScoreWarning, match="share a sound"):
        voices = on_ports(tmp_path, [*parts, (1, 0, 41)])
    assert voices[0] == (1, 1) and voices[-1][0] == 6
