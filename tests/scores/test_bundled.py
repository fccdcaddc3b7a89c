import csv
import gzip
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

import pytest

from pdmfile.reader import read_pdm
from scores import bundled
from scores.mus import read_mus

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [piece.name for piece in bundled.pieces() if piece.path.suffix == ".mus"]


def score_of(name):
    return read_mus(bundled.find(name))


def test_every_file_is_listed_once_and_found_in_any_letter_case():
    assert sorted(piece.path for piece in bundled.pieces()) == sorted(bundled.FOLDER.iterdir())
    assert len(NAMES) >= 6
    for piece in bundled.pieces():
        assert bundled.find(piece.name.upper()) == piece.path
    assert bundled.find("Träumerei") == bundled.find("Tra\u0308umerei") == bundled.find("traumerei")
    assert bundled.find("../bundled") is None


@pytest.mark.parametrize("name", NAMES)
def test_voices_and_bars_add_up_to_half_a_minute_or_more(name):
    score = score_of(name)
    assert max(note.onset_ms for note in score.notes) >= 30_000
    for bar, following in pairwise(score.bars[1:]):
        assert following.onset_q - bar.onset_q == pytest.approx(4 * bar.meter[0] / bar.meter[1])
        assert following.number == bar.number + 1
    bar_lines = [(bar.number, bar.onset_ms) for bar in score.bars]
    for voice in score.voices:
        assert [(s.bar, s.onset_ms) for s in voice.segments if s.bar is not None] == bar_lines
    ends_ms = {round(voice.segments[-1].onset_ms + voice.segments[-1].length_ms) for voice in score.voices}
    assert len(ends_ms) == 1


@pytest.mark.parametrize("name", NAMES)
def test_each_is_one_piano_with_all_that_the_rules_need(name):
    score = score_of(name)
    assert {(voice.channel, voice.program, voice.volume_db) for voice in score.voices} == {(1, 1, 0)}
    assert {phrase.level for phrase in score.phrases} == {4, 5, 6, 7}
    assert score.keys[0].onset_ms == score.chords[0].onset_ms == 0
    assert score.chords[-1].tones[0] == score.keys[0].tonic
    assert len({note.level_db for note in score.notes}) > 1
    assert any("legato" in note.marks for note in score.notes if note.melody)
    assert "model-labelled" in bundled.find(name).read_text(encoding="utf-8")


def test_the_example_pdm_holds_the_minuet():
    piece, score = read_pdm(bundled.find("example")), score_of("minuet")
    assert [note.pitch for note in piece.notes] == [note.pitch for note in score.notes]
    assert [n.time_ms for n in piece.notes] == pytest.approx([n.onset_ms for n in score.notes], abs=0.5)


def by_stroke(notes):
    """The lengths written for each onset and pitch. Voices in unison may give several."""
    lengths = defaultdict(set)
    for onset_q, pitch, length_q in notes:
        lengths[round(float(onset_q), 2), int(pitch)].add(round(float(length_q), 2))
    return lengths


def differences(name, reference):
    """(onset in quarters, pitch) of the notes that we add, leave out, and give another length."""
    ours = by_stroke((note.onset_q, note.pitch, note.length_q) for note in score_of(name).notes)
    theirs = by_stroke(reference)
    return (
        sorted(ours.keys() - theirs.keys()),
        sorted(theirs.keys() - ours.keys()),
        sorted(stroke for stroke in ours.keys() & theirs.keys() if not ours[stroke] <= theirs[stroke]),
    )


def played_notes(shared, name, beat_q):
    """Each written note that any of the pianists played."""
    with gzip.open(shared / f"data/pianists/{name}.csv.gz", "rt") as file:
        rows = {(r["onset_beat"], r["pitch"], r["offset_beat"]) for r in csv.DictReader(file)}
    return [(float(on) * beat_q, pitch, (float(off) - float(on)) * beat_q) for on, pitch, off in rows]


def test_traumerei_has_schumanns_notes(shared):
    notes, ties = [], {}
    with (shared / "data/kinderszenen/n07.notes.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            onset_q, length_q = Fraction(row["quarterbeats"]), 4 * Fraction(row["duration"])
            note = [onset_q, row["midi"], length_q]
            if row["tied"] in ("0", "-1") and (onset_q, row["midi"]) in ties:
                note = ties[onset_q, row["midi"]]
                note[2] += length_q
            else:
                notes.append(note)
            if row["tied"] in ("0", "1"):
                ties[onset_q + length_q, row["midi"]] = note
    added, left_out, altered = differences("traumerei", notes)
    assert (added, left_out) == ([(64.75, 60)], [(65, 60)])  # the grace note into bar 17
    held_graces, cut_for_an_upbeat = [(6, 46), (22, 49), (70, 46)], [(31, 72), (64, 67)]
    assert altered == sorted(held_graces + cut_for_an_upbeat)


def test_k331_has_mozarts_notes(shared):
    notes = played_notes(shared, "vienna-mozart-k331", 0.5)
    once = [(q - 24 * (q >= 48), *rest) for q, *rest in notes if q < 24 or 48 <= q < 78]
    added, left_out, altered = differences("mozart-k331", once)
    assert (added, left_out) == ([(26.83, 78), (26.92, 80)], [])  # the grace notes of bar 10
    # One makes room for them. The other is a quarter, as in bars 2 and 6, where the table has an eighth.
    assert altered == [(26.5, 78), (39, 64)]


def test_the_prelude_has_bachs_notes(shared):
    added, left_out, altered = differences("bach-prelude", played_notes(shared, "bach-prelude-854", 0.5))
    assert added == [(3, 73), (6, 71), (87, 78), (90, 76)]  # main notes, where the table spells out a trill
    ornaments = [(3, 3.5), (6, 6.5), (18, 19), (39, 39.5), (87, 87.5), (90, 90.5)]
    assert all(any(start <= q < end for start, end in ornaments) for q, _ in left_out)
    assert altered == [(64.5, 71)]  # tied into bar 12, where none of the pianists strikes it again


def test_the_minuet_has_mozarts_notes(shared):
    score = read_mus(shared / "data/dm/Mozart_KV1e.mus")
    notes = [(note.onset_q - 2, note.pitch, note.length_q) for note in score.notes]
    halves = [(0, 0), (0, 24), (24, 24), (24, 48)]  # where each starts, and how much later it is played
    repeated = [
        (q + later, *rest) for start, later in halves for q, *rest in notes if start <= q < start + 24
    ]
    added, left_out, altered = differences("minuet", repeated)
    assert (added, altered) == ([], [(21, 64), (45, 64)])  # the trill of bar 7 is a plain quarter
    assert {int(q) for q, _ in left_out} == {21, 45}
