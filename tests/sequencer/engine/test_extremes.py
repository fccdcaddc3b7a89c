"""Rare input at the edges of what MIDI and the engine can hold."""

import pytest

from pdmfile.completion import completed, melody_balance_db
from pdmfile.grid import Grid
from pdmfile.piece import Midi, Track
from rules import SettingsError
from rules.onset import imprecision
from sequencer import commands as c
from sequencer.guard.midi_clock import MidiClock
from sequencer.instruments.programs import with_sounds
from tests.making import Run, note, piece, rehearse, scale


def test_drums_do_not_count_in_the_melodys_balance():
    band = piece(note(0, 72, level_db=4.0), note(0, 48), note(0, 36, channel=10, level_db=20.0))
    assert melody_balance_db(completed(band)) == 4


def test_no_random_error_is_larger_than_the_wait_that_allows_for_it():
    onsets_ms = [imprecision.errors(1, index)[0] for index in range(1000)]
    assert max(map(abs, onsets_ms)) == imprecision.MAX_ONSET_ERROR_MS


def test_a_files_all_notes_off_does_not_end_notes_behind_the_guard():
    run = Run(scale(2, midi=(Midi(100, b"\xb0\x7b\x00"),))).finish()
    assert [m for m in run.messages if m.data[:2] == b"\xb0\x7b"] == []


def test_a_controller_long_after_the_last_note_is_not_waited_for():
    assert Run(scale(2, midi=(Midi(60_000, b"\xb0\x07\x00"),))).finish().engine.now_ms < 1000


def test_a_song_position_beyond_midis_range_is_held_at_its_end():
    assert MidiClock(Grid(scale(2))).start(3_000_000)[0] == b"\xf2\x7f\x7f"


def test_a_note_transposed_below_the_lowest_key_keeps_its_name():
    assert Run(piece(note(0, 2)), rehearse(transpose=-5)).finish().pitches == [9]


def test_a_staccato_is_not_held_while_the_strict_baton_waits():
    notes = (
        note(0, 60, 500, voice=0, marks=frozenset({"staccato"}), dart={"staccato": -60}),
        note(500, 62, voice=0),
    )
    run = Run(piece(*notes, tracks=(Track(),)), rehearse(baton="strict"), **{"staccato.articulation": 1})
    assert run.at(1000, c.Tap()).at(5000).sounds[0].off_ms < 1500


def test_a_voice_cannot_have_its_own_sound_when_every_channel_is_taken():
    crowded = piece(tracks=(Track(), *(Track(channel=channel) for channel in range(1, 17))))
    with pytest.raises(SettingsError, match="no other is free"):
        with_sounds(crowded, {1: 69})
