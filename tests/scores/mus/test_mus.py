import random
import warnings

import pytest

from pdmfile.reader import parse_pdm
from pdmfile.writer import format_pdm
from rules.compiling.compiler import compile_score
from scores import limits
from scores.errors import ScoreError, ScoreWarning
from scores.model import Phrase
from scores.mus import read_mus

SONG = """; a comment with a ( and a "
mono-track
 :trackname "Flöjt" :midi-channel 3 :midi-initial-program 74 :midi-initial-volume -3.5 :track-delay 10
 :synth "Box" :midi-pan 20 :midi-reverb 40 :midi-bank-msb 1 :midi-bank-lsb 2 :colour (1 2)
(bar 1 n ("G4" . 4) meter (3 4) mm 60 key "Eb" modus "maj" q "Bb" phrase-start (5 6) dyn p)
(bar 2 n (("Eb4" "G4") 1/4 1/8) q "Ebmaj" tie t legato-start t pedal 1)
(n (("Eb4" "G4") . 8) dr 12.5)
(n ("Bb4" . 4) legato-end t phrase-end (6) accent 1 pedal 1)
(bar 3 rest t n (nil . 8) pedal 0)
(n ("C5" . 4) t 3 staccato t phrase-end (5))
mono-track
(n ("Bb2" . 4) meter (3 4) mm 60 q "Gm")
(n ("Eb3" . 2) dot 1)
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "song.mus"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_mus(path)

    return read


def test_a_track_keeps_its_settings_and_the_next_has_the_defaults(read):
    flute, bass = read(SONG).voices
    assert (flute.name, flute.channel, flute.program, flute.synth) == ("Flöjt", 3, 74, "Box")
    assert (flute.volume_db, flute.delay_ms) == (-3.5, 10)
    assert (flute.pan, flute.reverb, flute.bank_msb, flute.bank_lsb) == (20, 40, 1, 2)
    assert (bass.name, bass.channel, bass.program, bass.volume_db, bass.pan) == ("", 1, 1, 0, None)


def test_notes_have_ties_joined_and_segments_keep_them_apart(read):
    score = read(SONG)
    assert [
        (n.voice, n.pitch, n.onset_ms, round(n.length_ms), n.level_db, n.melody) for n in score.notes
    ] == [
        (0, 67, 0, 1000, -2.5, True),
        (1, 46, 0, 1000, 0, False),
        (0, 67, 1000, 2000, -2.5, True),
        (0, 63, 1000, 2000, -2.5, False),
        (1, 51, 1000, 3000, 0, False),
        (0, 70, 3000, 1000, 1.5, True),
        (0, 72, 4500, 667, -2.5, True),
    ]
    assert (score.notes[2].onset_q, score.notes[2].length_q) == (1, 2)
    assert [(s.length_ms, s.tied) for s in score.voices[0].segments[1:3]] == [(1500, True), (500, False)]
    assert [n.marks for n in score.notes if n.melody] == [
        set(),
        {"legato", "slur-start"},
        {"slur-end"},
        {"staccato"},
    ]


def test_bars_harmony_phrases_and_pedal(read):
    score = read(SONG)
    assert [(b.number, b.onset_ms, b.skipped_q) for b in score.bars] == [
        (1, 0, 2),
        (2, 1000, 0),
        (3, 4000, 0),
    ]
    assert [(key.tonic, key.mode) for key in score.keys] == [("Eb", "maj")]
    assert [chord.tones for chord in score.chords] == [("Bb", "D", "F"), ("Eb", "G", "Bb")]
    assert score.phrases[1] == Phrase(level=6, onset_ms=0, end_ms=4000)
    assert [(p.onset_ms, p.value, p.channel) for p in score.pedals] == [
        (1000, 127, 3),
        (3000, 0, 3),
        (3000, 127, 3),
        (4000, 0, 3),
    ]


@pytest.mark.parametrize(
    ("name", "pitch"),
    [("C4", 60), ("Cb4", 71), ("B#3", 48), ("bb3", 58), ("F##2", 43), ("E♭4", 63), ("C-1", 0)],
)
def test_pitch_names(read, name, pitch):
    assert read(f'v1 (n ("{name}" . 4))').notes[0].pitch == pitch


@pytest.mark.parametrize(
    ("note", "length_ms"),
    [
        ('n ("C4" . 4)', 500),
        ('n ("C4" . 4) dot 2', 875),
        ('n ("C4" 1/4) dot 1 tuple 3', 500),
        ('n ("C4" . 4) t 5', 400),
        ('n ("C4" . 4) tuple (4 . 8)', 250),
        ('n ("C4" 1 1/2 1/16) dot nil', 3125),
        ('n ("C4" . 4) meter (6 8)', 500),
        ('n ("C4" . 4) mm 1.2d2 meter (6 8)', 1000),
        ('n ("C4" . 4) meter (2 2) mm 62.5', 480),
    ],
)
def test_lengths(read, note, length_ms):
    assert read(f"v1 ({note})").notes[0].length_ms == pytest.approx(length_ms)


def test_a_new_unit_waits_for_the_next_mm(read):
    score = read('v1 (n ("C4" . 1) mm 60) (n ("C4" . 4) meter (6 8)) (n ("C4" . 4) mm 60)')
    assert [note.length_ms for note in score.notes] == [4000, 1000, 2000]
    assert [(t.onset_ms, t.onset_q, t.quarter_ms) for t in score.tempos] == [(0, 0, 1000), (5000, 5, 2000)]


def test_bars_are_counted_from_the_meter_also_under_a_long_note(read):
    score = read('v1 (n ("C4" 3/4) meter (2 4)) (n ("C4" 1/4)) (n ("C4" 1/2)) (n ("C4" 6/4) meter (3 4))')
    assert [segment.bar for segment in score.voices[0].segments] == [1, None, 3, 4]
    assert [(bar.number, bar.onset_ms, bar.meter[0]) for bar in score.bars] == [
        (1, 0, 2),
        (2, 1000, 2),
        (3, 2000, 2),
        (4, 3000, 3),
        (5, 4500, 3),
    ]


def test_an_older_file_names_tracks_by_symbol_and_sets_them_up_on_the_first_note(read):
    score = read('v1 (n ("C4" . 4) channel 5 pr 20 vol -4 bind t) (n ("C4" . 4)) sync-track (n ("D4" . 4))')
    assert [(v.name, v.channel, v.program, v.volume_db) for v in score.voices] == [("V1", 5, 20, -4)]
    assert [note.length_ms for note in score.notes] == [1000]


def test_spans_run_through_rests_and_stay_in_their_track(read):
    note, rest = 'n ("C4" . 4)', 'rest 1 n ("" . 4)'
    score = read(
        f"a ({rest} staccato-start t) ({note} staccato t) ({note}) ({note} staccato-end t)"
        f" ({note} legato-start t) ({note} legato-end t legato-start t) b ({note})"
    )
    marks = [note.marks & {"staccato", "legato"} for note in score.notes if note.voice == 0]
    assert marks == [{"staccato"}] * 3 + [{"legato"}] * 2
    assert score.voices[1].segments[0].marks == set()


@pytest.mark.parametrize(
    "data",
    [
        *(
            SONG.encode(encoding)
            for encoding in ("utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        SONG.replace("\n", "\r").encode(),
        SONG.replace("ö", "o\u0308").encode(),
        SONG.replace("\n", "\r\n\r\n").encode() + b"\x1a",
        SONG.upper().replace("FLÖJT", "Flöjt").replace("BOX", "Box").encode(),
        SONG.replace(" ", "\t\u00a0").encode(),
        SONG.replace("dr 12.5", 'ph "K\0" #| a (remark |# shape #(1 2)').encode(),
    ],
    ids=range(12),
)
def test_a_file_saved_another_way_is_the_same_score(read, data):
    assert read(data) == read(SONG)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mm 60 key", "mm 60,5 key", "line 5: mm is 60,5, but must be written with a decimal point"),
        ("mm 60 key", "mm NaN key", "line 5: mm is nan, but must be a number from 1 to 10000"),
        ("mm 60 key", "mm 1e999 key", "line 5: mm is 1e999"),
        ("mm 60 key", "mm key", "line 5: .* is a value missing"),
        ("channel 3", "channel 17", "line 3: :midi-channel is 17, but must be a number from 1 to 16"),
        ('"Bb4"', '"H4"', 'line 8: the pitch is "H4"'),
        ('"Bb4"', '"A9"', 'line 8: the pitch is "A9"'),
        ('"Bb4"', '"\x1b[2J"', r'the pitch is "\\x1b'),
        ("1/4 1/8", "1/0", "line 6: the length is 1/0"),
        ("1/4 1/8", "0", "line 6: n is .* at least 0.1 ms"),
        ("1/4 1/8", "9999 9999 9999", "line 6: the track passes the limit of 24 hours"),
        ("t 3", "t 7", "line 10: the tuplet is 7"),
        ("dot 1", "dot 3", "line 13: dot is 3"),
        ('"Gm"', '"G7"', 'line 12: the chord is "G7"'),
        ("dr 12.5)", "dr 12.5", r"line 7: a \( is never closed"),
        ("dr 12.5)", "dr 12.5))", r"line 7: a \) has no"),
        ("dr 12.5", "dr " + "(" * 100, "line 7: brackets nest deeper than the limit of 64"),
        ("; a comment", '(delete-file "x") ;', r"line 1: starts with \(delete-file"),
        (SONG, "", "has no notes"),
        (SONG, "\0\0\0\1" * 20, "not a text file"),
    ],
    ids=range(20),
)
def test_a_fault_is_named_with_its_file_and_line(read, old, new, message):
    with pytest.raises(ScoreError, match=r"song\.mus.*" + message):
        read(SONG.replace(old, new))


def test_limits_are_enforced(read, monkeypatch, tmp_path):
    with pytest.raises(ScoreError, match="limit of 100,000 bars"):
        read('v1 (n ("C4" 200) meter (1 1024) mm 10000)')
    monkeypatch.setattr(limits, "MAX_NOTES", 5)
    with pytest.raises(ScoreError, match="limit of 5 notes"):
        read(SONG)
    monkeypatch.setattr(limits, "MAX_MUS_BYTES", 100)
    with pytest.raises(ScoreError, match="larger than the limit"):
        read(SONG)
    with pytest.raises(ScoreError, match="cannot be read"):
        read_mus(tmp_path / "absent.mus")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("phrase-end (5)", "", "line 5: a phrase of level 5 never ends"),
        ('"Bb2" . 4)', '"Bb2" . 1) phrase-start (4)', "line 12: a phrase of level 4 never ends"),
        (
            '"Eb3" . 2) dot 1',
            '"Eb3" . 2)) (n ("C3" . 4) phrase-end (7)',
            "line 5: in tempo, a phrase of level 6",
        ),
        ("mono-track\n(n", "verse\n(n", "line 11: the word verse starts a new track"),
        ("dyn p", "dyn sfz", "line 5: dyn sfz is not one of ppp to fff"),
        ('(("Eb4" "G4") . 8)', '("F4" . 8)', "line 6: a tie leads to other pitches"),
        ('mm 60 q "Gm"', "", "line 12: the track starts with no mm"),
    ],
    ids=range(7),
)
def test_a_doubtful_score_is_read_with_a_warning(read, old, new, message):
    with pytest.warns(ScoreWarning, match=message):
        assert read(SONG.replace(old, new)).notes


def test_a_damaged_file_is_refused_with_our_error_or_else_compiles_to_a_readable_file(read):
    chance = random.Random(3)
    words = SONG.replace("(", " ( ").replace(")", " ) ").replace("\n", " \n ").split(" ")
    odd = [
        "nil",
        "t",
        "0",
        "-1",
        "1/3",
        "1e9",
        "9" * 5000,
        ".",
        "()",
        '""',
        "#.",
        "#|",
        "\\",
        "٣",
        "²",
        "\0",
        "99",
    ]
    outcomes = set()
    for _ in range(600):
        damaged = list(words)
        for _ in range(chance.randint(1, 2)):
            damaged[chance.randrange(len(damaged))] = chance.choice(chance.choice((odd, words)))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ScoreWarning)
                piece = compile_score(read(" ".join(damaged)))
        except ScoreError:
            outcomes.add("refused")
        else:
            assert parse_pdm(format_pdm(piece)) == piece
            outcomes.add("compiled")
    assert outcomes == {"refused", "compiled"}
