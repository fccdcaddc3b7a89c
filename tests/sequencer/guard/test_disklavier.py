from bisect import bisect_left
from collections import defaultdict

import pytest
from pytest import approx

from pdmfile.piece import Midi, Pedal, Track
from rules import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from tests.making import Run, note, pedal_moves, piece
from tests.sequencer.guard.disklavier import Disklavier

MODES = [("disklavier", True), ("disklavier-realtime", False)]
CHORD = piece(note(0, 84, level_db=12), note(0, 60, level_db=-15), note(0, 36))


def heard(run, delay_on=True):
    piano = Disklavier(delay_on=delay_on).receive(run.finish().messages)
    assert piano.faults == []
    assert piano.is_at_rest()
    return piano


def test_the_simulation_objects_to_what_a_generic_synthesiser_takes():
    crowd = [note(0, 30 + n) for n in range(17)]
    music = piece(*crowd, note(400, 30), note(900, 10), note(900, 70, level_db=-30), note(900, channel=2))
    faults = " ".join(Disklavier(delay_on=True).receive(Run(music).finish().messages).faults)
    assert all(
        words in faults for words in ("too many", "no time to rise", "off the", "velocity", "channel 2")
    )


def test_without_its_profile_the_piano_adds_a_lead_of_its_own():
    times_ms = [
        string.sounds_ms for string in heard(Run(CHORD, instrument="disklavier"), delay_on=False).strings
    ]
    assert max(times_ms) - min(times_ms) > 50


@pytest.mark.parametrize(("instrument", "delay_on"), MODES)
@pytest.mark.parametrize("lead", [0, 1, -0.5])
def test_the_lead_that_is_heard_is_the_lead_that_was_asked_for(instrument, delay_on, lead):
    run = Run(CHORD, instrument=instrument, lead=lead)
    sounded = {string.key: string.sounds_ms for string in heard(run, delay_on).strings}
    assert [sounded[played.pitch] for played in run.played] == approx(
        [p.heard_ms for p in run.played], abs=0.2
    )
    assert [sounded[p.pitch] - sounded[84] for p in run.played] == approx(
        [p.delay_ms - run.played[0].delay_ms for p in run.played], abs=0.2
    )


def test_a_key_is_lifted_early_so_that_its_next_stroke_is_on_time():
    run = Run(piece(note(0, 60, 500), note(500, 60, 500)), instrument="disklavier").finish()
    assert [sound[:2] for sound in run.sounds] == [(40, 500), (540, 1040)]


def test_a_chord_waits_together_for_the_melodys_key():
    run = Run(piece(note(0, 72, 30), note(30, 72), note(30, 48)), instrument="disklavier").finish()
    assert run.onsets == [40, 100, 100]


def test_an_inner_note_that_cannot_be_repeated_in_time_is_tied():
    run = Run(piece(note(0, 72), note(0, 60, 30), note(30, 74), note(30, 60, 500)), instrument="disklavier")
    assert [sound[:3] for sound in run.finish().sounds] == [(40, 440, 72), (40, 570, 60), (70, 470, 74)]


def test_all_voices_go_to_channel_1_within_its_keys_and_without_drums_or_programs():
    notes = note(0, 9, channel=3), note(0, 120, channel=4), note(0, 38, channel=10)
    music = piece(*notes, tracks=(Track(channel=3, program=41),), midi=(Midi(0, bytes((0xB2, 7, 20))),))
    run = Run(music, instrument="disklavier").finish()
    assert {message.data[:2].hex() for message in run.messages} == {"9015", "906c", "8015", "806c"}


def test_the_oldest_inner_notes_make_room_but_never_the_melody_or_the_bass():
    held = [note(0, 90, 9000, melody=True), note(0, 30, 9000)]
    run = Run(piece(*held, *(note(100 * n, 40 + n, 9000) for n in range(1, 18))), instrument="disklavier")
    assert heard(run).most_keys_down == 16
    assert [sound.pitch for sound in run.sounds if sound.off_ms < 9000] == [41, 42, 43]


def test_a_chord_of_too_many_notes_keeps_its_melody_and_bass():
    run = Run(piece(*(note(0, 90 - n) for n in range(30))), instrument="disklavier")
    assert {90, 61} <= {string.key for string in heard(run).strings}
    assert {sound.pitch for sound in run.sounds if sound.off_ms == 440} >= {90, 61}


def test_a_change_of_pedal_is_long_enough_to_damp():
    music = piece(note(0, 60, 2000), pedals=(Pedal(0, 127), Pedal(500, 0), Pedal(500, 127), Pedal(900, 0)))
    moves = pedal_moves(Run(music, instrument="disklavier").finish().messages)
    assert moves == [(40, 127), (540, 0), (590, 127), (940, 0)]


def test_half_pedal_goes_on_its_own_channel(tmp_path):
    (tmp_path / "half.toml").write_text('base = "disklavier"\nhalf-pedal-channel = 3')
    run = Run(piece(note(0), pedals=(Pedal(0, 80),)), instrument=tmp_path / "half.toml").finish()
    assert [m.data.hex() for m in run.messages if m.data[0] >> 4 == 0xB] == [
        "b0407f",
        "b24050",
        "b04000",
        "b24000",
    ]


@pytest.fixture(scope="module")
def ballade(shared, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AGOGIC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        return load_piece(shared / "data" / "pianists" / "chopin-ballade-1.musicxml")


@pytest.mark.parametrize(("instrument", "delay_on"), MODES)
@pytest.mark.parametrize(("x", "y"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("settings", [{}, {"tempo": 2, "lead": 0}], ids=["corner", "tempo-2"])
def test_chopins_first_ballade(ballade, instrument, delay_on, x, y, settings):
    setup = *c.use_palette(load_palette("default")), c.MovePad(x, y), c.Set(settings)
    performance = perform(ballade, load_instrument(instrument), setup)
    piano = Disklavier(delay_on=delay_on).receive(performance.messages)
    assert piano.faults == []
    assert piano.is_at_rest()
    strings = defaultdict(list)
    for string in sorted(piano.strings):
        strings[string.key].append(string.sounds_ms)
    chords, melody = defaultdict(list), defaultdict(set)
    unisons = defaultdict(list)
    for played in performance.notes:
        unisons[performance.piece.notes[played.index].time_ms, played.pitch].append(played.heard_ms)
    for played in performance.notes:
        written, times_ms = performance.piece.notes[played.index], strings[played.pitch]
        due_ms = unisons[written.time_ms, played.pitch]
        at = bisect_left(times_ms, min(due_ms) - 1)
        sounded = at < len(times_ms) and times_ms[at] < max(due_ms) + 30
        if written.melody:
            assert sounded, f"the melody note {written.id} is lost"
            melody[played.pitch, at].add(written.time_ms)
        if sounded:
            chords[written.time_ms].append(times_ms[at])
    assert max(map(len, melody.values())) == 1
    assert sum(map(len, chords.values())) > 0.97 * len(performance.notes)
    if "lead" in settings:
        assert max(max(chord) - min(chord) for chord in chords.values()) < 3


def test_starting_in_the_middle_takes_the_latest_pedal_of_any_channel():
    music = piece(note(0, 60, 9000), pedals=(Pedal(0, 127, 1), Pedal(3000, 127, 2)))
    assert pedal_moves(Run(music, c.Seek(1000), instrument="disklavier").at(1500).messages) == [(40, 127)]
