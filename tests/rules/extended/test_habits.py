"""What pianists do unasked: each rule's terms, and the bounds that they keep together."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from rules import catalogue
from rules.compiling.compiler import compile_score
from rules.compiling.formulas import context_of
from rules.context.arrays import Window, among, since, until
from rules.extended import timing
from rules.extended.terms import SHORTEST_SHARE, WIDE_SLOWEST_RATE, rate_before, share_before, usual_sum
from scores.analysis.grid import Grid
from scores.model import Bar, Direction, Phrase, Stroke, Voice
from tests.rules.written import in_bars, melody, note, score_of, tune, under

SCALE = [72, 74, 76, 77, 79, 77, 76, 74]
TRIADS = [(48, 55, 64), (47, 55, 62)]


def term(score, name):
    """Return a term's part in its rule's sum."""
    (found,) = (t for t in context_of(score).deltas(name.partition(":")[0]).terms if t.name == name)
    return found.weight * found.values


def peak(values):
    return int(np.argmax(values))


def test_a_window_weighs_by_distance():
    chance = np.random.default_rng(1)
    at_ms, values = np.sort(chance.integers(0, 50, 40)) * 100.0, chance.normal(size=40)
    apart_ms = at_ms[None, :] - at_ms[:, None]
    weights = np.maximum(0, 1 - np.where(apart_ms < 0, -apart_ms / 700, apart_ms / 300))
    assert Window(at_ms, at_ms, 700, 300).sum(values) == pytest.approx(weights @ values)


def test_times_to_and_from_events():
    events_ms, times_ms = np.array([100.0, 300.0]), np.array([0.0, 100.0, 350.0])
    assert until(events_ms, times_ms).tolist() == [100, 200, math.inf]
    assert since(events_ms, times_ms).tolist() == [math.inf, 0, 50]
    assert among(times_ms, events_ms).tolist() == [False, True, False]


@pytest.mark.parametrize("meter", [(4, 4), (3, 4), (6, 8), (2, 2), (5, 8)])
def test_steps_lie_in_their_bars_as_the_analysis_has_it(meter):
    bar_q = 4 * meter[0] / meter[1]
    bars = [Bar(number=0, onset_ms=0, onset_q=0, length_q=0.5, meter=meter, skipped_q=bar_q - 0.5)]
    for i in range(4):
        at_q = 0.5 + i * bar_q
        bars.append(Bar(number=i + 1, onset_ms=500 * at_q, onset_q=at_q, length_q=bar_q, meter=meter))
    score = score_of(tune([60] * 40, 125), bars=tuple(bars))
    steps, grid = context_of(score).steps, Grid(score)
    assert steps.strength.tolist() == [grid.strength(i / 4) for i in range(40)]
    assert steps.bars == pytest.approx([grid.position(i / 4) for i in range(40)], abs=1e-3)


def test_a_sum_of_terms_becomes_a_change_of_rate():
    context = context_of(in_bars(melody(SCALE * 4)))
    deltas = context.deltas("meter")
    stretch = sum(t.weight * t.values for t in deltas.terms if t.side == "tempo")
    assert deltas.tempo == pytest.approx(rate_before(context, "meter") * np.expm1(-stretch), abs=0.001)


def test_the_close_broadens_to_the_last_note_and_a_small_piece_less():
    large, small = (term(in_bars(melody(SCALE * n)), "closing: last notes") for n in (50, 5))
    assert list(large[-12:-1]) == sorted(large[-12:-1])
    assert large[-3] / large[-2] == pytest.approx(math.exp(-500 / 1200))
    assert small[-2] == pytest.approx(large[-2] / 10)


def test_lingering_comes_just_before_what_is_new():
    notes = melody(SCALE * 4)
    dynamic = in_bars(notes, directions=(Direction(kind="dynamic", onset_ms=4000, text="p"),))
    assert peak(term(dynamic, "lingering: before a new dynamic")) == 7
    section = in_bars(notes, phrases=(Phrase(level=4, onset_ms=8000, end_ms=16_000),))
    assert peak(term(section, "lingering: before a section")) == 15
    assert peak(term(in_bars(melody([*SCALE, None, *SCALE])), "lingering: before a silence")) == 7
    quicker = melody(SCALE * 4, [500] * 8 + [125] * 24)
    assert peak(term(in_bars(quicker), "lingering: at a change of motion")) == 7


def test_long_notes_leaps_and_full_chords_are_placed():
    long = melody(SCALE * 2, [250] * 5 + [1000] + [250] * 10)
    assert peak(term(in_bars(long), "placing: before a long melody note")) == 4
    assert peak(term(in_bars(melody([60, 62, 64, 80, 79, 77])), "placing: before a leap")) == 2
    chord = [note(pitch, 1500, 500, voice=1) for pitch in TRIADS[0]]
    assert peak(term(in_bars(melody(SCALE) + chord), "placing: on a full chord")) == 3


@pytest.mark.parametrize("rule", ["lingering", "placing", "meter"])
def test_rubato_gives_back_the_time_that_it_takes(rule):
    context = context_of(in_bars(melody(SCALE * 4, [250, 250, 500, 1000] * 8) + under(TRIADS * 4)))
    stretch = sum(t.weight * t.values for t in context.deltas(rule).terms if t.side == "tempo")
    assert stretch.std() > 0.001
    assert context.steps.mean(stretch) == pytest.approx(0)


def test_a_bare_tune_is_strict_and_a_marked_score_with_chords_is_free():
    assert timing.freedom(context_of(in_bars(melody(SCALE * 2)))) == timing.STRICTEST
    marks = tuple(Direction(kind="dynamic", onset_ms=2000 * i, text="p") for i in range(4))
    notes = melody(SCALE * 2, marks=dict.fromkeys(range(15), "legato")) + under(TRIADS * 2)
    assert timing.freedom(context_of(in_bars(notes, directions=marks))) == 1


def test_strong_beats_are_louder_and_the_note_before_one_is_lifted():
    meter = context_of(in_bars(melody([72, 74] * 16, 250))).deltas("meter")
    downbeat, offbeat, beat, _, half_bar = meter.level_db[8:13]
    assert downbeat > half_bar > beat > offbeat
    assert meter.length_ms[15] < meter.length_ms[11] < meter.length_ms[9] < meter.length_ms[8] < 0


def test_voicing_favours_the_top_and_a_deep_bass_over_the_middle():
    chords = [note(pitch, 0, 500) for pitch in (72, 64, 60, 36)]
    top, alto, tenor, bass = context_of(in_bars(chords)).deltas("voicing").level_db
    assert min(top, bass) > alto == tenor


def test_the_theme_is_found_in_another_voice_at_another_pitch():
    subject, lengths_ms = [60, 67, 65, 64, 62, 60], [500, 250, 250, 500, 500, 2000]
    answer = [
        replace(n, voice=1, onset_ms=n.onset_ms + 4000) for n in tune([p - 5 for p in subject], lengths_ms)
    ]
    other = [note(40 + i % 2, 8000 + 500 * i, 500, voice=1) for i in range(6)]
    found = term(in_bars(melody(subject, lengths_ms) + answer + other), "voicing: theme")
    assert min(found[6:12]) > 0 > max(found[12:])


def test_the_melody_swells_to_its_peak():
    levels_db = context_of(in_bars(melody([60, 62, 64, 67, 76, 67, 64, 62, 60]))).deltas("contour").level_db
    assert peak(levels_db) == 4


def test_busy_passages_are_stronger_unless_the_file_has_its_own_swells():
    notes = melody(SCALE * 6, [500] * 16 + [125] * 32)
    plain = term(in_bars(notes), "intensity: many notes")
    assert plain[32] - plain[8] == pytest.approx(2.8 * math.log(4), rel=0.15)
    shaped = [replace(n, level_db=4.0 if n.onset_ms < 8000 else -4.0) for n in notes]
    assert term(in_bars(shaped), "intensity: many notes") == pytest.approx(0.35 * plain)


@pytest.mark.parametrize("rule", ["contour", "intensity", "meter"])
def test_the_melody_setting_alone_sets_the_balance(rule):
    context = context_of(in_bars(melody(SCALE * 4) + under(TRIADS * 4)))
    levels_db, tune_notes = context.column(rule, "level"), context.notes.melody
    assert levels_db[tune_notes].mean() - levels_db[~tune_notes].mean() == pytest.approx(0, abs=0.1)


def test_hands_lift_from_chords_and_before_leaps_but_not_from_a_slur_or_a_bow():
    chords = under(TRIADS * 2, 500)
    assert max(context_of(in_bars(chords)).deltas("lifting").length_ms[:9]) < -100
    slurred = context_of(in_bars(under(TRIADS * 2, 500, "legato"))).deltas("lifting").length_ms
    assert slurred[0] == 0 > slurred[1]
    assert not any(context_of(in_bars(chords, voices=(Voice(program=41),) * 2)).deltas("lifting").length_ms)
    leap = context_of(in_bars(melody([60, 62, 79, 77, 76]))).deltas("lifting").length_ms
    assert [gap_ms < 0 for gap_ms in leap] == [False, True, False, False, False]


def test_the_melody_sings_and_a_slur_ends_lightly():
    notes = melody(SCALE, marks={0: "legato", 1: "slur-end"})
    lengths_ms = context_of(in_bars(notes)).deltas("touch").length_ms
    assert lengths_ms[1] < -40 < 0 < lengths_ms[0]


def test_a_recording_gets_nothing_twice():
    phrases = (Phrase(level=5, onset_ms=0, end_ms=8000),)
    context = context_of(in_bars(melody(SCALE * 2) + under(TRIADS * 2), source="recording", phrases=phrases))
    assert any(context.deltas("phrase-arch-5").tempo)
    for side in ("tempo", "level", "articulation"):
        assert usual_sum(context, catalogue.RULES[-1].name, side) == pytest.approx(0)


def test_whatever_the_score_the_default_sum_keeps_its_bounds():
    chance = random.Random(5)
    kinds = ["ritardando", "accelerando", "a-tempo", "fermata", "crescendo", "diminuendo"]
    for _ in range(30):
        notes = [
            note(
                chance.randint(21, 108),
                125 * chance.randrange(60),
                125 * chance.randrange(12),
                *chance.sample(["legato", "slur-end", "staccato", "accent", "grace"], chance.randrange(2)),
                voice=chance.randrange(3),
                melody=chance.random() < 0.3,
            )
            for _ in range(chance.randint(3, 80))
        ]
        marks = tuple(
            Direction(kind=chance.choice(kinds), onset_ms=ms, end_ms=chance.choice([None, ms, ms + 900]))
            for ms in sorted(250 * chance.randrange(35) for _ in range(8))
        )
        context, last = context_of(in_bars(notes, directions=marks)), catalogue.RULES[-1].name
        for before, least in ((rate_before, WIDE_SLOWEST_RATE), (share_before, SHORTEST_SHARE)):
            assert (before(context, last) >= np.minimum(before(context, "breaths"), least) - 0.02).all()
        assert rate_before(context, last).max() < 2.2
        assert np.abs(usual_sum(context, last, "level")).max() < 20


def test_a_trill_is_lighter_after_its_first_stroke_and_swells():
    strokes = tuple(Stroke(72 + 2 * (i % 2), 100 * i, 100) for i in range(9))
    piece = compile_score(in_bars([note(72, 0, 900, "trill", strokes=strokes), *under(TRIADS)]))
    at = piece.dsl_columns.index("voicing")
    first, *others = (n.dsl[at] for n in piece.notes if "trill" in n.marks)
    assert [db - first for db in others] == pytest.approx(
        [-2.5, -1, -1.7, -0.5, -1.5, -0.7, -2, -1.5], abs=0.06
    )
