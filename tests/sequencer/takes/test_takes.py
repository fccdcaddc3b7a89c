import random
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from pdmfile.piece import Bar
from rules.errors import SettingsError, SettingsWarning
from rules.palettes.palette import Pad, Palette
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from sequencer.takes.reader import read_take
from sequencer.takes.recorder import Recorder, RunLog
from tests.making import Run, random_piece, rehearse, scale, sounds
from tests.sequencer.storm import storm

MUSIC = scale(48, name="Scale")
SAMPLE = Path(__file__).parents[2] / "samples" / "take-v1.take"


def replayed(path, music=MUSIC):
    return perform(music, load_instrument("generic"), take=read_take(path, music))


def written(tmp_path, text, music=MUSIC):
    (tmp_path / "a.take").write_text(text, encoding="utf-8")
    return replayed(tmp_path / "a.take", music)


def save(run, path, music):
    recorder = Recorder(path, music)
    recorder.add(list(run.engine.journal))
    recorder.close(run.engine.now_ms if run.snapshot.state in UNDER_WAY else None)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore:the take leaves the music paused")
def test_a_render_of_a_take_is_what_was_played(tmp_path, seed):
    rng = random.Random(seed)
    music = random_piece(rng)
    run = Run(music, lead=1)
    for time_ms, command in storm(rng, 60):
        if not isinstance(command, c.Record):
            run.at(time_ms, command)
    save(run.at(time_ms + 10), tmp_path / "a.take", music)
    live, again = run.at(time_ms + 10, c.Stop()).sounds, sounds(replayed(tmp_path / "a.take", music).messages)
    assert [sound[2:] for sound in again] == [sound[2:] for sound in live]
    assert [t for sound in again for t in sound[:2]] == approx(
        [t for sound in live for t in sound[:2]], abs=0.01
    )


def test_a_take_begun_in_mid_glide_with_a_pad_of_ones_own(tmp_path):
    pad = Pad(corners=tuple(Palette(name=f'say "{n}"', values={"level": 3.0 * n}) for n in range(4)))
    run = Run(MUSIC, c.UsePad(pad), tempo=1.5).at(1000, c.Set({"tempo": 0.5}, glide_ms=4000)).at(2100)
    run.engine.journal.clear()
    run.at(2100, c.Record()).at(6000, c.MovePad(-1, 0.3, glide_bars=1)).finish()
    save(run, tmp_path / "a.take", MUSIC)
    live, again = [p for p in run.played if p.onset_ms > 2100], replayed(tmp_path / "a.take").notes
    assert [(p.index, p.velocity) for p in again] == [(p.index, p.velocity) for p in live]
    assert [p.onset_ms + 2100 for p in again] == approx([p.onset_ms for p in live], abs=0.1)


@pytest.mark.parametrize(
    "line",
    [
        "at bar 9 glide to sad over 2 bars",
        "At bar 9, glide to Sad over two bars.  # a comment",
        "at bar 9: glide to -1,-1 over 2 bars",
    ],
)
def test_a_take_written_by_hand(tmp_path, line):
    levels_db = [played.level_db for played in written(tmp_path, line).notes]
    assert levels_db[28:45:4] == approx([0, 0, -3.5, -7, -7])


def test_a_move_at_a_bar_reaches_its_first_note_and_can_wait_for_the_repeat(tmp_path):
    music = scale(16, bars=tuple(Bar(2000.0 * n, 1 + n % 2) for n in range(4)))
    notes = written(tmp_path, "at bar 2 set level = 3\nat bar 1 beat 2 pass 2 set level=-3", music).notes
    assert [played.level_db for played in notes] == [0] * 4 + [3] * 5 + [-3] * 7


def test_the_first_version_opens():
    performance = replayed(SAMPLE)
    assert [(p.index, p.pitch, p.level_db) for p in performance.notes[:3]] == [
        (0, 42, 3),
        (1, 43, 3),
        (2, 44, -6),
    ]
    assert performance.notes[1].onset_ms == 250
    assert performance.length_ms == 9000


def test_a_take_that_a_crash_cut_short_still_plays(tmp_path):
    with pytest.warns(SettingsWarning, match="cut short"):
        assert len(written(tmp_path, SAMPLE.read_text().partition("level=-6")[0] + "lev").notes) == 48


