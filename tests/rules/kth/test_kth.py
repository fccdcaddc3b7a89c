"""Each rule on a few notes, against values worked out from its formula."""

from math import sqrt

import pytest
from pytest import approx

from rules.compiling.formulas import context_of
from rules.kth.harmony import chord_charge
from rules.kth.punctuation import comma_weights
from scores.model import Bar, Chord, Key, Phrase
from scores.mus import read_mus
from tests.rules.written import score_of, tune

C_MAJOR = (Key(onset_ms=0, tonic="C", mode="maj"),)


def deltas(rule, notes, **more):
    return context_of(score_of(notes, **more)).deltas(rule)


def rates(nominal_ms, performed_ms):
    stretch = sum(performed_ms) / sum(nominal_ms)
    return approx([n * stretch / d - 1 for n, d in zip(nominal_ms, performed_ms, strict=True)], abs=1e-5)


def centred(levels_db):
    return approx([db - sum(levels_db) / len(levels_db) for db in levels_db])


def chords(*marks):
    return tuple(Chord(onset_ms=onset_ms, tones=tuple(tones.split())) for onset_ms, tones in marks)


def phrases(end_ms, *levels):
    return tuple(Phrase(level=level, onset_ms=0, end_ms=end_ms) for level in levels)


@pytest.mark.parametrize(
    ("level", "ending", "shape", "last"),
    [
        (4, (), [0.5, 0.5 * (9 / 14) ** 2, 0.5 * (2 / 7) ** 2, (1 / 6) ** 2, 1], 1),
        (5, (), [0.5, 0.125, 0, 0.25, 1], 1),
        (5, (4,), [0.5, 0.125, 0, 0.325, 1.3], 1),
        (5, (3, 4), [0.5, 0.125, 0, 0.25, 1], 1),
        (6, (5,), [0.5, 0.125, 0, 0.25, 1], 0.2),
        (7, (), [0.5, 0.125, 0, 0.25, 1], 0.2),
    ],
)
def test_phrase_arch(level, ending, shape, last):
    found = deltas(f"phrase-arch-{level}", tune([60] * 5), phrases=phrases(2500, level, *ending))
    assert found.level_db == centred([-2 * s for s in shape])
    assert found.tempo == rates([500] * 5, [500 + 100 * s for s in [*shape[:-1], last * shape[-1]]])


@pytest.mark.parametrize(("level", "ending", "end"), [(4, (), 1), (5, (4,), 1.5), (6, (4, 5), 2)])
def test_phrase_ritardando_takes_the_last_2500_ms(level, ending, end):
    found = deltas(f"phrase-ritardando-{level}", tune([60] * 5, 1000), phrases=phrases(5000, level, *ending))
    shape = [0, 0, end * 0.2**3.5, end * 0.6**3.5, end]
    assert found.level_db == centred([-2 * s for s in shape])
    assert found.tempo == rates([1000] * 5, [1000 + 200 * s for s in shape])


def test_the_later_of_two_phrases_sets_the_note_that_they_share(tmp_path):
    marks = ["phrase-start (6)", "", "phrase-end (6) phrase-start (6)", "", "phrase-end (6)"]
    (tmp_path / "a.mus").write_text("v1 " + "".join(f'(n ("C4" . 4) {mark})' for mark in marks))
    found = context_of(read_mus(tmp_path / "a.mus")).deltas("phrase-arch-6")
    assert found.tempo == rates([500] * 5, [550, 500, 550, 500, 520])


def test_final_ritardando_integrates_the_runners_tempo():
    def braked_ms(x0, x1, steps=20_000):
        places = (x0 + (x1 - x0) * (step + 0.5) / steps for step in range(steps))
        return 1500 * (x1 - x0) / steps * sum((1 - 63 / 64 * x) ** (-1 / 3) for x in places)

    slowed = [braked_ms(0, 1 / 3), braked_ms(1 / 3, 2 / 3), braked_ms(2 / 3, 1)]
    assert deltas("final-ritardando", tune([60] * 5)).tempo == rates(
        [500] * 5, [500, *slowed, 1.25 * slowed[-1]]
    )
    long_end = [500] * 4 + [2000]
    assert deltas("final-ritardando", tune([60] * 5, long_end)).tempo == rates(long_end, [500, *slowed, 2000])
    assert deltas("final-ritardando", tune([60])).tempo == [0]


