import random
from pathlib import Path

import pytest
from pytest import approx

from pdmfile.piece import Meter, Midi
from rules.config.folders import config_folder
from rules.errors import SettingsError
from rules.loading import load_piece
from rules.palettes.palette_file import load_palette
from rules.styles.style_file import STYLES, load_style
from sequencer import commands as c
from tests.making import Run, left_down, note, piece, random_piece, rehearse, scale
from tests.sequencer.expression.articulating import heard, lengths, levels, marked, written_style
from tests.sequencer.storm import storm

SAMPLE = Path(__file__).parents[2] / "samples" / "style-v1.toml"
CENTRE = b"\xe0\x00\x40"


def style(name):
    return c.UseStyle(load_style(name))


def sent(run):
    return [message.data.hex(" ") for message in run.messages]


def bends_at_onsets(run):
    bends, found = {}, []
    for _, data, _ in run.messages:
        if data[0] >> 4 == 0xE:
            bends[data[0] & 15] = (data[2] << 7 | data[1]) - 8192
        elif data[0] >> 4 == 9:
            found.append(bends.get(data[0] & 15, 0))
    return found, set(bends.values())


@pytest.mark.parametrize(
    ("tempo", "expected_ms"),
    [
        (1, [500, 446.5, 385.5, 363.5, 173, 161]),
        (0.5, [1000, 893, 771, 727, 173, 161]),
        (4, [125, 111.625, 96.375, 90.875, 125, 125]),  # a staccato never exceeds its IOI
    ],
)
def test_baroque_plays_its_table_from_the_scores_marks(tempo, expected_ms):
    marks = dict(enumerate(["legato", "tenuto", "", "portato", "staccato", "staccatissimo"]))
    run = heard(marked(range(60, 66), 500, marks), style("baroque"), tempo=tempo)
    assert lengths(run) == approx(expected_ms)
    assert levels(run) == approx([0, 1.62, 0, -1.72, -2.14, 2.23])
    assert [sound.velocity for sound in run.sounds] == [64, 70, 64, 58, 57, 73]


def test_the_cells_of_a_director_musices_file_are_marks():
    music = marked([60, 62, 64], 500, {0: "legato", 2: "staccato"}, dm=True)
    assert lengths(heard(music, style("baroque"))) == approx([500, 385.5, 173])


def test_a_stress_goes_on_top_of_the_touch_and_in_place_of_the_accents_slider():
    music = marked([60, 62, 64, 65], 500, {0: "accent", 1: "sforzando staccato", 2: "legato staccato"})
    run = heard(music, style("baroque"), accents=1)
    assert lengths(run) == approx([385.5, 173, 363.5, 385.5])
    assert levels(run) == approx([3, 0.86, -1.72, 0])


def test_the_bundled_styles_contrast_and_know_the_same_names():
    styles = {name: load_style(name) for name in STYLES.paths()}
    assert all(
        each.articulations.keys() >= styles["baroque"].articulations.keys() for each in styles.values()
    )
    music = load_piece("minuet")
    dry, measured, singing = (sum(lengths(heard(music, style(n)))) for n in ("secco", "baroque", "cantabile"))
    assert 1.25 * dry < measured < singing / 1.25


@pytest.mark.parametrize("articulation", ["linear", "bresin"])
def test_sliders_do_not_shorten_a_styled_note_again(articulation):
    music = marked([60, 62, 64, 65], 500, {0: "staccato", 1: "legato"})
    sliders = {"staccato": 1, "legato": 2, "overall_articulation": 0.5, "duration_contrast_articulation": 3}
    run = heard(music, style("baroque"), articulation=articulation, **sliders)
    assert lengths(run) == approx([173, 500, 385.5, 385.5])


def test_baroque_holds_under_the_default_palette():
    music = load_piece("minuet")
    run = heard(music, *c.use_palette(load_palette("default")), style("baroque"))
    dotted = [p.offset_ms - p.onset_ms for p in run.played if "staccato" in music.notes[p.index].marks]
    assert dotted == approx([173] * 60)


