import json

import pytest

from rules.catalogue import RULES
from rules.loading import load_piece
from sequencer.engine.engine import Engine
from sequencer.instruments.instrument_file import load_instrument
from tui.web.server.limits import Allowance
from tui.web.server.moves import commands_for, move_in
from tui.web.server.state import Place

GROUPS = [[1, 2], [3]]
BAR_MS = 6 * 60_000 / 126


@pytest.fixture
def engine():
    return Engine(load_piece("mozart-k331"), load_instrument("generic"))


def sent(engine, message):
    move = move_in(message)
    return commands_for(move, engine.snapshot(engine.now_ms), engine.timeline, GROUPS) if move else []


def after(engine, *moves):
    for move in moves:
        engine.step(engine.now_ms, sent(engine, json.dumps(move)))
    return engine.snapshot(engine.now_ms)


@pytest.mark.parametrize(
    "message",
    [
        "", "play", "{}", "[]", "[1]", '[["play"]]', '["open", "notes.txt"]', '["seek", "notes.txt"]',
        '["pad", 1]', '["pad", NaN, 0]', '["pad", 1e999, 0]', '["pad", null, 0]', '["play", 1]',
        '["slider", 99, 1]', '["slider", -1, 1]', '["mute", 2, 1]', '["spotlight", 9999]', "[" * 200,
    ],
)  # fmt: skip
def test_nonsense_does_nothing(engine, message):
    assert sent(engine, message) == []


def test_numbers_are_kept_within_their_ranges(engine):
    assert after(engine, ["pad", 7, -7]).pad == (1, -1)
    assert after(engine, ["slider", 0, 1000]).values["tempo"] == 4
    assert after(engine, ["seek", 1e8]).bar == 18
    assert after(engine, ["step", -1e8]).bar == 1


def test_a_rounded_time_still_reaches_the_first_notes_of_its_bar(engine):
    for slip_ms in (-0.01, 0.01):
        snapshot = after(engine, ["seek", 2 * BAR_MS + slip_ms])
        assert snapshot.bar == 3 and snapshot.position_ms in engine.timeline.times_ms


def test_a_bar_outside_the_loop_ends_it(engine):
    looping = after(engine, ["loop", 5 * BAR_MS, 3 * BAR_MS])
    assert (looping.bar, looping.rehearsal.loop) == (4, (4, 6))
    assert after(engine, ["step", 1]).rehearsal.loop == (4, 6)
    left = after(engine, ["seek", 0])
    assert (left.bar, left.rehearsal.loop) == (1, None)


def test_mute_takes_a_whole_hand_and_leaves_the_others(engine):
    assert after(engine, ["mute", 0, 1], ["mute", 1, 1]).rehearsal.mute == {1, 2, 3}
    assert after(engine, ["mute", 0, 0]).rehearsal.mute == {3}


def test_a_spotlight_comes_and_goes(engine):
    assert after(engine, ["spotlight", 1]).rehearsal.spotlight == RULES[1].name
    assert after(engine, ["spotlight", -1]).rehearsal.spotlight is None


def test_a_page_is_told_the_place_only_when_its_own_reckoning_would_be_wrong():
    told = Place("playing", 1000, 500, 2.0, 9000, None, 0)
    assert told._replace(time_ms=1100, position_ms=702, rate=1.9).follows_from(told)
    assert not told._replace(time_ms=1100, position_ms=740).follows_from(told)
    assert not told._replace(time_ms=1100, position_ms=700, state="paused", rate=0).follows_from(told)
    assert not told._replace(time_ms=3000, position_ms=4500).follows_from(told)


def test_an_allowance_passes_a_steady_stream_and_a_burst_but_no_flood():
    allowance = Allowance(per_s=100, burst=20)
    assert all(allowance.take(n / 100) for n in range(500))
    assert [allowance.take(10.0) for _ in range(22)] == [True] * 20 + [False] * 2
