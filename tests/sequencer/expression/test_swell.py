import math
import random
from dataclasses import replace

import mido
import pytest

from pdmfile.piece import Midi, SwellPoint, Track
from pdmfile.reader import read_pdm
from pdmfile.writer import write_pdm
from rules.loading import load_piece
from sequencer import commands as c
from tests.making import Run, left_down, note, pedal_moves, piece, random_piece, rehearse

VIOLIN, PIZZICATO, PIANO = 41, 46, 1
ON = {"swell.level": 1, "dynamics.level": 1}
RISE = ((0, 0), (4000, 8))


def music(*notes, corners=RISE, program=VIOLIN, **fields):
    swells = tuple(SwellPoint(float(ms), db, 0) for ms, db in corners)
    return piece(*notes or [note(0, 60, 4000)], tracks=(Track(program=program),), swells=swells, **fields)


def expression(run):
    return [(ms, 40 * math.log10(value / 127)) for ms, value in pedal_moves(run.messages, 11)]


def heard_db(run, time_ms, index=0):
    """A note's level at a time, by General MIDI's laws."""
    before = [0.0, *(db for ms, db in expression(run) if ms <= time_ms)]
    return 40 * math.log10(run.sounds[index].velocity / 64) + before[-1]


@pytest.mark.parametrize(
    ("corners", "levels_db"),
    [
        (RISE, [0, 2, 4, 6, 8]),
        (((0, 0), (4000, -8)), [0, -2, -4, -6, -8]),
        (((0, 0), (1000, 0), (2000, 6), (3000, 0)), [0, 0, 6, 0, 0]),
    ],
    ids=["crescendo", "diminuendo", "up and down"],
)
def test_a_long_note_follows_its_hairpins_in_small_steps(corners, levels_db):
    run = Run(music(corners=corners), **ON).finish()
    assert [heard_db(run, ms) for ms in range(0, 5000, 1000)] == pytest.approx(levels_db, abs=0.4)
    assert max(abs(a[1] - b[1]) for a, b in zip(expression(run), expression(run)[1:], strict=False)) < 0.5
    kinds = [message.data[:2] for message in run.messages]
    assert kinds.index(b"\xb0\x0b") < kinds.index(b"\x90\x3c")


def test_the_hairpin_goes_with_the_tempo_and_with_both_sliders():
    run = Run(music(), tempo=2, **{"swell.level": 0.5, "dynamics.level": 1.5}).finish()
    assert heard_db(run, 1000) == pytest.approx(3, abs=0.4)


def test_the_level_slider_acts_at_once_within_a_note():
    run = Run(music(corners=[(0, 0)]), **ON).set(1000, level=3).set(2000, level=-12).finish()
    assert [heard_db(run, ms) for ms in (999, 1000, 2000)] == pytest.approx([0, 3, -12], abs=0.3)


@pytest.mark.parametrize("seed", range(10))
def test_every_note_starts_at_the_level_that_it_has_without_the_rule(seed):
    chance = random.Random(seed)
    notes = [
        note(500 * n, 40 + n, chance.choice((200, 500, 500, 1500)), level_db=chance.uniform(-8, 3))
        for n in range(20)
    ]
    corners = [(2000 * n, chance.uniform(-3, 3)) for n in range(6)]
    run = Run(music(*notes, corners=corners), **ON).finish()
    heard = [heard_db(run, sound.on_ms, index) for index, sound in enumerate(run.sounds)]
    assert heard == pytest.approx([note.level_db for note in notes], abs=0.3)


def test_a_note_too_loud_to_leave_room_keeps_its_level():
    run = Run(music(note(0, 60, 4000, level_db=11)), **ON).finish()
    assert heard_db(run, 0) == pytest.approx(11, abs=0.3)


def test_the_end_of_a_diminuendo_does_not_jump_back_under_the_next_note():
    run = Run(
        music(note(0, 60, 4000), note(4000, 62, level_db=-12), corners=((0, 0), (4000, -12))), **ON
    ).finish()
    assert heard_db(run, 4000) - heard_db(run, 3999) < 2


@pytest.mark.parametrize(
    ("played", "instrument", "values"),
    [
        (music(program=PIANO), "generic", ON),
        (music(program=PIZZICATO), "generic", ON),
        (music(), "disklavier", ON),
        (music(), "generic", {"dynamics.level": 1}),
        (music(corners=()), "generic", ON),
        (music(midi=(Midi(500.0, b"\xb0\x0b\x40"),)), "generic", ON),
    ],
    ids=["piano", "plucked", "disklavier", "slider at 0", "older file", "its own expression"],
)
def test_what_cannot_swell_is_sent_just_what_it_was(played, instrument, values):
    runs = [
        Run(own, instrument=instrument, **settings).set(1000, level=3).finish()
        for own, settings in ((played, values), (replace(played, swells=()), {}))
    ]
    assert runs[0].messages == runs[1].messages


