import csv
import gzip
import math
from dataclasses import replace
from random import Random

import pytest

from pdmfile.piece import Bar, Note, Piece, TempoDeltas
from pdmfile.writer import format_pdm
from rules.loading import load_piece
from rules.training.alignment import aligner
from rules.training.alignment.aligner import align, align_recording
from scores.errors import ScoreError
from scores.midi.played import PlayedNote
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform, write_performance

BAR_MS = 2000.0
TWICE_EACH = [*range(1, 5), *range(1, 5), *range(5, 9), *range(5, 9)]


def piece_of(numbers, seed=0):
    """Eight quavers over two chords in each bar. A bar's number decides its notes."""
    notes = []
    for at, number in enumerate(numbers):
        chance = Random(f"{seed} {number}")
        for quaver in range(8):
            pitches = [chance.randrange(64, 80), *chance.sample(range(40, 60), 2 * (quaver % 4 == 0))]
            notes += [
                Note(time_ms=at * BAR_MS + 250 * quaver, pitch=p, length_ms=240, id=f"{number}.{quaver}.{p}")
                for p in pitches
            ]
    bars = tuple(Bar(at * BAR_MS, number) for at, number in enumerate(numbers))
    rows = tuple(TempoDeltas(bar.time_ms, (bar.number / 100,) + (0.0,) * 13) for bar in bars)
    return Piece(notes=tuple(notes), bars=bars, tempo_deltas=rows)


def playing(piece, pace=1.0):
    """With a rubato from half to twice the tempo, and chords a little spread."""
    chance, played = Random(1), []
    for note in piece.notes:
        onset_ms = pace * (note.time_ms + 600 * math.sin(note.time_ms / 1000)) + chance.uniform(0, 20 * pace)
        played.append(PlayedNote(onset_ms, onset_ms + 100 * pace, note.pitch, 64, 1))
    return played


def truth(piece, played):
    return [(note.id, stroke) for note, stroke in zip(piece.notes, played, strict=True)]


def found(alignment):
    return [(note.id, stroke) for note, stroke in alignment.pairs]


def recorded(piece, path):
    write_performance(perform(piece, load_instrument("generic")), path)
    return path


@pytest.mark.parametrize("pace", [0.2, 1, 6])
def test_every_note_is_paired_at_any_tempo(pace):
    piece = piece_of(range(1, 17))
    played = playing(piece, pace)
    alignment = align(piece, played[::-1])
    assert found(alignment) == truth(piece, played)
    assert (alignment.agreement, alignment.leaps, alignment.repeats_left_out) == (1, 0, 0)


def test_wrong_missing_and_extra_notes_are_told_apart():
    piece = piece_of(range(1, 9))
    played = playing(piece)
    wrong, extra = replace(played[20], pitch=90), replace(played[50], pitch=30)
    alignment = align(piece, [*played[:20], wrong, *played[21:40], *played[44:], extra])
    assert [note.id for note in alignment.missing] == [piece.notes[at].id for at in (20, 40, 41, 42, 43)]
    assert alignment.extra == [wrong, extra]
    assert set(found(alignment)) < set(truth(piece, played))


def test_a_trill_played_otherwise_misleads_nothing():
    plain = piece_of(range(1, 9))
    main, played = plain.notes[30], playing(plain)
    strokes = [
        replace(
            main,
            time_ms=main.time_ms + 60 * n,
            pitch=main.pitch + n % 2,
            id="",
            marks=frozenset({"ornament"}),
        )
        for n in (1, 2, 3)
    ]
    piece = replace(plain, notes=tuple(sorted((*plain.notes, *strokes), key=lambda note: note.time_ms)))
    alignment = align(piece, played)
    assert not alignment.missing
    assert found(alignment) == truth(plain, played)


@pytest.mark.parametrize(
    ("route", "left_out"),
    [
        (TWICE_EACH, 0),
        ([*range(1, 9)], 2),
        ([*range(1, 5), *range(1, 9)], 1),
        ([*range(1, 9), *range(5, 9)], 1),
    ],
)
def test_any_of_the_repeats_may_be_left_out(route, left_out):
    wanted = piece_of(route)
    whole, played = piece_of(TWICE_EACH), playing(wanted)
    alignment = align(whole, played)
    assert found(alignment) == truth(wanted, played)
    assert (alignment.piece.bars, alignment.piece.tempo_deltas) == (wanted.bars, wanted.tempo_deltas)
    assert [note.time_ms for note in alignment.piece.notes] == [note.time_ms for note in wanted.notes]
    assert [whole.notes[at].id for at in alignment.sources] == [note.id for note in wanted.notes]
    assert (alignment.repeats_left_out, alignment.leaps) == (left_out, 0)


