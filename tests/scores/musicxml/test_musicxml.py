"""Notes, parts, bars and marks of MusicXML."""

import pytest

from scores.errors import ScoreWarning
from tests.scores.writing import (
    back,
    direction,
    dynamic,
    key,
    meter,
    musicxml,
    note,
    notes,
    read,
    read_bars,
    timing,
    words,
)

TIE = '<tied type="start"/>'


def test_notes_keep_their_ids_and_go_by_voice_from_the_top(tmp_path):
    upper = note("C5", 2, id="a") + note("+E5", 2, id="b") + note("r") + note("F#4")
    score = read_bars(tmp_path, upper + back(4) + note("Bb2", 4, voice=5, staff=2, id="c"))
    assert [(n.id, n.pitch, n.voice, n.onset_ms, n.length_ms) for n in score.notes] == [
        ("b", 76, 0, 0, 2000),
        ("a", 72, 0, 0, 2000),
        ("c", 46, 1, 0, 4000),
        ("", 66, 0, 3000, 1000),
    ]
    assert [(v.staff, v.channel, v.program) for v in score.voices] == [(1, 1, 1), (2, 1, 1)]


def test_a_chord_keeps_its_own_lengths_and_survives_a_sign_inside_it(tmp_path):
    score = read_bars(tmp_path, note("C4", 2) + dynamic("p") + note("+E4", 1) + note("G4", 2))
    assert timing(score) == [(64, 0, 1), (60, 0, 2), (67, 2, 2)]


def test_one_voice_number_on_two_staves_at_once_is_two_voices(tmp_path):
    assert len(read_bars(tmp_path, note("C5", 4) + back(4) + note("C3", 4, staff=2)).voices) == 2
    assert len(read_bars(tmp_path, note("C5", 2) + note("C3", 2, staff=2)).voices) == 1


def test_tuplets_and_a_change_of_divisions(tmp_path):
    finer = "<attributes><divisions>24</divisions></attributes>"
    score = read_bars(tmp_path, notes("C4 D4 E4", 1 / 3) + finer + note("F4", 6))
    assert timing(score) == [(60, 0, 0.3333), (62, 0.3333, 0.3333), (64, 0.6667, 0.3333), (65, 1, 3)]


def test_rounded_tuplets_do_not_shift_what_follows(tmp_path):
    sevens = "<attributes><divisions>480</divisions></attributes>" + notes("C4 " * 7, 69 / 12)
    score = read_bars(tmp_path, meter(1, 4) + sevens, note("D4", 40))
    assert score.notes[-1].onset_q == 1


def test_ties_join_across_bars_under_the_first_id(tmp_path):
    staccato = "<articulations><staccato/></articulations>"
    bars = (
        note("C4", 4, marks=TIE, id="a"),
        note("C4", 4, marks=TIE),
        note("C4", 1, marks=staccato) + note("C4", 3),
    )
    score = read_bars(tmp_path, *bars)
    assert timing(score) == [(60, 0, 9), (60, 9, 3)]
    assert (score.notes[0].id, score.notes[0].marks) == ("a", {"staccato"})


def test_a_tie_may_change_voice_or_lead_nowhere(tmp_path):
    assert timing(read_bars(tmp_path, note("C4", 4, marks=TIE), note("C4", 4, voice=2))) == [(60, 0, 8)]
    loose = note("C4", 1, marks=TIE) + note("D4") + note("C4", 2)
    assert timing(read_bars(tmp_path, loose)) == [(60, 0, 1), (62, 1, 1), (60, 2, 2)]


def test_a_tie_needs_its_end_in_a_file_that_marks_them(tmp_path):
    bar = note("C4", marks=TIE) + note("C4", marks='<tied type="stop"/>') + note("C4", marks=TIE) + note("C4")
    assert timing(read_bars(tmp_path, bar)) == [(60, 0, 2), (60, 2, 1), (60, 3, 1)]