def test_the_longer_of_two_gaps_is_played():
    music = marked([60, 60, 60, 62], 500, {0: "legato"})
    assert lengths(heard(music, style("baroque"), repetition=1))[:2] == approx([465, 385.5])
    assert lengths(heard(music, style("baroque"), repetition="natural"))[:2] == approx([480, 385.5])
    assert lengths(heard(music, style("baroque"), overall_articulation=2))[:3] == approx([500, 250, 250])


def test_what_a_style_does_not_name_is_left_to_the_sliders(tmp_path):
    mine = written_style(tmp_path, neutral=["scale length 0.9"], legato=["add loudness 2 dB"])
    run = heard(marked([60, 62, 64], 500, {0: "staccato", 1: "legato"}), mine, staccato=1, legato=1)
    assert lengths(run) == approx([167.5, 558.59, 450], abs=0.01)


@pytest.mark.parametrize(
    ("steps", "length_ms", "velocity"),
    [
        (["set length 0.5 beats"], 250, 64),
        (["set length 1 beat", "add length -0.25 ioi"], 250, 64),
        (["add length 30ms", "scale length 0.5"], 515, 64),
        (["scale length 0.5", "add length 30 ms"], 530, 64),
        (["add length -5000 ms", "add length 100 ms"], 100, 64),
        (["set length 0 ms"], 20, 64),
        (["set loudness 90 velocity", "add loudness -10 velocity"], 1000, 80),
        (["scale loudness 1.5"], 1000, 96),
        (["scale loudness 3", "add loudness -27 velocity"], 1000, 100),
        (["add loudness -127 velocity"], 1000, 1),
        (["Set  Loudness -12 dB"], 1000, 32),
        (["add loudness 60 dB"], 1000, 127),
        (["limit loudness 50 velocity"], 1000, 50),
    ],
)
def test_steps_apply_in_order(tmp_path, steps, length_ms, velocity):
    music = piece(note(0, 60, 500), meters=(Meter(0, 6, 8),))
    (sound,) = heard(music, written_style(tmp_path, neutral=steps), tempo=0.5).sounds
    assert (sound.off_ms - sound.on_ms, sound.velocity) == (approx(length_ms), velocity)


def test_the_style_changes_during_play_and_outlasts_a_change_of_piece():
    run = Run(scale(3, length_ms=500), style("baroque")).at(400, style("secco"))
    assert run.snapshot.style == "secco"
    run.at(900, c.UseStyle(None)).finish().at(5000, style("baroque"), c.Load(scale(1)), c.Play()).finish()
    assert lengths(run) == approx([385.5, 250, 500, 0.771 * 400])


def test_a_spotlight_plays_its_rule_without_the_style():
    assert lengths(heard(scale(2), style("secco"), rehearse(spotlight="high-loud"))) == approx([400, 400])


def test_variation_is_seeded_by_note_and_stays_within_the_quartiles():
    def varied(*setup):
        return lengths(heard(scale(200, length_ms=500), style("baroque"), *setup, variation="on"))

    first = varied()
    assert 346 <= min(first) < 350 and 434 < max(first) <= 438
    assert sorted(first)[100] == approx(385.5, abs=8)
    assert varied() == first
    assert varied(rehearse(seed=1)) != approx(first)
    assert varied(c.GoTo(11)) == approx(first[40:])


def test_a_key_switch_and_controller_come_just_before_their_own_note(tmp_path):
    mine = written_style(tmp_path, neutral=["key-switch C1"], staccato=["controller 32 = 5", "key switch 26"])
    music = piece(note(0, 64, channel=2), note(0, 60, channel=2, dart={"staccato": -1}))
    run = heard(music, mine, rehearse(transpose=2))
    assert sent(run)[:7] == [
        "91 18 01",
        "81 18 40",
        "91 42 40",
        "b1 20 05",
        "91 1a 01",
        "81 1a 40",
        "91 3e 40",
    ]
    assert [s.pitch for s in heard(music, mine, instrument="disklavier").sounds] == [64, 60]


