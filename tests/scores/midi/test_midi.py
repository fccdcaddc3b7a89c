"""Standard MIDI Files."""

import math
import random
import warnings

import pytest

from scores.errors import ScoreError, ScoreWarning
from scores.midi.played import PlayedNote, played_notes
from tests.scores.writing import press, read, smf, timing, track

SCALE = [event for n in range(4) for event in press(480 * n, 480, 60 + n)]
SCALE_TIMING = [(60 + n, n, 1) for n in range(4)]


def read_midi(folder, *chunks, **header):
    return read(folder, smf(*chunks, **header), "song.mid")


def test_tempo_meter_key_and_title(tmp_path):
    conductor = track(
        (0, "ff 03 04" + "Fée".encode().hex()),
        (0, "ff 58 04 01 02 18 08"),
        (0, "ff 59 02 fe 00"),
        (480, "ff 58 04 03 02 18 08"),
        (960, "ff 51 03 0f 42 40"),
    )
    score = read_midi(tmp_path, conductor, track(*SCALE))
    assert [(n.onset_ms, n.length_ms) for n in score.notes] == [
        (0, 500),
        (500, 500),
        (1000, 1000),
        (2000, 1000),
    ]
    assert [(b.number, b.onset_q, b.meter, b.skipped_q) for b in score.bars] == [
        (0, 0, (3, 4), 2),
        (1, 1, (3, 4), 0),
    ]
    assert (score.title, score.signatures, score.source) == ("Fée", ((0, -2),), "midi")


def test_velocity_becomes_a_level_that_gives_it_back(tmp_path):
    score = read_midi(tmp_path, track(*(e for v in range(1, 128) for e in press(480 * v, 480, 60, v))))
    assert [round(64 * 10 ** (n.level_db / 40)) for n in score.notes] == list(range(1, 128))


def test_programs_drums_pedal_and_controllers_are_kept(tmp_path):
    set_up = [(0, "c1 28"), (0, "b1 0a 20"), (0, "b1 07 50"), (0, "b1 79 00")]
    later = [(240, "b1 40 7f"), (480, "b1 40 00"), (480, "e1 00 50"), (960, "c1 29")]
    score = read_midi(
        tmp_path, track(*set_up, *later, *press(0, 1920, 60, channel=2), *press(0, 9, 36, channel=10)), kind=0
    )
    assert [(v.channel, v.program, v.pan) for v in score.voices] == [(2, 41, 32), (10, None, None)]
    assert [(p.onset_ms, p.value, p.channel) for p in score.pedals] == [(250, 127, 2), (500, 0, 2)]
    assert [(m.onset_ms, m.data.hex()) for m in score.midi] == [
        (0, "b10750"),
        (500, "e10050"),
        (1000, "c129"),
    ]


def test_a_second_drum_kit_moves_to_channel_10(tmp_path):
    rhythm_part = (0, "f0 0a 41 10 42 12 40 1a 15 02 0f f7")
    score = read_midi(tmp_path, track(rhythm_part, *press(0, 480, 36, channel=11)))
    assert [v.channel for v in score.voices] == [10]


def test_the_tracks_of_type_2_follow_each_other(tmp_path):
    score = read_midi(tmp_path, track((0, "ff 51 03 0f 42 40"), *SCALE), track(*SCALE), kind=2)
    assert [n.onset_ms for n in score.notes] == [0, 1000, 2000, 3000, 4000, 4500, 5000, 5500]


def test_time_code_division(tmp_path):
    score = read_midi(tmp_path, track((0, "ff 51 03 0f 42 40"), *press(1000, 500, 60)), division=0xE728)
    assert [(n.onset_ms, n.length_ms) for n in score.notes] == [(1000, 500)]


@pytest.mark.parametrize(
    "shorten",
    [
        lambda t: t - 1,
        lambda t: t - 10,
        lambda t: int(0.95 * t) - 1,
        lambda t: int(0.9 * t),
        lambda t: int(0.8 * t),
    ],
)
def test_notes_written_a_little_short_get_their_length_back(tmp_path, shorten):
    written = [
        (0, 480),
        (480, 240),
        (720, 240),
        (960, 720),
        (1680, 240),
        (1920, 160),
        (2080, 160),
        (2240, 160),
    ]
    written += [(2400, 480), (3840, 1920)]
    events = [e for n, (tick, ticks) in enumerate(written) for e in press(tick, shorten(ticks), 60 + n)]
    lengths_q = [n.length_q for n in read_midi(tmp_path, track(*events)).notes]
    assert lengths_q == pytest.approx([ticks / 480 for _, ticks in written])


