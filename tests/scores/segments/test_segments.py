from dataclasses import replace

from scores.model import Phrase, Segment, Voice
from scores.mus import read_mus
from scores.segments import Place, segmentation
from scores.segments.pulse import pulse_of
from tests.rules.written import note, score_of, tune


def outline(segments):
    return [(segment.onset_ms, segment.length_ms, segment.pitches) for segment in segments]


def phrase_marks(segments):
    return [
        (s.onset_ms, *s.phrase_starts, *(-level for level in s.phrase_ends))
        for s in segments
        if s.phrase_starts or s.phrase_ends
    ]


def test_gaps_are_rests_and_a_held_note_is_cut_at_the_next_onset():
    found = segmentation(score_of([note(60, 500, 1000), note(64, 1000, 500), note(67, 2000, 500)]))
    assert outline(found.voices[0]) == [
        (0, 500, ()),
        (500, 500, (60,)),
        (1000, 500, (64,)),
        (1500, 500, ()),
        (2000, 500, (67,)),
    ]
    assert found.places == (Place(1, 1, 1), Place(2, 2, 1), Place(4, 4, 1))
    assert [(segment.bar, segment.beat) for segment in found.voices[0][:2]] == [(1, 0), (None, 1)]


def test_a_chord_lasts_as_long_as_its_longest_note():
    found = segmentation(score_of([note(60, 0, 1000), note(64, 0, 250, "staccato")]))
    assert outline(found.voices[0]) == [(0, 1000, (64, 60))]
    assert found.voices[0][0].marks == {"staccato"}
    assert [place.share for place in found.places] == [0.25, 1]


def test_grace_notes_and_drums_make_no_segments():
    notes = [note(60, 0, 500), note(74, 500, 0, "grace"), note(62, 500, 500), note(36, 250, 100, voice=1)]
    found = segmentation(score_of(notes, voices=(Voice(), Voice(channel=10))))
    assert outline(found.pulse) == [(0, 500, (60,)), (500, 500, (62,))]
    assert found.places == (Place(0, 0, 1), None, Place(1, 1, 0), Place(1, 1, 1))


def test_a_short_gap_is_a_rest_on_the_page_but_not_in_a_midi_file():
    notes = [note(60, 0, 450), note(62, 500, 250), note(64, 1000, 500)]
    assert [s.length_ms for s in segmentation(score_of(notes)).pulse] == [450, 50, 250, 250, 500]
    assert [s.length_ms for s in segmentation(score_of(notes, source="midi")).pulse] == [500, 250, 250, 500]


def test_a_recordings_spread_chord_is_one_instant():
    notes = [note(72, 0, 490), note(64, 12, 480), note(48, 25, 460, voice=1), note(74, 500, 500)]
    found = segmentation(score_of(notes, source="recording"))
    assert outline(found.pulse) == [(0, 500, (72, 64)), (500, 500, (74,))]


def test_midi_notes_a_tick_apart_are_one_instant():
    notes = [note(72, 0, 500), note(48, 1, 499, voice=1)]
    assert outline(segmentation(score_of(notes, source="midi")).pulse) == [(0, 500, (72,))]


def test_only_a_voice_that_drops_out_early_ends_with_a_rest():
    notes = [*tune([72, 74, 76], [500, 500, 2000]), note(60, 0, 250, voice=1), note(48, 1000, 500, voice=2)]
    found = segmentation(score_of(notes))
    assert outline(found.voices[1]) == [(0, 250, (60,)), (250, 750, ())]
    assert outline(found.pulse)[-1] == (1000, 2000, (76,))


def test_each_voice_and_the_pulse_mark_a_phrase_on_their_own_first_and_last_notes():
    notes = [*tune([72, 74, 76, 77]), note(48, 500, 500, voice=1), note(43, 1000, 1000, voice=1)]
    notes.append(note(60, 0, 2000, voice=2))
    found = segmentation(score_of(notes, phrases=(Phrase(level=5, onset_ms=0, end_ms=2000),)))
    assert phrase_marks(found.pulse) == phrase_marks(found.voices[0]) == [(0, 5), (1500, -5)]
    assert phrase_marks(found.voices[1]) == [(500, 5), (1000, -5)]
    assert phrase_marks(found.voices[2]) == []


def test_written_phrase_marks_stay_unless_the_scores_phrases_of_their_level_were_changed(tmp_path):
    c = 'n ("C4" . 4)'
    (tmp_path / "a.mus").write_text(
        f"a ({c} phrase-start (5)) ({c}) ({c} phrase-end (5)) b ({c}) ({c}) ({c})"
    )
    score = read_mus(tmp_path / "a.mus")
    motif, corrected = (Phrase(level=level, onset_ms=500, end_ms=1500) for level in (7, 5))
    added = segmentation(replace(score, phrases=(*score.phrases, motif)))
    assert added.voices[0][0].phrase_starts == {5}
    assert phrase_marks(added.voices[1]) == [(500, 7), (1000, -7)]
    assert phrase_marks(segmentation(replace(score, phrases=(corrected,))).pulse) == [(500, 5), (1000, -5)]


def test_the_pulse_copies_the_highest_note_and_runs_to_the_end_of_the_longest_voice():
    def segment(onset_ms, length_ms, *pitches, **more):
        return Segment(onset_ms=onset_ms, length_ms=length_ms, pitches=pitches, **more)

    first = [segment(0, 500, 72, bar=1, phrase_starts=frozenset({4}), tied=True), segment(500, 500, bar=2)]
    second = [segment(0, 500.001, 72, bar=7), segment(500.001, 999.999, bar=8), segment(1500, 500, 50)]
    third = [segment(0, 500, 40, phrase_starts=frozenset({6}))]
    pulse = pulse_of([first, second, third], 0.01)
    assert outline(pulse) == [(0, 500, (72,)), (500, 1000, ()), (1500, 500, (50,))]
    assert [segment.bar for segment in pulse] == [7, 2, None]
    assert (pulse[0].phrase_starts, pulse[0].tied) == ({6}, False)