def test_a_take_for_another_score_is_refused_by_name(tmp_path):
    with pytest.raises(SettingsError, match="for 'Scale', not for 'Other'"):
        read_take(SAMPLE, scale(47, name="Other"))
    with pytest.raises(SettingsError, match="for 'Minuet in G', not for 'Scale'"):
        written(tmp_path, "score Minuet in G\nat 1s pause")
    assert read_take(SAMPLE, replace(MUSIC, name="Renamed")).cues


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("at bar 99 pause", "no bar 99; the piece has bars 1 to 12"),
        ("at bar 2 glide to glum", "unknown palette 'glum'"),
        ("at 1,5s pause", "write decimals with a point"),
        ("at 1s set tempo=nan", "not a finite number"),
        ("at 1s set tempo=9", "from 0.25 to 4"),
        ("at 1s dance", "unknown move 'dance'"),
        ("at 1s pad 0,5,1", "must be X,Y"),
        ("at 1s pause now", "did not expect 'now'"),
        ("at 1s rehearse loop=3-1", "ends at bar 1"),
        ("at bar 2 beat 5 pause", "bar 2 has no beat 5"),
        ("at bar 2 rehearse mute=7", "no voice 7"),
        ("bar 3 pause", "starts with `at`"),
        ("agogic-take 3", "newer Agogic"),
    ],
)
def test_a_wrong_line_is_named(tmp_path, line, cause):
    with pytest.raises(SettingsError, match=r"a\.take, line 2: ") as caught:
        written(tmp_path, f"\n{line}")
    assert cause in str(caught.value)


def test_a_render_leaves_a_loop_that_the_take_never_ends(tmp_path):
    assert len(written(tmp_path, "at bar 1 rehearse loop=1-2").notes) == 48 + 8


def test_a_render_past_the_limit_is_refused(tmp_path):
    with pytest.raises(OutputError, match="limit"):
        written(tmp_path, "at 1s pause\nat 50000s play\nat 0s play")


def test_a_persons_pause_holds_a_replay_and_a_touch_ends_a_tour():
    cues = (c.Cue(c.Set({"level": 6}), 1200),)
    run = Run(scale(4), c.Replay(cues)).at(700, c.Pause()).at(5000, c.Play()).finish()
    assert [played.level_db for played in run.played] == [0, 0, 0, 6]
    run = Run(scale(4), c.Replay(cues, until_touched=True)).set(700, level=-1).finish()
    assert [played.level_db for played in run.played] == [0, 0, -1, -1]


def test_recording_keeps_an_earlier_take_and_spares_other_files(tmp_path):
    Recorder(tmp_path / "a.take", MUSIC).close(None)
    Recorder(tmp_path / "a.take", MUSIC).close(None)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.1.take", "a.take"]
    (tmp_path / "notes.txt").write_text("precious")
    with pytest.raises(SettingsError, match="not a recorded take"):
        Recorder(tmp_path / "notes.txt", MUSIC)
    assert (tmp_path / "notes.txt").read_text() == "precious"


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:the take leaves the music paused")
def test_what_was_last_played_can_be_played_again_from_the_log(seed):
    rng, run_log = random.Random(seed), RunLog()
    music = random_piece(rng)
    run = Run(music, lead=1, options={"anchor": "on"}).finish()
    start_ms = float(round(run.engine.now_ms) + 5000)
    run.messages.clear()
    run.at(start_ms, rehearse(loop=(1, 4)), c.Play())
    for time_ms, command in storm(rng, 50, instruments=False):
        if not isinstance(command, c.Stop) and not (
            isinstance(command, c.Rehearse) and "loop" in command.changes
        ):
            run.at(start_ms + time_ms, command)
    run_log.add(list(run.at(end_ms := start_ms + time_ms + 10, c.Stop()).engine.journal), music)
    again = sounds(perform(music, load_instrument("generic"), take=run_log.take(end_ms + 1e9)).messages)
    assert [sound[2:] for sound in again] == [sound[2:] for sound in run.sounds]
    assert [sound.on_ms + start_ms for sound in again] == approx(run.onsets, abs=0.01)


def test_what_the_piece_has_no_place_for_does_not_spoil_a_take(tmp_path):
    run = Run(MUSIC).at(1000, c.GoTo(0), rehearse(loop=(90, 99)), rehearse(mute=9)).finish()
    save(run, tmp_path / "a.take", MUSIC)
    assert sounds(replayed(tmp_path / "a.take").messages) == run.sounds


def test_a_replay_does_not_inherit_the_settings_that_its_take_ended_with(tmp_path):
    run = Run(MUSIC).at(1900, rehearse(transpose=5, loop=(2, 2))).at(3000)
    save(run, tmp_path / "a.take", MUSIC)
    first = run.at(3000, c.Stop()).pitches
    assert run.at(9000, *read_take(tmp_path / "a.take", MUSIC).again()).finish().pitches == first * 2


def test_a_take_begun_during_the_count_in(tmp_path):
    run = Run(MUSIC, rehearse(count_in=1)).at(500)
    run.engine.journal.clear()
    save(run.at(500, c.Record()).set(3700, level=6).finish(), tmp_path / "a.take", MUSIC)
    assert [p.level_db for p in replayed(tmp_path / "a.take").notes] == [p.level_db for p in run.played]


def test_a_tap_resumes_a_paused_replay():
    run = Run(scale(8), c.Replay((c.Cue(c.Set({"level": 6}), 1200),))).at(700, c.Pause()).at(5000, c.Tap())
    assert (run.finish().played[-1].level_db, run.snapshot.cued) == (6, False)


def test_a_render_says_when_its_take_never_reaches_the_end(tmp_path):
    with pytest.warns(SettingsWarning, match="paused at bar 3"):
        assert len(written(tmp_path, "at bar 3 pause").notes) == 8
