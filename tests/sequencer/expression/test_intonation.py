"""Each intonation rule against its table, in the MIDI that is sent."""

from dataclasses import replace

import pytest
from pytest import approx

from pdmfile.piece import Chord, Midi
from sequencer import commands as c
from tests.making import Run, note, rehearse
from tests.sequencer.guard.bends import Listener, sung, triad

PURE = {48: 0, 60: 0, 64: -14, 67: 2}
EQUAL = dict.fromkeys(PURE, 0)


def tuned(music, *setup, instrument="generic", **ks):
    values = {f"{rule.replace('_', '-')}.tuning": k for rule, k in ks.items()}
    return Run(music, c.Set(values), *setup, instrument=instrument)


def cents(music, *setup, **ks):
    return [heard.cents for heard in Listener(tuned(music, *setup, **ks).finish().messages).notes]


def melody(*pitches, **fields):
    return sung(*(note(500 * n, pitch, 500) for n, pitch in enumerate(pitches)), **fields)


def choose(tuning):
    return c.Set({}, {"tuning": tuning})


@pytest.mark.parametrize("k", [1, -0.5])
@pytest.mark.parametrize(
    ("rule", "table"),
    [
        ("melodic_intonation", [0, -7, 3, -4, 4, 2, 10, 1, -6, 4, -4, 9]),
        ("harmonic_intonation", [0, 5, 4, 16, -14, -2, -10, 2, 14, -16, 18, -12]),
    ],
)
def test_each_degree_above_the_root(rule, table, k):
    falling = melody(*range(74, 62, -1), chords=((0, "Eb"),))
    assert cents(falling, **{rule: k}) == approx([k * each for each in reversed(table)], abs=0.02)


def test_a_note_that_leads_up_is_sharp_unless_it_was_reached_from_below():
    line = melody(65, 63, 64, 67, 68, 69, 61, 62)
    assert cents(line, melodic_intonation=1) == approx([2, 4, 4, 1, -6, 4, 7, 3], abs=0.02)


def test_high_sharp_goes_by_the_pitch_that_sounds_and_adds_to_the_others():
    assert cents(melody(36, 60, 66, 84), high_sharp=1) == approx([-8, 0, 2, 8], abs=0.02)
    both = cents(melody(64), rehearse(transpose=8), high_sharp=1, harmonic_intonation=1)
    assert both == approx([4 - 14], abs=0.02)


def test_mixed_intonation_moves_to_the_harmonic_value_at_its_own_pace():
    run = tuned(sung(note(0, 64, 3000)), c.Set({"tempo": 0.5}), mixed_intonation=1).finish()
    (third,) = Listener(run.messages).notes
    assert [third.cents_at(ms) for ms in (0, 1000, 2000, 3900, 5900)] == approx(
        [4, -0.7, -5.4, -14, -14], abs=0.05
    )


def test_a_held_note_follows_a_new_chord_in_pure_tuning_and_stops_moving_in_mixed():
    music = sung(note(0, 64, 3000), note(0, 48, 1000), note(1000, 45, 2000), chords=((0, "C"), (1000, "A")))
    pure, mixed = (
        Listener(tuned(music, **{k: 1}).finish().messages)
        for k in ("harmonic_intonation", "mixed_intonation")
    )
    assert (pure.chord_at(900)[64], pure.chord_at(1100)[64]) == (-14, 2)
    assert mixed.chord_at(2900)[64] == approx(-0.7)


def test_no_chord_or_an_unreadable_one_bends_nothing():
    music = replace(
        melody(64, 64, 64), chords=(Chord(500.0, ("?",)), Chord(1000.0, ("NIL", "(A", "C#", "E)")))
    )
    assert cents(music, harmonic_intonation=1) == approx([0, 0, 2], abs=0.02)


@pytest.mark.parametrize(
    ("program", "instrument"),
    [
        (1, "generic"),
        (None, "generic"),
        (20, "generic"),
        (25, "generic"),
        (47, "generic"),
        (53, "disklavier"),
    ],
)
def test_a_keyboard_guitar_or_harp_is_never_bent(program, instrument):
    music = sung(*triad(), program=program)
    plain = Run(music, instrument=instrument).finish().messages
    assert tuned(music, choose("pure"), instrument=instrument).finish().messages == plain
    assert tuned(music, instrument=instrument, high_sharp=5).finish().messages == plain


def test_a_voice_is_bent_by_what_it_sounds_as():
    music = sung(*triad(), *triad(2000), *triad(4000), program=1)
    run = tuned(music, harmonic_intonation=1).at(1900, rehearse(sound={1: "choir"}))
    heard = Listener(run.at(3900, rehearse(sound={1: "organ"})).finish().messages)
    assert [heard.chord_at(ms) for ms in (1000, 3000, 5000)] == [EQUAL, PURE, EQUAL]
    changing = sung(*triad(), *triad(2000), midi=(Midi(2000.0, b"\xc0\x00"),))
    heard = Listener(tuned(changing, harmonic_intonation=1).finish().messages)
    assert [heard.chord_at(ms) for ms in (1000, 3000)] == [PURE, EQUAL]


def test_a_chord_held_at_a_fermata_is_heard_in_both_tunings():
    music = sung(
        *triad(0, 1000, marks=frozenset({"fermata"}), voice=0),
        *triad(1000, 1000, (53, 57), voice=0),
        chords=((0, "C"), (1000, "F")),
    )
    run = Run(music, rehearse(fermatas="hold"))
    run.at(3000, choose("pure")).at(5000, choose("equal")).at(7000, choose("pure"))
    assert run.snapshot.holding
    heard = Listener(run.at(9000, c.Tap()).finish().messages)
    assert [heard.chord_at(ms) for ms in (2900, 3001, 5001, 7001)] == [EQUAL, PURE, EQUAL, PURE]
    # Only the first change strikes notes again, and only those that need another channel.
    assert len([n for n in heard.notes if 0 < n.on_ms < 9000]) <= 3
    assert not [n for n in heard.notes if 3000 < n.on_ms < 9000]
    assert not heard.bent


def test_a_slider_retunes_held_notes_and_strikes_none_again():
    run = tuned(sung(*triad()), harmonic_intonation=1).set(500, **{"harmonic-intonation.tuning": 2})
    heard = Listener(run.set(1000, **{"harmonic-intonation.tuning": 0}).finish().messages)
    assert [heard.chord_at(ms)[64] for ms in (400, 600, 1100)] == [-14, -28, 0]
    assert len(heard.notes) == 4
    late = Listener(Run(sung(*triad())).set(500, **{"harmonic-intonation.tuning": 1}).finish().messages)
    assert late.chord_at(600) == EQUAL and len(late.notes) == 4


def test_the_spotlight_plays_one_tuning_rule_alone():
    found = cents(melody(64), choose("equal"), rehearse(spotlight="harmonic-intonation"), high_sharp=1)
    assert found == approx([-42], abs=0.02)