@pytest.mark.parametrize("ticks", [120, 239, 240, 360])
def test_staccato_and_rests_stay(tmp_path, ticks):
    score = read_midi(tmp_path, track(*(e for n in range(8) for e in press(480 * n, ticks, 60 + n))))
    assert {n.length_q for n in score.notes} == {math.ceil(ticks / 120) / 4}


def test_a_recording_keeps_its_timing(tmp_path):
    chance = random.Random(1)
    keys = [(400 * n + chance.randrange(200), chance.randrange(150, 390), 40 + n) for n in range(40)]
    score = read_midi(tmp_path, track(*(e for key in keys for e in press(*key))), division=500)
    assert score.source == "recording"
    assert [(round(n.onset_ms, 6), round(n.length_ms, 6), n.pitch) for n in score.notes] == keys


def test_overlapping_and_unended_notes_are_not_lost(tmp_path):
    events = [*press(0, 960, 60), *press(480, 960, 60), (0, "90 30 40"), *press(1920, 0, 72)]
    assert timing(read_midi(tmp_path, track(*events))) == [
        (60, 0, 2),
        (48, 0, 4),
        (60, 1, 2),
        (72, 4, 0.0625),
    ]


def test_oddities_that_players_accept(tmp_path):
    across = track(
        (0, "90 3c ff"),
        (0, "f0 02 7e f7"),
        (480, "3c 00"),
        (480, "ff 59 01 55"),
        (480, "3d 40"),
        (960, "3d 00"),
    )
    score = read_midi(tmp_path, b"Junk\0\0\0\2ab", across)
    assert timing(score) == SCALE_TIMING[:2]
    wrapped = b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + smf(track(*SCALE))
    assert timing(read(tmp_path, wrapped, "song")) == SCALE_TIMING
    too_long = b"MTrk\0\0\xff\xff" + track()[8:]
    assert timing(read_midi(tmp_path, too_long, track(*SCALE))) == SCALE_TIMING


def test_a_file_cut_short_plays_what_it_has(tmp_path):
    with pytest.warns(ScoreWarning, match="track 1 is damaged or cut short"):
        assert len(read(tmp_path, smf(track(*SCALE))[:-6], "song.mid").notes) == 4


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"some text", "not a MIDI file"),
        (b"MThd\0\0", "cut short"),
        (smf(track()), "no notes"),
        (smf(track(*SCALE), kind=7), "type 7"),
        (smf(track(*SCALE), division=0), "0 ticks"),
        (smf(track(*press(2**28 - 2, 1, 60)), division=1), "24 hours"),
    ],
)
def test_a_message_names_the_cause(tmp_path, data, cause):
    with pytest.raises(ScoreError, match=f"song.mid.*{cause}"):
        read(tmp_path, data, "song.mid")


def test_damaged_bytes_raise_only_our_error(tmp_path):
    chance, refused = random.Random(2), 0
    clean = smf(track((0, "ff 58 04 03 02 18 08"), (0, "ff 51 03 07 a1 20"), (0, "b0 40 7f"), *SCALE))
    for _ in range(300):
        data = bytearray(clean)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ScoreWarning)
            try:
                assert all(n.length_ms > 0 for n in read(tmp_path, bytes(data), "song.mid").notes)
            except ScoreError:
                refused += 1
    assert 0 < refused < 300


def test_played_notes_are_left_as_they_are(tmp_path):
    path = tmp_path / "take.mid"
    path.write_bytes(smf(track(*press(0, 450, 60, 90), *press(500, 450, 62, 30, 3)), division=500))
    assert played_notes(path) == [PlayedNote(0, 450, 60, 90, 1), PlayedNote(500, 950, 62, 30, 3)]


def test_channel_pressure_has_one_data_byte(tmp_path):
    score = read_midi(tmp_path, track((240, "d0 40"), *SCALE))
    assert timing(score) == SCALE_TIMING and [midi.data for midi in score.midi] == [b"\xd0\x40"]
