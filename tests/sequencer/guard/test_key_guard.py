"""The key guard by itself: how long a chord waits for a key, and keys that a person holds."""

import math
from dataclasses import replace

import pytest

from sequencer.guard.guard import Guard
from sequencer.guard.key_guard import MIN_SOUND_MS, Stroke
from sequencer.instruments.instrument_file import load_instrument
from tests.making import sounds


def guard_of(**changes):
    return Guard(replace(load_instrument("generic"), **changes))


def play(guard, time_ms, pitches, length_ms=100, melody=False):
    strokes = [Stroke(1, pitch, 64, time_ms, melody and pitch == pitches[0]) for pitch in pitches]
    for hold in guard.keys.strike(strokes):
        guard.keys.release(hold, time_ms + length_ms)


@pytest.mark.parametrize(
    ("wait_ms", "melody", "waits"),
    [(249, True, True), (251, True, False), (14, False, True), (16, False, False)],
)
def test_a_chord_waits_250_ms_for_the_melodys_key_and_15_for_another(wait_ms, melody, waits):
    guard, gap_ms = guard_of(restrike_gap_ms=400), 400
    play(guard, 0, [72])
    second_ms = MIN_SOUND_MS + gap_ms - wait_ms
    play(guard, second_ms, [72, 48], melody=melody)
    later = {sound.pitch: sound.on_ms - gap_ms for sound in sounds(guard.take(1e6))[1:]}
    assert later == ({72: second_ms + wait_ms, 48: second_ms + wait_ms} if waits else {48: second_ms})


def test_a_key_that_a_person_holds_is_not_struck_and_its_chord_does_not_wait():
    guard = guard_of(restrike_gap_ms=100)
    guard.keys.person_holds(1, 72, True)
    play(guard, 0, [72])
    play(guard, 30, [72, 48], melody=True)
    assert [(s.on_ms, s.pitch) for s in sounds(guard.take(1000))] == [(130, 48)]
    guard.keys.person_holds(1, 72, False)
    play(guard, 2000, [72])
    assert [(s.on_ms, s.off_ms) for s in sounds(guard.take(1e6))] == [(2100, 2200)]


@pytest.mark.parametrize(("lets_go_ms", "off_ms"), [(80, 100), (700, 700)])
def test_our_release_waits_until_the_person_lets_go(lets_go_ms, off_ms):
    guard = guard_of()
    play(guard, 0, [72])
    sent = guard.take(50)
    guard.keys.person_holds(1, 72, True)
    sent += guard.take(lets_go_ms)
    guard.keys.person_holds(1, 72, False)
    assert [(s.on_ms, s.off_ms) for s in sounds(sent + guard.take(1e6))] == [(0, off_ms)]


def test_a_stop_releases_what_we_pressed_and_forgets_the_person():
    guard = guard_of()
    play(guard, 0, [72])
    sent = guard.take(50)
    guard.keys.person_holds(1, 72, True)
    sent += guard.take(200) + guard.silence(200)
    play(guard, 300, [72])
    assert [(s.on_ms, s.off_ms) for s in sounds(sent + guard.take(1e6))] == [(0, 200), (300, 400)]
    assert guard.queue.next_ms == math.inf
