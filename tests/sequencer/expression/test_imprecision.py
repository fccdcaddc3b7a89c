from itertools import pairwise
from statistics import correlation, fmean, pstdev

from pytest import approx

from rules.palettes.palette_file import EMOTIONS, load_palette
from sequencer.commands import GoTo
from tests.making import Run, rehearse, scale
from tests.sequencer.expression.articulating import heard, lengths, levels, settings

MUSIC = scale(400)


def intervals(times_ms):
    return [later - earlier for earlier, later in pairwise(times_ms)]


def test_it_is_off_unless_asked_for():
    for name in ("default", "deadpan", *EMOTIONS):
        assert not any(k for control, k in load_palette(name).values.items() if "imprecision" in control)
    assert heard(scale(), rehearse(seed=5)).sounds == heard(scale()).sounds


def test_a_seed_repeats_and_another_differs():
    first, again, other = (heard(scale(), rehearse(seed=seed), imprecision=1).sounds for seed in (1, 1, 2))
    assert first == again
    assert all(a.on_ms != b.on_ms for a, b in zip(first, other, strict=True))


def test_errors_in_level_are_small_independent_and_grow_with_k():
    run = heard(MUSIC, **{"imprecision.level": 1})
    errors_db = levels(run)
    assert (fmean(errors_db), pstdev(errors_db)) == approx((0, 1), abs=0.15)
    assert abs(correlation(errors_db[1:], errors_db[:-1])) < 0.15
    assert levels(heard(MUSIC, **{"imprecision.level": 2})) == approx([2 * db for db in errors_db])
    assert intervals(run.onsets) == approx([500] * 399)


def test_the_tempo_drifts_slowly_and_onsets_err_independently():
    run = Run(MUSIC, *settings(**{"imprecision.tempo": 1}))
    beats_ms = []
    while len(run.played) < len(MUSIC.notes):
        beats_ms += [run.engine.now_ms] * (len(run.played) - len(beats_ms))
        run.at(run.engine.next_ms)
    rates = [500 / interval_ms for interval_ms in intervals(beats_ms)]
    assert (fmean(rates), pstdev(rates)) == approx((1, 0.015), abs=0.003)
    assert correlation(rates[1:], rates[:-1]) > 0.9
    errors_ms = [played.onset_ms - beat_ms for played, beat_ms in zip(run.played, beats_ms, strict=False)]
    assert pstdev(errors_ms) == approx(8, abs=1)
    assert abs(correlation(errors_ms[1:], errors_ms[:-1])) < 0.15
    assert lengths(run.finish()) == approx([400] * 400, rel=0.04)
    assert set(levels(run)) == {0}


def test_a_notes_error_does_not_depend_on_what_was_played_before():
    assert levels(heard(scale(), GoTo(3), imprecision=1)) == levels(heard(scale(), imprecision=1))[8:]
