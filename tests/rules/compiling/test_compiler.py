import math
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from pdmfile import piece
from pdmfile.reader import parse_pdm
from pdmfile.writer import format_pdm, write_pdm
from rules import catalogue
from rules.catalogue import Rule
from rules.compiling.compiler import compile_score
from rules.compiling.formulas import FORMULAS, context_of
from rules.context.deltas import Deltas
from scores.errors import ScoreWarning
from scores.model import Chord, Key, Midi, Pedal, Phrase, Stroke, Voice
from scores.mus import read_mus
from tests.rules.written import note, score_of, tune

DM_KEYWORDS = {"FILETYPE", "VERSION", "HEADERSTART", "HEADEREND", "SCORENAME", "METER", "TEMPO", "KEY"}
DM_KEYWORDS |= {"TRACKNAME", "PROGRAM", "VOL", "TRACKDELAY", "BAR", "CHORD", "DT", "DSL", "DART", "NOTE"}


@pytest.fixture
def score():
    return score_of(
        [
            note(72, 0, 1000 / 3, "staccato", id="a", melody=True),
            note(72, 1000 / 3, 250),
            note(48, 0, 900, voice=1),
        ],
        title="Air",
        voices=(Voice(name="top"), Voice(channel=2)),
        keys=(Key(onset_ms=0, tonic="C", mode="maj"),),
        chords=(Chord(onset_ms=0, tones=("C", "E", "G")), Chord(onset_ms=300, tones=("G", "B", "D", "F"))),
        phrases=(Phrase(level=5, onset_ms=0, end_ms=900),),
        pedals=(Pedal(onset_ms=0, value=127),),
        midi=(Midi(onset_ms=10, data=b"\xb0\x43\x7f"),),
    )


