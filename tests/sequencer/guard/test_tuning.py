"""Notes that need channels of their own, and what those channels are sent."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from pdmfile.piece import Chord, Midi, Pedal, Track
from rules.errors import SettingsWarning
from rules.onset.intonation import INTONATION_RULES
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tests.making import Run, left_down, note, random_piece, rehearse
from tests.sequencer.guard.bends import CHOIR, VIOLIN, Listener, sung, triad

PURE = {"tuning": "pure"}


def heard(music, *setup):
    return Listener(Run(music, *setup, options=PURE).finish().messages)


def test_a_line_keeps_its_channel_and_a_chord_takes_only_those_that_it_needs():
    line = heard(sung(*(note(500 * n, 60 + n, 500) for n in range(8))))
    assert {n.channel for n in line.notes} == {1}
    chord = heard(
        sung(*triad(), note(0, 40, 2000, channel=2), tracks=(Track(program=CHOIR), Track(channel=2)))
    )
    assert {n.pitch: n.channel for n in chord.notes} == {67: 1, 48: 3, 60: 3, 64: 4, 40: 2}


def test_a_moved_note_has_its_parts_sound_controllers_and_pedal():
    track = Track(program=VIOLIN, bank_msb=8, pan=20)
    midi = Midi(0.0, b"\xb0\x07\x50"), Midi(500.0, b"\xb0\x0b\x28"), Midi(1500.0, b"\xb0\x0b\x70")
    music = sung(*triad(1000), tracks=(track,), midi=midi, pedals=(Pedal(200.0, 127),))
    run = Run(music, options=PURE).at(1600)
    listener = Listener(run.messages)
    assert len({n.channel for n in listener.notes}) == 3
    for each in listener.notes:
        assert each.settings.items() >= {"program": VIOLIN - 1, 0: 8, 10: 20, 7: 80, 11: 40, 64: 127}.items()
        assert listener.channels[each.channel][11] == 112
    assert not left_down(run.finish().messages)


def test_a_note_that_rings_in_the_pedal_keeps_its_bend():
    music = sung(note(100, 64, 400), note(1000, 67, 400), pedals=(Pedal(0.0, 127),))
    listener = Listener(Run(music, options=PURE).at(1200).messages)
    assert [listener.channels[n.channel]["cents"] for n in listener.notes] == approx([-14, 2], abs=0.02)


def test_a_channel_that_passes_to_another_part_takes_that_parts_settings():
    tracks = Track(program=CHOIR, pan=10), Track(channel=2, program=VIOLIN)
    busy = tuple(Track(channel=channel) for channel in range(5, 17))
    music = sung(*triad(0, 500), *triad(1000, 500, channel=2), tracks=tracks + busy)
    later = [n for n in heard(music).notes if n.on_ms == 1000]
    assert {n.channel for n in later} == {2, 3, 4}
    assert {(n.settings["program"], n.settings.get(10, 64)) for n in later} == {(VIOLIN - 1, 64)}


@pytest.mark.parametrize("semitones", [2, 12])
def test_bends_add_to_the_files_own_in_its_own_range(semitones):
    setting = (Midi(0.0, bytes((0xB0, *pair))) for pair in ((101, 0), (100, 0), (6, semitones)))
    listener = heard(sung(*triad(100), midi=(*setting, Midi(1000.0, b"\xe0\x00\x50"))))
    for time_ms, own_cents in ((500, 0), (1500, 25 * semitones)):
        expected = {48: own_cents, 60: own_cents, 64: own_cents - 14, 67: own_cents + 2}
        assert listener.chord_at(time_ms) == approx(expected, abs=0.15)


@pytest.mark.parametrize("command", [c.Pause(), c.Stop(), c.Panic(), c.Load(sung(*triad(), program=None))])
def test_a_stop_centres_every_bend_and_gives_the_channels_back(command):
    run = Run(sung(*triad(), midi=(Midi(100.0, b"\xe0\x00\x50"),)), options=PURE).at(500)
    assert len(Listener(run.messages).bent) == 3
    listener = Listener(run.at(600, command).messages)
    assert not listener.bent and not left_down(run.messages)
    assert [listener.channels[channel]["program"] for channel in (2, 3)] == [0, 0]


def test_the_next_piece_gets_its_channels_clean():
    run = Run(sung(*triad()), options=PURE).finish()
    assert not Listener(run.messages).bent
    run.at(9000, c.Load(sung(note(0, 60, channel=2), tracks=())), c.Play()).finish()
    last = Listener(run.messages).notes[-1]
    assert (last.channel, last.settings["program"], last.cents) == (2, 0, 0)


def test_it_is_said_when_the_channels_run_out_and_no_note_is_lost():
    tracks = tuple(Track(channel=channel, program=VIOLIN) for channel in range(1, 17) if channel != 10)
    setup = [c.Set({}, PURE)]
    with pytest.warns(SettingsWarning, match="channels ran out"):
        messages = perform(sung(*triad(), tracks=tracks), load_instrument("generic"), setup).messages
    assert sorted(n.pitch for n in Listener(messages).notes) == [48, 60, 64, 67]
    assert not Run(sung(*triad(), tracks=tracks[:13]), options=PURE).finish().snapshot.out_of_channels


def test_the_metronome_and_the_drums_keep_their_channels():
    cluster = [note(0, pitch, 1000) for pitch in range(60, 72)]
    listener = heard(sung(*cluster), rehearse(metronome=True))
    assert {n.pitch for n in listener.notes if n.channel == 10} == {76, 77}
    assert len({n.channel for n in listener.notes}) == 13


@pytest.mark.parametrize("seed", range(25))
def test_whatever_is_asked_no_key_stays_down_no_bend_stays_and_no_piano_is_bent(seed):
    chance = random.Random(seed)
    music = replace(
        random_piece(chance, 80),
        tracks=(
            Track(program=CHOIR),
            Track(channel=2),
            *(Track(channel=c) for c in range(3, chance.choice((3, 16)))),
        ),
        chords=tuple(Chord(700.0 * n, (chance.choice("CDEFGAB"), "maj")) for n in range(12)),
        live_rules=INTONATION_RULES,
    )
    run, time_ms = Run(music), 0
    for _ in range(30):
        time_ms += chance.randrange(400)
        commands = (
            c.Set({f"{chance.choice(INTONATION_RULES)}.tuning": chance.choice((0, 1, -5))}),
            c.Set({"swing.tempo": chance.uniform(-5, 5), "lead": chance.uniform(0, 2)}),
            c.Set({}, {"tuning": chance.choice(("sliders", "equal", "pure"))}),
            *(c.Play(), c.Play(), chance.choice((c.Pause(), c.Seek(chance.uniform(0, 8000))))),
        )
        run.at(time_ms, chance.choice(commands))
    listener = Listener(run.at(time_ms, c.Play()).finish().messages)
    assert not listener.bent and not left_down(run.messages)
    assert not [
        n for n in listener.notes if n.settings["program"] != CHOIR - 1 and any(b for _, b in n.bends)
    ]
    assert {n.settings["program"] for n in listener.notes if n.channel not in (2, 10)} == {CHOIR - 1}
