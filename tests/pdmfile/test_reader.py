import codecs
import random
import warnings
from pathlib import Path

import pytest

from pdmfile import PdmError, PdmWarning, read_pdm, values
from pdmfile.reader import parse_pdm
from pdmfile.writer import format_pdm

SAMPLES = Path(__file__).parents[1] / "samples"
DSL = "0 DSL 0.5 0 0 0 0 0 0 -1.5 0 0 0.25;\n"
SMALL = f"""0 FILETYPE pDM_score_file;
0 VERSION 1.3;
0 HEADERSTART 1;
0 SCORENAME Für Élise;
0 METER 3 8;
0 TEMPO 250000.0;
0 KEY Eb min;
0 TRACKNAME right hand 2;
0 PROGRAM 7 2;
0 VOL -3 2;
0 TRACKNAME  2;
0 TRACKDELAY 10 2;
0 HEADEREND 1;
0 BAR 1;
0 CHORD NIL (A C# E);
{DSL}0 NOTE 76 2 -2.5 250;
0 NOTE 60 2 0 250;
250 NOTE 75 2 0 250;
"""


def test_header_and_notes():
    piece = parse_pdm(SMALL)
    assert (piece.name, piece.meter, piece.unit_us, piece.key) == ("Für Élise", (3, 8), 250000, ("Eb", "min"))
    assert [(t.name, t.channel, t.program, t.volume_db, t.delay_ms) for t in piece.tracks] == [
        ("right hand", 2, 7, -3, 0),
        ("", 2, None, 0, 10),
    ]
    assert [(n.time_ms, n.pitch, n.level_db) for n in piece.notes] == [
        (0, 76, -2.5),
        (0, 60, 0),
        (250, 75, 0),
    ]
    assert piece.chords[0].words == ("NIL", "(A", "C#", "E)")


def test_a_note_without_its_own_deltas_takes_the_last_ones():
    assert {note.dsl[7] for note in parse_pdm(SMALL).notes} == {-1.5}


def test_a_bare_excerpt_keeps_its_first_wait():
    piece = parse_pdm("700 BAR 9; 0 NOTE 62 1 0 300")
    assert (piece.bars[0].time_ms, piece.notes[0].time_ms, piece.tracks) == (700, 700, ())


def test_a_later_program_is_a_program_change():
    assert parse_pdm("0 NOTE 60 1 0 9; 50 PROGRAM 41 2;").midi[0].data == bytes((0xC1, 40))


def test_an_unknown_keyword_is_kept_with_one_warning():
    with pytest.warns(PdmWarning, match=r"line 2: 'VIBRATO'") as caught:
        piece = parse_pdm("0 NOTE 60 1 0 9;\n5 VIBRATO 3 wide;\n5 VIBRATO 4;")
    assert len(caught) == 1
    assert "5 VIBRATO 3 wide;\n5 VIBRATO 4;" in format_pdm(piece)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + SMALL.encode(),
        SMALL.encode("utf-16"),
        SMALL.encode("utf-16-be"),
        SMALL.encode("utf-32"),
        SMALL.encode("latin-1"),
        SMALL.replace("\n", "\r").encode(),
        SMALL.replace("\n", "\r\n\r\n").encode(),
        SMALL.replace("NOTE", "note").replace("Eb min", "EB MIN").encode(),
        SMALL.replace(" 0 ", "\n0\t").rstrip(";\n").encode(),
    ],
)
def test_files_as_editors_save_them(tmp_path, data):
    (tmp_path / "a.pdm").write_bytes(data)
    assert read_pdm(tmp_path / "a.pdm") == parse_pdm(SMALL)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0 NOTE 128 1 0 9;", "the pitch is '128', but must be from 0 to 127"),
        ("0 NOTE 60 0 0 9;", "the channel is '0'"),
        ("0 NOTE 60.5 1 0 9;", "whole number"),
        ("0 NOTE 60 1 nan 9;", "the level is 'nan', which is not a finite number"),
        ("0 NOTE 60 1 0 inf;", "the length is 'inf'"),
        ("0 NOTE 60 1 -2,5 9;", "write decimals with a point"),
        ("-5 NOTE 60 1 0 9;", "the wait is '-5'"),
        ("0 NOTE 60 1 0 9\n0 NOTE 60 1 0 9;", "is a semicolon missing"),
        ("0 SCORENAME Air\n0 NOTE 60 1 0 9;", "is a semicolon missing"),
        ("0 DT 1 2 3;", "DT: takes 14 values, but has 3"),
        ("0 DART 0 0 x 0 0;", "column 3 is 'x'"),
        ("0 XDSL 1;", "takes 0 values"),
        ("0 MIDI 144 60 64;", "status byte"),
        ("0 AGOGIC 3;", "newer Agogic"),
        ("86400000 BAR 1; 1 BAR 2;", "limit of 24 hours"),
    ],
)
def test_bad_input_gets_its_file_line_and_cause(tmp_path, line, cause):
    (tmp_path / "bad.pdm").write_text(f"0 BAR 1;\n\n{line}")
    with pytest.raises(PdmError, match=r"bad\.pdm, line 3: ") as caught:
        read_pdm(tmp_path / "bad.pdm")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "no NOTE"), (b"MThd\0\0\0\6" * 9, "text"), (None, "cannot be read")]
)
def test_what_is_no_score_is_refused(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "a.pdm").write_bytes(data)
    with pytest.raises(PdmError, match=cause):
        read_pdm(tmp_path / "a.pdm")


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "huge.pdm").open("wb") as file:
        file.truncate(2**28)
    with pytest.raises(PdmError, match="limit of 128 MB"):
        read_pdm(tmp_path / "huge.pdm")
    monkeypatch.setattr(values, "MAX_NOTES", 2)
    with pytest.raises(PdmError, match="limit of 2 notes"):
        parse_pdm(SMALL)