def test_a_key_switch_does_not_end_a_note_on_its_key(tmp_path):
    run = heard(piece(note(0, 24, 2000), note(500, 60)), written_style(tmp_path, neutral=["key-switch 24"]))
    assert [(s.pitch, s.off_ms) for s in run.sounds] == [(24, 2000), (60, 900)]


def test_a_bend_is_its_chords_alone(tmp_path):
    mine = written_style(tmp_path, legato=["bend -50 cents", "scale length 3"])
    bent = {"dart": {"legato": 1}}
    music = piece(note(0, 60, **bent), note(0, 55), note(0, 40, channel=2), note(500, 62), note(2000, **bent))
    assert bends_at_onsets(heard(music, mine)) == ([-2048, -2048, 0, 0, -2048], {0})
    assert CENTRE in [message.data for message in Run(music, mine).at(100, c.Pause()).messages]


def test_a_bend_adds_to_the_scores_own(tmp_path):
    music = piece(note(0, 60, dart={"legato": 1}), note(500, 62), midi=(Midi(0, b"\xe0\x00\x48"),))
    assert bends_at_onsets(heard(music, written_style(tmp_path, legato=["bend 50"])))[0] == [3072, 1024]


@pytest.mark.parametrize("seed", range(25))
def test_no_storm_leaves_a_switch_down_or_a_bend_on(tmp_path, seed):
    rng = random.Random(seed)
    mine = written_style(
        tmp_path, neutral=["key-switch 60", "bend 20"], staccato=["key-switch 20", "bend -9"]
    )
    run = Run(random_piece(rng), mine, lead=1)
    for time_ms, command in storm(rng, 40):
        run.at(time_ms, command)
    run.at(time_ms + 10, c.Pause())
    assert not left_down(run.messages)
    assert bends_at_onsets(run)[1] <= {0}


def test_the_sample_builds_on_its_base():
    sample = load_style(SAMPLE)
    assert {"staccato", "pizzicato", "leading-note"} <= sample.articulations.keys()
    assert lengths(heard(scale(1), c.UseStyle(sample))) == approx([0, 360])


def test_a_users_style_is_found_by_name():
    (folder := config_folder() / "styles").mkdir(parents=True)
    written_style(folder, "Dry Hall", neutral=["scale length 0.5"])
    assert lengths(heard(scale(1), style("dry hall"))) == approx([200])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("version = 2", "newer Agogic"),
        ("version = 1", r"no \[articulations\]"),
        ("base = 'bad.toml'", "built on itself"),
        ("[articulation]", "choose from description, base, articulations"),
        ("[articulations]\na = 3", "a: an articulation must be a list"),
        *(
            (f"[articulations]\na = [{step!r}]", f"bad.toml: a: '{step[:5]}.*{complaint}")
            for step, complaint in [
                ("shorten length 1 ms", "choose from set, add, scale"),
                ("set pitch 1 ms", "choose from length, loudness"),
                ("set length 100", "unit is missing"),
                ("set length 3 dB", "choose from beats, ioi, ms"),
                ("set length 0,5 ioi", "decimals with a point"),
                ("set length nan ms", "not a finite number"),
                ("set length -1 ms", "must be from 0"),
                ("set length 100 ms (120 to 130)", "lower quartile"),
                ("scale length 2 ms", "bare factor"),
                ("set loudness 128 velocity", "from 1 to 127"),
                ("key-switch H2", "such as F#4"),
                ("controller 64 = 127", "pedal"),
                ("controller 123 = 0", "from 0 to 119"),
                ("bend 300 cents", "from -200 to 200"),
            ]
        ),
    ],
)
def test_a_slip_is_named(tmp_path, text, complaint):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(SettingsError, match=complaint):
        load_style(tmp_path / "bad.toml")