def test_a_pickup_and_changes_of_meter(tmp_path):
    score = read_bars(
        tmp_path, meter(3, 4) + note("G4"), note("C5", 3), meter("3+2", 8) + note("D5", 2.5), ""
    )
    assert [(b.number, b.onset_q, b.length_q, b.meter, b.skipped_q) for b in score.bars] == [
        (0, 0, 1, (3, 4), 2),
        (2, 1, 3, (3, 4), 0),
        (3, 4, 2.5, (5, 8), 0),
        (4, 6.5, 2.5, (5, 8), 0),
    ]


def test_parts_stay_together_when_one_has_a_short_bar(tmp_path):
    score = read(tmp_path, musicxml([note("C5", 1), note("D5", 4)], [note("C3", 4), note("D3", 4)]))
    assert [n.onset_q for n in score.notes] == [0, 0, 4, 4]


def test_instruments_transpose_and_take_a_channel_each(tmp_path):
    in_b_flat = "<attributes><key><fifths>2</fifths></key><transpose><diatonic>-1</diatonic>"
    in_b_flat += "<chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>"
    snare = '<note><unpitched/><duration>48</duration><instrument id="s"/></note>'
    entries = [
        "<part-name>Bass Clarinet</part-name>",
        '<part-name>Kit</part-name><midi-instrument id="s">'
        "<midi-unpitched>41</midi-unpitched></midi-instrument>",
        "<part-name>Alto</part-name><midi-instrument><midi-program>53</midi-program></midi-instrument>",
    ]
    sung = note("A4", 4, after="<lyric><text>la</text></lyric>")
    score = read(tmp_path, musicxml([in_b_flat + note("D5", 4)], [snare], [sung], entries=entries))
    assert [n.pitch for n in score.notes] == [60, 40, 69]
    assert [(v.channel, v.program, v.sung) for v in score.voices] == [
        (1, 72, False),
        (10, None, False),
        (2, 53, True),
    ]
    assert score.signatures == ((0, 0),)


def test_an_orchestra_shares_channels_by_program(tmp_path):
    entries = [
        f"<midi-instrument><midi-program>{41 + n % 3}</midi-program></midi-instrument>" for n in range(20)
    ]
    score = read(tmp_path, musicxml(*[[note("C4", 4)]] * 20, entries=entries))
    assert {(v.channel, v.program) for v in score.voices} == {(1, 41), (2, 42), (3, 43)}


def test_a_timewise_score(tmp_path):
    bar = '<measure><part id="a"><attributes><divisions>12</divisions></attributes>{}</part></measure>'
    text = f"<score-timewise>{bar.format(note('C4', 4))}{bar.format(note('D4', 4))}</score-timewise>"
    assert timing(read(tmp_path, text)) == [(60, 0, 4), (62, 4, 4)]


def test_slurs_mark_their_own_voice(tmp_path):
    start, stop = '<slur type="start"/>', '<slur type="stop"/>'
    tune = note("C5", marks=start) + note("D5") + note("E5", marks=start + stop) + note("F5", marks=stop)
    score = read_bars(tmp_path, tune + back(4) + note("C3", 4, voice=2))
    assert [n.marks for n in score.notes if n.voice == 0] == [
        {"legato", "slur-start"},
        {"legato"},
        {"legato", "slur-end", "slur-start"},
        {"slur-end"},
    ]
    assert not score.notes[1].marks


@pytest.mark.parametrize(
    ("printed", "mark"),
    [
        ("<staccato/>", "staccato"),
        ("<staccatissimo/>", "staccatissimo"),
        ("<tenuto/>", "tenuto"),
        ("<staccato/><tenuto/>", "portato"),
        ("<accent/>", "accent"),
        ("<strong-accent/>", "marcato"),
        ("<breath-mark/>", "breath"),
        ("<caesura/>", "caesura"),
    ],
)
def test_an_articulation_holds_for_its_whole_chord(tmp_path, printed, mark):
    score = read_bars(
        tmp_path, note("C4", marks=f"<articulations>{printed}</articulations>") + notes("+E4 G4")
    )
    assert [n.marks for n in score.notes] == [{mark}, {mark}, set()]