def test_a_repeat_left_out_takes_the_second_ending():
    route = [1, 2, 3, 5, 6, 7]
    alignment = align(piece_of([1, 2, 3, 4, *route]), playing(piece_of(route)))
    assert [bar.number for bar in alignment.piece.bars] == route
    assert alignment.agreement == 1


@pytest.mark.parametrize(
    ("route", "leaps"),
    [(range(5, 11), 0), ([*range(1, 9), *range(3, 25)], 1), ([*range(1, 7), *range(18, 25)], 1)],
    ids=["excerpt", "restart", "cut"],
)
def test_a_player_may_take_a_way_that_the_score_does_not_show(route, leaps):
    wanted = piece_of(route)
    played = playing(wanted)
    alignment = align(piece_of(range(1, 25)), played)
    assert found(alignment) == truth(wanted, played)
    assert (alignment.leaps, alignment.missing) == (leaps, [])


def test_a_unison_shares_its_stroke_unless_each_voice_has_its_own():
    plain = piece_of([1, 2])
    piece = replace(plain, notes=(replace(plain.notes[0], channel=2), *plain.notes))
    played = playing(plain)
    one, other = align(piece, played).strokes[:2]
    assert one == other is not None
    both = align(piece, [*played, replace(played[0], channel=2, onset_ms=played[0].onset_ms + 9)])
    assert [stroke.channel for _, stroke in both.pairs[:2]] == [2, 1]


def test_the_melody_alone_is_the_same_piece():
    piece = load_piece("chorale")
    tune = playing(replace(piece, notes=tuple(note for note in piece.notes if note.melody)))
    alignment = align(piece, tune)
    assert alignment.agreement < 0.6
    assert alignment.is_same_piece
    assert not align(load_piece("example"), tune).is_same_piece


def test_nothing_to_pair_is_no_fault():
    assert align(piece_of([1]), []).agreement == 0
    assert align(Piece(), playing(piece_of([1]))).agreement == 0


def test_another_piece_is_refused_as_such(tmp_path):
    score = tmp_path / "one.pdm"
    score.write_text(format_pdm(piece_of(range(1, 9))))
    assert align_recording(score, recorded(piece_of(range(1, 9)), tmp_path / "one.mid")).agreement == 1
    with pytest.raises(
        ScoreError, match=r"other\.mid: seems to be a recording of another piece than .*one\.pdm"
    ):
        align_recording(score, recorded(piece_of(range(1, 9), seed=1), tmp_path / "other.mid"))


def test_too_few_notes_and_too_many_are_refused(tmp_path, monkeypatch):
    piece = piece_of(range(1, 9))
    with pytest.raises(ScoreError, match="holds 3 notes"):
        align_recording("minuet", recorded(replace(piece, notes=piece.notes[:3]), tmp_path / "few.mid"))
    monkeypatch.setattr(aligner, "MAX_CELLS", 100)
    with pytest.raises(ScoreError, match=r"long\.mid: too long"):
        align_recording("example", recorded(piece, tmp_path / "long.mid"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["vienna-chopin-op10-3", "vienna-mozart-k331"])
def test_pianists_are_paired_as_the_corpus_pairs_them(shared, name):
    with gzip.open(shared / f"data/pianists/{name}.csv.gz", "rt") as file:
        rows = list(csv.DictReader(file))
    for pianist in "123":
        recording = shared / f"data/midi/{name}.pianist-{pianist}.mid"
        alignment = align_recording(shared / f"data/pianists/{name}.musicxml", recording)
        onsets_ms = {note.id: stroke.onset_ms for note, stroke in alignment.pairs}
        own = [row for row in rows if row["pianist"] == pianist]
        right = sum(abs(onsets_ms.get(row["id"], -99) - float(row["onset_ms"])) < 3 for row in own)
        assert right >= 0.97 * len(own) > 400
