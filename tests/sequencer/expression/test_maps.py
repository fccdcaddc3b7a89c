import csv
import json
from pathlib import Path

import pytest
from pytest import approx

from pdmfile.piece import Bar, Track
from rules.errors import SettingsError, SettingsWarning
from rules.styles.mapping import load_map
from rules.styles.style_file import load_style
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.player import Player, render
from sequencer.rendering.performance import perform
from sequencer.takes.reader import read_take
from sequencer.takes.recorder import Recorder
from tests.making import Run, note, piece, scale, sounds
from tests.sequencer.expression.articulating import heard, lengths, levels, marked

SAMPLE = Path(__file__).parents[2] / "samples" / "map-v1.toml"
BAROQUE = c.UseStyle(load_style("baroque"))
BARS = piece(*(note(2000 * n, 60 + n, 1000) for n in range(4)))
REPEATED = piece(*BARS.notes, bars=tuple(Bar(2000.0 * n, 1 + n % 2) for n in range(4)))


@pytest.fixture
def written(tmp_path):
    """Write a map, in which each entry takes a line for its heading and one for each key."""

    def write(*entries, heading=""):
        lines = (["[[entry]]", *(f"{k} = {json.dumps(v)}" for k, v in entry.items())] for entry in entries)
        (tmp_path / "map.toml").write_text(heading + "\n".join(line for entry in lines for line in entry))
        return tmp_path / "map.toml"

    return write


def mapped(music, path, *setup, **given):
    return heard(music, *setup, c.UseMap(load_map(path, music)), **given)


def test_the_sample():
    run = mapped(scale(13), SAMPLE)
    assert [sound.pitch for sound in run.sounds[:4]] == [24, 40, 26, 41]
    assert [p.offset_ms - p.onset_ms for p in run.played] == approx(
        [360, 125, 360, 360, 200, 200, *[340] * 6, 200]
    )
    assert levels(run)[5:] == approx([0, *[7] * 6, 0])


@pytest.mark.parametrize(("tempo", "length_ms"), [(1, 780), (2, 390)])
def test_a_map_reaches_baroques_bow_vibrato(written, tempo, length_ms):
    run = mapped(BARS, written({"bar": 1, "articulations": "Bow vibrato"}), BAROQUE, tempo=tempo)
    assert (lengths(run)[0], levels(run)[0]) == approx((length_ms, -1.88))


def test_articulations_stack_and_replace_neutral(written):
    accent = {"bar": 1, "articulations": ["accent"]}
    run = mapped(BARS, written(accent, accent, {"bar": 2, "articulations": ["staccato", "tenuto"]}), BAROQUE)
    assert lengths(run) == approx([1000, 893, 771, 771])
    assert levels(run) == approx([6, -0.52, 0, 0])


def test_other_notes_keep_their_marks_unless_the_map_says_not(written):
    music = marked([60, 62], 500, {0: "staccato", 1: "staccato"})
    entry = {"bar": 1, "articulations": ["legato"]}
    assert lengths(mapped(music, written(entry), BAROQUE)) == approx([500, 173])
    assert lengths(mapped(music, written(entry, heading="marks = false\n"), BAROQUE)) == approx([500, 385.5])


@pytest.mark.parametrize(
    ("choice", "picked"),
    [
        ({}, [72, 64, 48]),
        ({"beat": 2.33}, [74]),
        ({"pitch": "E4"}, [64]),
        ({"pitch": [48, "c5"]}, [72, 48]),
        ({"length": 2}, [64, 48]),
        ({"voice": 1}, [72, 64]),
        ({"voice": "Left Hand"}, [48]),
        ({"voice": "melody"}, [72]),
        ({"channel": 3}, [48]),
        ({"length": 2, "channel": 1}, [64]),
        ({"beat": 2, "last-bar": 1}, [74]),
        ({"last-bar": 9, "voice": "melody"}, [72, 74, 76]),
    ],
)
def test_picking_notes(written, choice, picked):
    chord = note(0, 72, 500), note(0, 64, 1000), note(0, 48, 1000, channel=3)
    music = piece(*chord, note(667, 74), note(2000, 76), tracks=(Track(), Track(name="left hand", channel=3)))
    run = mapped(music, written({"bar": 1, "articulations": ["accent"], **choice}), BAROQUE)
    assert [played.pitch for played in run.played if played.level_db] == picked


def test_an_entry_holds_on_each_pass_or_on_one(written):
    path = written(
        {"bar": 1, "articulations": ["legato"]}, {"bar": 2, "pass": 2, "articulations": ["staccato"]}
    )
    assert lengths(mapped(REPEATED, path, BAROQUE)) == approx([1000, 771, 1000, 173])


def test_a_repeat_goes_back_to_the_style_it_began_in(written):
    assert lengths(mapped(REPEATED, written({"bar": 2, "style": "secco"}), BAROQUE)) == approx([771, 500] * 2)