def test_high_loud_gives_3_db_an_octave():
    assert deltas("high-loud", tune([48, None, 60, 72])).level_db == [-3, 0, 3]


def test_melodic_charge_starts_with_the_first_chord():
    found = deltas("melodic-charge", tune([66, 62, 68, 69], 600), chords=chords((600, "D F# A")))
    assert found.level_db == centred([0, 0, 1.2, 0.2])
    assert found.tempo == rates([600] * 4, [600, 600, 624, 604])


def test_melodic_charge_lifts_the_neighbours_of_a_peak_in_a_run():
    found = deltas("melodic-charge", tune([60, 61, 67], 250), chords=chords((0, "C E G")))
    assert found.level_db == centred([1, 1.3, 1])


@pytest.mark.parametrize(
    ("tones", "charge"),
    [
        ("C E G", 0),
        ("C Eb G", 0.3),
        ("F# A# C#", 7.5),
        ("A C E", 1.5),
        ("B D F", 5),
        ("G B D F", 2),
        ("C G", 0),
    ],
)
def test_a_chords_charge(tones, charge):
    (chord,) = context_of(score_of(tune([60]), keys=C_MAJOR, chords=chords((0, tones)))).harmony
    assert chord_charge(chord) == approx(charge)


def test_harmonic_charge_rises_late_and_falls_at_once():
    marks = chords((0, "C E G"), (2400, "D F# A"), (3600, "C E G"))
    found = deltas("harmonic-charge", tune([60] * 7, 600), keys=C_MAJOR, chords=marks)
    h = [0, 0, 1, 2, 3, 1.5, 0]
    assert found.level_db == centred(h)
    added_ms = [0, 0, 0, 0, 20, 4, 0]
    assert found.tempo == rates([600] * 7, [600 * sqrt(1 + 0.018 * h[i]) + added_ms[i] for i in range(7)])
    assert not any(deltas("harmonic-charge", tune([60] * 7, 600), chords=marks).level_db)


def test_harmonic_charge_is_kept_after_a_long_note():
    marks = chords((0, "C E G"), (2000, "D F# A"))
    found = deltas("harmonic-charge", tune([60] * 3, 2000), keys=C_MAJOR, chords=marks)
    assert found.level_db == centred([0, 3, 3])


def test_duration_contrast():
    lengths_ms, c = [20, 115, 200, 300, 500, 700], [0, -5.5, -11, -9, -3.5, 0]
    found = deltas("duration-contrast", tune([60] * 6, lengths_ms))
    assert found.level_db == centred([0.075 * value for value in c])
    assert found.tempo == rates(lengths_ms, [n + 1.5 * value for n, value in zip(lengths_ms, c, strict=True)])


def test_double_duration_evens_a_pair_that_duration_contrast_leaves_alone():
    notes = tune([60] * 3, [400, 200, 400])
    assert deltas("double-duration", notes).tempo == rates([400, 200, 400], [376, 224, 400])
    assert deltas("duration-contrast", notes).level_db == centred([0, 0, -0.525])
    assert not any(deltas("double-duration", tune([60] * 3, [400, 200, 200])).tempo)
    assert not any(deltas("double-duration", tune([60] * 3, [2000, 1000, 2000])).tempo)


def test_inegales_swings_off_beats_that_have_room():
    lengths_ms = [250, 250, 250, 100, 150, 150, 100, 250]
    assert deltas("inegales", tune([60] * 8, lengths_ms)).tempo == rates(
        lengths_ms, [305, 195, *lengths_ms[2:]]
    )
    assert not any(deltas("inegales", tune([60] * 6, 125), meter=(6, 8)).tempo)


def test_inegales_counts_from_the_bar_line_before_a_pickup():
    pickup = Bar(number=0, onset_ms=0, onset_q=0, length_q=1.5, meter=(4, 4), skipped_q=2.5)
    assert deltas("inegales", tune([60] * 3, 250), bars=(pickup,)).tempo == rates([250] * 3, [250, 305, 195])


def test_repetition():
    assert deltas("repetition", tune([60, 60, None, 60, 62])).length_ms == [-35, 0, 0, 0]


def test_legato_overlaps_a_change_of_pitch_and_never_turns_into_a_gap():
    notes = tune([60, 62, 62, 64, 65], [500, 500, 2000, 500, 500], dict.fromkeys(range(3), "legato"))
    assert deltas("legato", notes).length_ms == approx([58.59, 0, 0, 0, 0])


