"""The rules that pDM never carried, against values worked by hand."""

import pytest
from pytest import approx

from pdmfile.writer import format_pdm
from rules.compiling.compiler import compile_score
from scores.model import Phrase
from tests.rules.kth.test_kth import centred, deltas, rates
from tests.rules.written import score_of, tune


@pytest.mark.parametrize(
    ("pitches", "performed_ms"),
    [
        ([60, 64, 65], [491.6, 508.4, 500]),  # 4.2 × √4
        ([69, 60, 59], [507.2, 487.4, 500]),  # 2.4 × √9 and 4.2 × √9
        ([60, 62, 64], [500, 500, 500]),
        ([60, 62, 71], [500, 500, 500]),  # into the last note
        ([60, None, 69, 69], [500] * 4),
        ([60, 64, 60, 64, 65], [500, 504.8, 483.2, 508.4, 500]),  # the first of up, down, up is left alone
    ],
)
def test_leap_timing(pitches, performed_ms):
    assert deltas("leap-timing", tune(pitches)).tempo == rates([500] * len(pitches), performed_ms)


def test_a_leap_into_a_new_phrase_is_not_timed():
    phrases = (Phrase(level=6, onset_ms=500, end_ms=1500),)
    assert deltas("leap-timing", tune([60, 69, 71]), phrases=phrases).tempo == approx([0, 0, 0])


def test_a_leap_takes_no_more_than_half_of_a_tiny_note():
    found = deltas("leap-timing", tune([60, 85, 86], [20, 500, 500]))
    assert found.tempo == rates([20, 500, 500], [10, 521, 500])


def test_leap_articulation():
    notes = tune(
        [60, 63, 65, 77, 70, 60, 67, 60],
        [400, 400, 700, 100, 400, 400, 400, 400],
        {4: "legato", 5: "staccato"},
    )
    # 8 × 3 × 0.45; a step; 8 × 9 × 0.6; too short; slurred; short already; 8 × 7 × 0.45; the last
    assert deltas("leap-articulation", notes).length_ms == approx([-10.8, 0, -43.2, 0, 0, 0, -25.2, 0])


def test_faster_uphill():
    found = deltas("faster-uphill", tune([60, 62, 64, 65, 60, 67, 60]))
    assert found.tempo == rates([500] * 7, [498, 498, 498, 500, 500, 500, 500])


def test_duration_care():
    lengths_ms = [300, 80, 300, 100, 300, 60, 60, 300]
    found = deltas("duration-care", tune([60] * 8, lengths_ms))
    assert found.tempo == rates(lengths_ms, [290, 90, 300, 100, 300, 60, 60, 300])


def test_phrase_marking():
    spans = (5, 0, 2000), (6, 0, 1000), (6, 1000, 2000), (5, 2000, 3000)
    phrases = tuple(Phrase(level=level, onset_ms=start, end_ms=end) for level, start, end in spans)
    found = deltas("phrase-marking", tune([60] * 6), phrases=phrases)
    assert found.tempo == rates([500] * 6, [500, 500, 500, 540, 500, 580])
    assert found.length_ms == approx([0, -80, 0, -80, 0, 0])


def test_chromatic_charge():
    # Intervals 1, 2, 7 (across the rest), 12 and 9 give 1, 0, -5, 2 and 5, and the last note copies the 5.
    charges = [1, 0, 3 / 5, 7 / 5, 5, 5]
    found = deltas("chromatic-charge", tune([60, 61, 59, None, 66, 78, 69]))
    assert found.level_db == centred([1.35 * c for c in charges])
    assert found.tempo == rates([500] * 7, [500 + 4.5 * c for c in [*charges[:3], 0, *charges[3:]]])


def test_a_director_musices_file_gets_none_of_them():
    score = score_of(tune([60, 67, 69, 71, 60], [500, 80, 500, 500, 500]))
    assert "leap-timing" in format_pdm(compile_score(score))
    plain = format_pdm(compile_score(score, dm=True))
    assert not any(word in plain for word in ("AGOGIC", "COLUMNS", "NORMALISED", "LIVE"))
