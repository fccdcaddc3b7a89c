"""A held key is one tap, and real taps are not kept waiting."""

from itertools import accumulate
from random import Random

import pytest

from tui.screen.repeats import RUSH_S, KeyRepeats


def obeyed(repeats, times_s, key="t"):
    """When each press that counts takes effect."""
    found = []
    for time_s in [*times_s, None]:
        due_s = repeats.due_s
        if repeats.take_due(1e9 if time_s is None else time_s):
            found.append(due_s)
        if time_s is not None and repeats.passes(key, time_s):
            found.append(time_s)
    return found


def held(start_s, delay_s=0.5, period_s=0.033):
    return [start_s, *(start_s + delay_s + n * period_s for n in range(12))]


@pytest.mark.parametrize("period_s", [0.025, 0.033, 0.09])
def test_a_held_key_is_one_tap(period_s):
    assert obeyed(KeyRepeats("t"), [0, 0.8, *held(1.6, 0.5, period_s), 5]) == [0, 0.8, 1.6, 5]


@pytest.mark.parametrize("delay_s", [0.25, 0.6, 0.66])
def test_any_held_key_teaches_the_keyboards_delay(delay_s):
    repeats = KeyRepeats("t")
    assert obeyed(repeats, held(0, delay_s), "right") == held(0, delay_s)
    assert obeyed(repeats, [*held(5, delay_s), 9, 9.5]) == [5, 9, 9.5]


def test_taps_at_the_very_delay_all_count_and_only_the_second_waits():
    taps_s = [0.5 * n for n in range(20)]
    assert obeyed(KeyRepeats("t"), taps_s) == [0, 0.5 + RUSH_S, *taps_s[2:]]


def test_a_persons_taps_are_never_lost_and_hardly_ever_wait():
    random, late, count = Random(1), 0, 0
    for per_minute in range(40, 200, 4):
        taps_s = list(accumulate(random.gauss(60 / per_minute, 0.02) for _ in range(50)))
        found = obeyed(KeyRepeats("t"), taps_s)
        late += sum(tap_s != found_s for tap_s, found_s in zip(taps_s, found, strict=True))
        count += len(taps_s)
    assert late / count < 0.005