def test_a_files_resting_expression_does_not_keep_it_from_swelling():
    run = Run(music(midi=(Midi(0.0, b"\xb0\x0b\x7f"),)), **ON).finish()
    assert [heard_db(run, ms) for ms in (0, 4000)] == pytest.approx([0, 8], abs=0.4)


def test_expression_returns_to_full_when_the_rule_is_turned_off():
    run = Run(music(note(0, 60, 2000), note(2000, 62)), **ON).set(1000, **{"swell.level": 0}).finish()
    assert expression(run)[-1] == (2000, 0) and run.sounds[1].velocity == 64


def test_each_turn_of_a_loop_swells_alike_and_a_pause_leaves_the_level_right():
    run = Run(music(note(0, 60, 2000), note(2000, 62)), rehearse(loop=(1, 1)), **ON).at(5000, c.Pause())
    run.at(6000, c.Seek(0.0), c.Play()).at(7999)
    for index, start_ms in ((0, 0), (1, 2000), (3, 6000)):
        assert [heard_db(run, start_ms + ms, index) for ms in (0, 1999)] == pytest.approx([0, 4], abs=0.4)


@pytest.mark.parametrize("seed", range(10))
def test_wild_settings_leave_nothing_down(seed):
    chance = random.Random(seed)
    swells = tuple(SwellPoint(1000.0 * (n // 2), chance.uniform(-90, 90), n % 2) for n in range(16))
    wild = replace(
        random_piece(chance), swells=swells, tracks=(Track(program=VIOLIN), Track(channel=2, program=53))
    )
    run = Run(wild, **{name: chance.uniform(-5, 5) for name in ON})
    for ms in range(300, 6000, 300):
        run.at(
            ms,
            chance.choice(
                (
                    c.Set({"level": chance.uniform(-30, 30)}),
                    c.Seek(chance.uniform(0, 8000)),
                    c.Tap(),
                    c.Swap(),
                )
            ),
        )
    run.at(6000, rehearse(baton="off")).finish()
    assert expression(run) and not left_down(run.messages)


SCORE = """<score-partwise><part-list><score-part id="a"><part-name>Violin</part-name>
<midi-instrument id="i"><midi-program>41</midi-program></midi-instrument></score-part></part-list>
<part id="a"><measure number="1">
<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>
<direction><direction-type><dynamics><p/></dynamics></direction-type><sound tempo="60"/></direction>
<direction><direction-type><wedge type="crescendo"/></direction-type></direction>{0}
<direction><direction-type><wedge type="stop"/></direction-type></direction></measure><measure number="2">
<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>{0}</measure>
<measure number="3">
<direction><direction-type><dynamics><pp/></dynamics></direction-type></direction>{0}</measure>
</part></score-partwise>
""".format("<note><pitch><step>A</step><octave>4</octave></pitch><duration>4</duration></note>")


def test_a_written_hairpin_leads_to_the_next_dynamic_and_a_sudden_one_waits_for_its_note(tmp_path):
    (tmp_path / "a.musicxml").write_text(SCORE)
    compiled = load_piece(tmp_path / "a.musicxml")
    write_pdm(compiled, tmp_path / "a.pdm")
    assert read_pdm(tmp_path / "a.pdm").swells == compiled.swells
    run = Run(compiled, **ON).finish()
    assert heard_db(run, 0) == pytest.approx(-3, abs=0.4)
    assert [heard_db(run, 3999), heard_db(run, 4000, 1), heard_db(run, 7999, 1)] == pytest.approx(
        [2] * 3, abs=0.4
    )


def test_the_default_palette_swells(agogic, tmp_path):
    (tmp_path / "a.musicxml").write_text(SCORE)
    assert agogic("render", tmp_path / "a.musicxml", "-o", tmp_path / "a.mid")[0] == 0
    values = [message.value for message in mido.MidiFile(tmp_path / "a.mid") if message.is_cc(11)]
    assert values[:20] == sorted(values[:20]) and max(values) > 1.2 * values[0]


def test_a_voice_that_becomes_a_piano_gets_its_full_expression_back():
    faded = music(note(0, 60, 4000), note(4000, 62), corners=((0, 0), (4000, -12)))
    run = Run(faded, **ON).at(3000, rehearse(sound={1: PIANO})).finish()
    assert expression(run)[-1][1] == 0 and run.sounds[1].velocity == 64