def test_the_first_version_of_our_keywords_opens():
    piece = read_pdm(SAMPLES / "piece-v1.pdm")
    first = piece.notes[0]
    assert (first.id, first.voice, first.melody, first.ioi_ms, first.marks) == (
        "n 1",
        0,
        True,
        500,
        {"legato", "accent"},
    )
    assert (piece.dsl_columns[11:], first.dsl[11:], first.dart[5:]) == (("voicing",), (1.5,), (-20,))
    assert piece.tempo_deltas[0].dt[14:] == (-0.1,)
    assert (piece.name, piece.tempos[0].words, piece.meters[0].beats) == ("Air; or, $5", "Allegro vivo", 2)
    assert [(p.value, p.automatic) for p in piece.pedals] == [(127, False), (0, True)]
    assert (piece.phrases[0].level, piece.midi[0].data) == (5, bytes((176, 11, 90)))


def test_fuzzed_files_fail_only_with_our_error():
    rng = random.Random(1)
    words = (SAMPLES / "piece-v1.pdm").read_text(encoding="utf-8").replace(";", " ;").split(" ")
    junk = [
        "",
        ";",
        "\\",
        "nan",
        "1e999",
        "-1",
        "9" * 5000,
        "\\x{d800}",
        "²",
        "XDT",
        "COLUMNS",
        "NOTEINFO",
        "KEY",
        "0",
    ]
    refused = 0
    for _ in range(1500):
        mutant = list(words)
        for _ in range(rng.randint(1, 3)):
            mutant[rng.randrange(len(mutant))] = rng.choice(rng.choice((junk, words)))
        with warnings.catch_warnings(action="ignore"):
            try:
                format_pdm(parse_pdm(" ".join(mutant))).encode()
            except PdmError:
                refused += 1
    assert 0 < refused < 1500


def test_every_director_musices_file(shared):
    paths = sorted((shared / "data" / "dm").glob("*.pdm"))
    assert len(paths) == 16
    for path in paths:
        with warnings.catch_warnings(action="error"):
            piece = read_pdm(path)
        assert len(piece.notes) == path.read_bytes().count(b" NOTE ")
        assert parse_pdm(text := format_pdm(piece)) == piece
        assert "AGOGIC" not in text


@pytest.mark.parametrize("data", [(160, 60, 9), (176, 7, 9), (192, 9), (208, 9), (224, 0, 64)])
def test_each_channel_message_has_its_own_length(data):
    words = " ".join(map(str, data))
    assert parse_pdm(f"0 MIDI {words}; 0 NOTE 60 1 0 500;").midi[0].data == bytes(data)
    with pytest.raises(PdmError, match=f"takes {len(data)} values"):
        parse_pdm(f"0 MIDI {words} 1; 0 NOTE 60 1 0 500;")