def test_director_musices_own_files_are_reproduced(shared, tmp_path):
    references = sorted((shared / "data" / "dm").glob("*.pdm"))
    assert len(references) == 16
    for reference in references:
        write_pdm(compile_score(read_mus(reference.with_suffix(".mus")), dm=True), tmp_path / reference.name)
    command = [sys.executable, shared / "tools" / "compare_pdm.py", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_a_score_that_stops_director_musices_compiles_with_a_warning(shared):
    with pytest.warns(ScoreWarning, match="level 7 never ends"):
        compiled = compile_score(read_mus(shared / "data" / "dm" / "MenArie5mor.mus"), dm=True)
    arch = compiled.dt_columns.index("phrase-arch-7")
    assert compiled.tempo_deltas[-2].dt[arch] < -0.05


def test_a_piece_keeps_all_that_the_score_says(score):
    compiled = compile_score(score)
    assert (compiled.name, compiled.key, compiled.meter, compiled.unit_us) == (
        "Air",
        ("C", "maj"),
        (4, 4),
        5e5,
    )
    assert [(n.time_ms, n.id, n.voice, n.channel, n.melody, n.ioi_ms, n.marks) for n in compiled.notes] == [
        (0, "a", 0, 1, True, 333.333, {"staccato", "repeated"}),
        (0, "", 1, 2, False, 900, set()),
        (333.333, "", 0, 1, False, 250, set()),
    ]
    assert [chord.words for chord in compiled.chords] == [("C", "maj"), ("NIL", "(G", "B", "D", "F)")]
    assert (compiled.meters, compiled.tempos) == ((piece.Meter(0, 4, 4),), (piece.Tempo(0, 500),))
    assert (compiled.phrases, compiled.pedals) == ((piece.Phrase(0, 900, 5),), (piece.Pedal(0, 127),))
    assert compiled.midi == (piece.Midi(10, b"\xb0\x43\x7f"),)
    assert compiled.notes[2].dart[compiled.dart_columns.index("duration-contrast-articulation")] == -15


def test_with_dm_only_version_1_3_is_written_in_its_rounding(score):
    compiled = compile_score(score, dm=True)
    assert {line.split()[1] for line in format_pdm(compiled).splitlines()} == DM_KEYWORDS
    assert [(n.time_ms, n.length_ms) for n in compiled.notes] == [(0, 333), (0, 900), (333, 250)]
    assert compiled.notes[0].dart[1:] == (-35, 0, -222, -83)
    assert all(value == round(value, 2) for row in compiled.tempo_deltas for value in row.dt)


def test_a_half_is_rounded_to_the_even_side():
    compiled = compile_score(score_of(tune([60, 62, 64, 65], [250, 254, 62.5, 100])), dm=True)
    assert [n.dart[-1] for n in compiled.notes[:2]] == [-62, -64]
    assert (compiled.notes[2].length_ms, compiled.notes[3].time_ms) == (62, 566)


def test_a_new_rule_needs_only_its_entry_and_formula_and_is_left_out_where_it_does_nothing(
    score, monkeypatch
):
    def echo(context):
        return Deltas(level_db=[strength * db for db in context.deltas("melodic-charge").level_db])

    strength = -1
    monkeypatch.setattr(catalogue, "RULES", (*catalogue.RULES, Rule("echo", "", "", "", ("level",))))
    monkeypatch.setitem(FORMULAS, "echo", echo)
    assert compile_score(score).dsl_columns[-1] == "echo"
    first = compile_score(score).notes[0]
    assert first.dsl[-1] == -first.dsl[piece.DSL_COLUMNS.index("melodic-charge")] != 0
    strength = 0
    assert "echo" not in compile_score(score).dsl_columns
    assert compile_score(score, dm=True).dsl_columns == piece.DSL_COLUMNS


def test_the_catalogue_and_the_formulas_name_the_same_rules():
    assert FORMULAS.keys() == {rule.name for rule in catalogue.RULES if not rule.live}


OCCASIONAL = ("steady-beat", "overall-level", "under-pedal")  # each needs drums, a model or a pedal


def test_each_rule_gives_exactly_the_sides_that_the_catalogue_lists(score):
    for rule in catalogue.RULES:
        context = context_of(replace(score, source="recording") if rule.name == "as-recorded" else score)
        counts = {"tempo": len(context.pulse), "level": 3, "articulation": 3}
        found = context.deltas(rule.name)
        sides = {"tempo": found.tempo, "level": found.level_db, "articulation": found.length_ms}
        given = {side: len(values) for side, values in sides.items() if len(values)}
        wanted = {side: counts[side] for side in rule.sides if not rule.live}
        assert given == wanted or (not given and rule.name in OCCASIONAL), rule.name
        assert len(rule.label) <= 18


def test_the_catalogue_loads_nothing_heavy():
    code = "import sys, rules.catalogue; print({'numpy', 'scores.model'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_an_ornaments_strokes_share_its_level_and_only_the_last_is_shortened():
    strokes = (Stroke(74, 0, 100), Stroke(72, 100, 100), Stroke(74, 200, 100), Stroke(72, 300, 200))
    notes = [note(72, 0, 500, "trill", id="t", strokes=strokes), note(60, 500, 500)]
    played = compile_score(score_of(notes)).notes[:4]
    assert [(n.time_ms, n.pitch, n.ioi_ms, n.id, "ornament" in n.marks) for n in played] == [
        (0, 74, 100, "t~1", True),
        (100, 72, 100, "t", False),
        (200, 74, 100, "t~3", True),
        (300, 72, 200, "t~4", True),
    ]
    assert {n.dsl[piece.DSL_COLUMNS.index("high-loud")] for n in played} == {1.5}
    assert [n.dart[piece.DART_COLUMNS.index("overall-articulation")] for n in played] == [0, 0, 0, -125]


def test_a_grace_note_takes_its_main_notes_level_and_never_comes_before_the_start():
    graces = [note(80, ms, 0, "grace", strokes=(Stroke(80, -60, 60),)) for ms in (0, 500)]
    played = compile_score(score_of([*graces, *tune([72, 60])])).notes
    assert [(n.time_ms, n.pitch) for n in played] == [(0, 80), (0, 72), (440, 80), (500, 60)]
    levels = [n.dsl[: len(piece.DSL_COLUMNS)] for n in played]
    assert (levels[0], levels[2]) == (levels[1], levels[3])
    assert not any(played[0].dart)


def test_rests_alone_and_drums_alone_compile():
    assert compile_score(score_of([])).notes == ()
    drums = compile_score(score_of(tune([36, 38]), voices=(Voice(channel=10),)))
    assert [(n.pitch, any(n.dsl + n.dart)) for n in drums.notes] == [(36, False), (38, False)]


@pytest.mark.parametrize("source", ["notation", "midi", "recording"])
def test_any_score_keeps_its_notes_and_its_length_and_is_saved_exactly(source):
    chance = random.Random(source)
    for _ in range(25):
        grid_ms = chance.choice([0.004, 7.3, 500 / 3])
        times = [
            (grid_ms * chance.randrange(30), grid_ms * chance.randrange(9))
            for _ in range(chance.randint(1, 25))
        ]
        notes = [note(chance.randint(58, 66), *pair, voice=chance.randrange(3)) for pair in times]
        chords = (Chord(onset_ms=grid_ms, tones=("D", "F#", "A")),)
        marks = {"chords": chords, "phrases": (Phrase(level=5, onset_ms=0, end_ms=20 * grid_ms),)}
        score = score_of(notes, source=source, keys=(Key(onset_ms=0, tonic="C", mode="maj"),), **marks)
        compiled = compile_score(score)
        assert sorted(n.pitch for n in compiled.notes) == sorted(n.pitch for n in notes)
        assert parse_pdm(format_pdm(compiled)) == compiled
        assert all(
            math.copysign(1, value) > 0 for n in compiled.notes for value in n.dsl + n.dart if not value
        )
        context = context_of(score)
        for rule in piece.DT_COLUMNS:
            pairs = zip(context.pulse.lengths_ms, context.deltas(rule).tempo, strict=True)
            assert sum(n / (1 + dt) for n, dt in pairs) == pytest.approx(sum(context.pulse.lengths_ms))