def test_staccato():
    notes = tune([60, 62, 64], 200, {0: "staccato", 2: "staccatissimo"})
    assert deltas("staccato", notes).length_ms == approx([-133, 0, -133])


def test_overall_articulation_spares_quick_notes_and_the_last():
    notes = tune([60, 62, None, 64], [100, 400, 400, 400])
    assert deltas("overall-articulation", notes).length_ms == [0, -100, 0]


def test_duration_contrast_articulation_spares_slurred_staccato_and_repeated_notes():
    marks = {3: "legato", 4: "slur-end", 5: "staccato"}
    notes = tune([60, 62, 64, 65, 67, 69, 71, 71], [115, 400, 600, 200, 200, 200, 200, 200], marks)
    assert deltas("duration-contrast-articulation", notes).length_ms == [-8.25, -10.5, 0, 0, 0, 0, 0, -16.5]


def test_a_tied_note_has_its_first_level_and_its_last_gap(tmp_path):
    (tmp_path / "a.mus").write_text('v1 (n ("C4" . 2) tie t q "C") (n ("C4" . 8) q "F") (n ("C4" . 4))')
    context = context_of(read_mus(tmp_path / "a.mus"))
    assert context.deltas("melodic-charge").level_db == approx([-0.4 / 3, 0.2 / 3])
    assert context.deltas("overall-articulation").length_ms == [-62.5, 0]
    assert context.deltas("repetition").length_ms == [-35, 0]


def test_punctuation_puts_a_comma_after_a_long_note():
    lengths_ms = [200, 200, 400, 200, 200, 200]
    found = deltas("punctuation", tune([60, 62, 64, 65, 67, 69], lengths_ms))
    assert found.length_ms == [0, 0, -40, 0, 0, 0]
    assert found.tempo == rates(lengths_ms, [200, 200, 418, 200, 200, 200])


@pytest.mark.parametrize(
    ("pitches", "lengths_ms", "expected"),
    [
        pytest.param([60, None, 62], 200, {0: 10}, id="before a rest"),
        pytest.param([64, 62, 60, 72, 71, 69], 200, {2: 20}, id="a leap against the line"),
        pytest.param([64, 62, 60, 72, 74, 76], 200, {2: 18}, id="a leap between steps"),
        pytest.param([60, 62, 64, 52, 50, 48], 500, {2: 9}, id="a slower leap, mirrored"),
        pytest.param([56, 58, 60, 72, 71, 69], 200, {2: 8}, id="a leap at the top of a rise"),
        pytest.param([56, 58, 60, 72, 74, 76], 200, {2: 6}, id="a leap within a rise"),
        pytest.param(
            [60, 62, 64, 65, 67], [200, 200, 400, 200, 200], {2: 13.65 * 0.78}, id="longest of five"
        ),
        pytest.param([60, 62, 64, 65], [300, 200, 400, 400], {0: 6}, id="long first, before a short note"),
        pytest.param([60, 62, 64, 65], [400, 400, 200, 200], {1: 1.5}, id="before a run"),
        pytest.param([60, 60, None, 62], [400, 200, 200, 200], {1: 10}, id="not just before an end"),
        pytest.param([60, 62, 64, None, 60], [900, 900, 100, 900, 900], {}, id="not after a short note"),
        pytest.param([60, 60, 62, 64, 65], [400, 300, 200, 200, 200], {0: 5}, id="one of a repeated pair"),
    ],
)
def test_what_gives_a_comma_its_weight(pitches, lengths_ms, expected):
    assert comma_weights(context_of(score_of(tune(pitches, lengths_ms))).voices[0]) == approx(expected)


@pytest.mark.parametrize(
    ("pair", "marks", "expected"),
    [
        ([65, 64], [(0, "C E G")], {1: 2}),
        ([65, 64], [(0, "C E G"), (500, "C E G")], {}),
        ([67, 68], [(0, "Bb D F")], {1: 2}),
        ([67, 68], [(0, "Bb Db F")], {}),
    ],
)
def test_a_comma_follows_an_appoggiaturas_resolution(pair, marks, expected):
    notes = tune([*pair, *[pair[1]] * 2])
    assert comma_weights(context_of(score_of(notes, chords=chords(*marks))).voices[0]) == expected