def directions(score):
    return [(d.kind, d.onset_ms, d.end_ms, d.text) for d in score.directions]


def test_dynamics_and_hairpins_leave_the_levels_alone(tmp_path):
    swell = dynamic("p") + direction('<wedge type="crescendo"/>') + notes("C4 D4")
    fade = direction('<wedge type="diminuendo"/>') + direction('<wedge type="stop"/>') + dynamic("sfz")
    score = read_bars(tmp_path, swell + fade + notes("E4 F4") + direction('<wedge type="stop"/>'))
    assert directions(score) == [
        ("dynamic", 0, None, "p"),
        ("crescendo", 0, 2000, ""),
        ("dynamic", 2000, None, "sfz"),
        ("diminuendo", 2000, 4000, ""),
    ]
    assert [("sforzando" in n.marks, n.level_db) for n in score.notes] == [(0, 0), (0, 0), (1, 0), (0, 0)]


def test_words_become_directions(tmp_path):
    dashed = words("dim. e rit.") + direction('<dashes type="start"/>') + notes("C4 D4")
    rest = direction('<dashes type="stop"/>') + words("a tempo") + note("E4") + words("pp dolce") + words("3")
    score = read_bars(tmp_path, dashed + rest + note("F4"))
    assert directions(score) == [
        ("ritardando", 0, 2000, "dim. e rit."),
        ("diminuendo", 0, 2000, "dim. e rit."),
        ("a-tempo", 2000, None, "a tempo"),
        ("dynamic", 3000, None, "pp"),
        ("words", 3000, None, "pp dolce"),
    ]
    assert score.notes[-1].onset_ms == 3000


def test_fermatas_in_two_voices_are_one_pause_and_may_be_on_a_rest(tmp_path):
    held = (
        note("C5", 2)
        + note("D5", 2, marks="<fermata/>")
        + back(4)
        + note("C3", 4, voice=2, marks="<fermata/>")
    )
    score = read_bars(tmp_path, held, note("r", 4, marks="<fermata/>"))
    assert directions(score) == [("fermata", 2000, 4000, ""), ("fermata", 4000, 8000, "")]
    assert ["fermata" in n.marks for n in score.notes] == [False, True, True]


def test_pedal_marks_change_and_never_stay_down(tmp_path):
    def pedal(action):
        return direction(f'<pedal type="{action}"/>') + note("C4")

    score = read_bars(tmp_path, "".join(map(pedal, ("start", "change", "stop", "start"))), pedal("start"))
    assert [(p.onset_ms / 1000, p.value) for p in score.pedals] == [
        *[(0, 127), (1, 0), (1, 127), (2, 0), (3, 127)],
        *[(4, 0), (4, 127), (5, 0)],
    ]


@pytest.mark.filterwarnings("ignore:.*chord symbols guide")
def test_chord_symbols_and_key_signatures(tmp_path):
    def symbol(step, alter, kind):
        root = f"<root><root-step>{step}</root-step><root-alter>{alter}</root-alter></root>"
        return f"<harmony>{root}<kind>{kind}</kind></harmony>" + note("C4", 4)

    score = read_bars(tmp_path, key(-2) + symbol("B", -1, "dominant"), key(3) + symbol("F", 1, "minor"))
    assert [(c.onset_ms, c.tones) for c in score.chords] == [
        (0, ("Bb", "D", "F", "Ab")),
        (4000, ("F#", "A", "C#")),
    ]
    assert score.signatures == ((0, -2), (4000, 3))


def test_rests_alone_are_a_silent_score(tmp_path):
    with pytest.warns(ScoreWarning, match="only rests"):
        assert read_bars(tmp_path, note("r", 4)).notes == ()


def test_a_note_above_midi_is_brought_down(tmp_path):
    with pytest.warns(ScoreWarning, match="bar 1.*range"):
        assert read_bars(tmp_path, note("B9", 4)).notes[0].pitch == 119