def test_a_style_chosen_in_play_holds_until_the_next_switch_also_in_a_take(written, tmp_path):
    style_map = load_map(written({"bar": 1, "style": "secco"}, {"bar": 4, "style": "cantabile"}), BARS)
    run = Run(BARS, c.UseMap(style_map)).at(1000, BAROQUE).at(1500)
    run.engine.journal.clear()
    run.at(1500, c.Record()).at(3000, c.UseStyle(None)).finish()
    assert lengths(run) == approx([500, 771, 1000, 1015])
    recorder = Recorder(tmp_path / "a.take", BARS)
    recorder.add(list(run.engine.journal))
    recorder.close(None)
    again = perform(BARS, load_instrument("generic"), take=read_take(tmp_path / "a.take", BARS))
    assert [s.off_ms - s.on_ms for s in sounds(again.messages)] == approx([771, 1000, 1015])


def test_a_written_take_changes_style_and_checks_its_map(written, tmp_path):
    written({"bar": 2, "articulations": ["staccato"]})
    (take := tmp_path / "a.take").write_text("at 0s style baroque\nat 0s map map.toml\nat bar 4 style none")
    played = perform(BARS, load_instrument("generic"), take=read_take(take, BARS)).notes
    assert [each.offset_ms - each.onset_ms for each in played] == approx([771, 173, 771, 1000])
    written({"bar": 2, "articulations": ["slap"]})
    with pytest.raises(SettingsError, match="unknown articulation 'slap'"):
        read_take(take, BARS)


def test_a_revived_engine_has_the_style_but_no_map_of_an_earlier_piece(written):
    session = Session(load_instrument("generic"), own_process=True)

    def revived_style():
        session.sync()
        session._host._process.kill()
        assert session.wait_for(lambda: session.death is not None, 20)
        session.revive()
        return session.sync().style

    try:
        session.load(BARS)
        session.send(BAROQUE, c.UseMap(load_map(written({"bar": 1, "style": "secco"}), BARS)))
        assert revived_style() == "secco"
        session.load(scale())
        assert revived_style() == "baroque"
    finally:
        session.close()


def test_from_a_script(written, tmp_path):
    path = written({"bar": 1, "articulations": ["marcato"]})
    render(BARS, tmp_path / "a.csv", palette="deadpan", style="secco", map=path)
    with (tmp_path / "a.csv").open() as file:
        assert [float(row["offset_ms"]) for row in csv.DictReader(file)] == [800, 2500, 4500, 6500]
    with Player(BARS, "none") as player:
        player.style("secco")
        player.map(path)
        with pytest.raises(SettingsError, match="unknown articulation 'marcato'"):
            player.style("baroque")
        player.load(scale())
        player.style("baroque")


@pytest.mark.parametrize("command", ["render", "plot", "play"])
def test_each_command_gives_the_warning_and_the_error(agogic, written, tmp_path, command):
    end = {
        "render": ["-o", tmp_path / "a.csv"],
        "plot": ["-o", tmp_path / "a.svg"],
        "play": ["--out", "none"],
    }
    path = written({"bar": 99, "articulations": ["accent"]}, {"bar": 1, "articulations": ["stacato"]})
    status, _, errors = agogic(command, "minuet", "--style", "baroque", "--map", path, *end[command])
    assert status != 0
    assert "line 1: picks no note" in errors
    assert "line 4: unknown articulation 'stacato'; baroque has legato, tenuto, neutral" in errors


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"bar": 9, "articulations": ["accent"]}, "picks no note: the piece has bars 1 to 4"),
        ({"bar": 1, "beat": 5, "articulations": ["accent"]}, "picks no note.*bar 1, beat 5"),
        ({"bar": 1, "pitch": 61, "articulations": ["accent"]}, "picks no note"),
        ({"bar": 1, "pass": 2, "articulations": ["accent"]}, "picks no note.*pass 2"),
        ({"bar": 9, "style": "secco"}, "switches no style"),
    ],
)
def test_an_entry_that_finds_nothing_is_a_warning_with_its_line(written, entry, complaint):
    path = written({"bar": 1, "style": "baroque"}, entry, heading="# not [[entry]] or {\n\n")
    with pytest.warns(SettingsWarning, match=f"map.toml, line 6: {complaint}"):
        assert not load_map(path, BARS).picks


def test_entries_on_one_line_each_have_their_lines_too(written):
    path = written(heading='entry = [\n{ bar = 1, style = "secco" },\n{ bar = 9, style = "secco" },\n]')
    with pytest.warns(SettingsWarning, match="line 3"):
        load_map(path, BARS)


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"bar": 1, "style": "secco", "articulations": ["x"]}, "unknown articulation 'x'; secco has legato"),
        ({"bar": 1, "articulations": ["accent"]}, "no style is in force"),
        ({"bar": 1, "style": "rococo"}, "choose from baroque, cantabile, secco"),
        ({"style": "secco"}, "needs its bar"),
        ({"bar": 1, "style": "secco", "voice": 1}, "switches the style of all notes"),
        ({"bar": 1.5, "style": "secco"}, "whole number"),
        ({"bar": 1, "beat": "2,5", "style": "secco"}, "decimals with a point"),
        ({"bar": 1, "chanel": 1}, "unknown part of an entry 'chanel'"),
        ({"bar": 1, "articulations": ["accent"] * 33}, "more than 32"),
    ],
)
def test_a_slip_is_named_with_its_line(written, entry, complaint):
    with pytest.raises(SettingsError, match=f"map.toml, line 1: .*{complaint}"):
        load_map(written(entry), BARS).check(None)


def test_a_newer_map_is_refused(written):
    with pytest.raises(SettingsError, match="newer Agogic"):
        load_map(written(heading="version = 2"), BARS)
