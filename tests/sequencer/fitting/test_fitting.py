from dataclasses import replace
from functools import cache
from random import Random

import pytest

from pdmfile.piece import SwellPoint
from rules.loading import load_piece
from rules.palettes.controls import MAIN_CONTROLS, NEUTRAL
from rules.palettes.palette import Palette
from rules.palettes.palette_file import EMOTIONS, emotion_pad, load_emotion, load_palette
from rules.phrase_shapes import SHAPE_SETTINGS
from rules.training.alignment.aligner import align
from scores.midi.played import played_notes
from sequencer import commands as c
from sequencer.fitting.study import study
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform, write_performance
from tests import making

MAIN = {control.name for control in MAIN_CONTROLS} | SHAPE_SETTINGS.keys()  # all that is not a k
OWN = Palette(
    values={
        "tempo": 1.4,
        "level": -5,
        "melody": 3,
        "lead": 1.5,
        "phrase-arch-5.tempo": 2,
        "phrase-arch-6.level": 1.5,
        "final-ritardando.tempo": 1.5,
        "high-loud.level": 2,
        "duration-contrast.tempo": -1.5,
        "punctuation.articulation": 2,
        "overall-articulation.articulation": 1,
    }
)


@cache
def piece_named(name):
    return load_piece(name, repeats=False)


@pytest.fixture
def recording(tmp_path):
    def record(piece, palette, instrument="generic", seed=0):
        setup = [*c.use_palette(palette), making.rehearse(seed=seed)]
        write_performance(perform(piece, load_instrument(instrument), setup), tmp_path / "take.mid")
        return played_notes(tmp_path / "take.mid")

    return record


def studied(piece, played, instrument="generic", seed=0):
    return study(align(piece, played), load_instrument(instrument), seed)


def assert_recovered(found, asked):
    assert found.values["tempo"] == pytest.approx(asked.get("tempo", 1), rel=0.05)
    assert found.values["level"] == pytest.approx(asked.get("level", 0), abs=1)
    for name in asked.keys() - {"tempo", "level"}:
        assert found.values[name] == pytest.approx(asked[name], abs=0.2), name


@pytest.mark.parametrize(
    ("name", "instrument"),
    [("traumerei", "generic"), ("example", "pianoteq"), ("mozart-k331", "disklavier-realtime")],
)
def test_a_render_gives_its_settings_back(recording, name, instrument):
    piece = piece_named(name)
    found = studied(piece, recording(piece, OWN, instrument), instrument)
    assert_recovered(found, OWN.values)
    assert min(found.explained.values()) > 0.95


@pytest.mark.parametrize(("lead", "chords"), [(-1.5, True), (0, True), (0.7, False), (-0.7, False)])
def test_the_lead_is_found_with_its_sign_even_without_chords(recording, lead, chords):
    piece = piece_named("greensleeves")
    piece = replace(piece, notes=tuple(note for note in piece.notes if chords or note.melody))
    found = studied(piece, recording(piece, OWN.updated({"lead": lead}, {})))
    assert found.values["lead"] == pytest.approx(lead, abs=0.2)


def test_a_swelling_voice_is_read_at_the_level_that_is_heard(recording):
    piece = piece_named("minuet")
    violins = tuple(replace(track, program=41) for track in piece.tracks)
    piece = replace(piece, tracks=violins, swells=(SwellPoint(0.0, 0.0, 0),))
    played = recording(piece, OWN.updated({"swell.level": 1}, {}))
    assert max(note.expression for note in played) < 127
    assert_recovered(studied(piece, played), {name: OWN.values[name] for name in ("tempo", "level", "lead")})


@pytest.mark.parametrize("name", EMOTIONS)
def test_each_emotion_is_named(recording, name):
    piece, emotion = piece_named("minuet"), load_emotion(name)
    found = studied(piece, recording(piece, load_palette("default").updated(emotion.values, emotion.options)))
    assert next(iter(found.emotions)) == name
    assert found.place == emotion.place
    assert found.palette.options["articulation"] == emotion.options["articulation"]
    assert_recovered(found, {name: emotion.values[name] for name in ("tempo", "level")})


def test_the_place_on_the_pad_is_found(recording):
    piece = piece_named("traumerei")
    palette = load_palette("default").updated(emotion_pad().mix(0.4, -0.6), {})
    assert studied(piece, recording(piece, palette)).place == pytest.approx((0.4, -0.6), abs=0.1)


def test_bresins_curves_are_told_from_the_sliders(recording):
    piece = piece_named("mozart-k331")
    values = {"staccato.articulation": 0.6, "legato.articulation": 3, "repetition.articulation": 2}
    options = {"articulation": "bresin", "repetition-kind": "varying"}
    found = studied(piece, recording(piece, Palette(values=values, options=options)))
    assert options.items() <= found.palette.options.items()
    assert_recovered(found, values)


def test_deadpan_has_no_rules_and_nothing_to_explain(recording):
    piece = piece_named("minuet")
    found = studied(piece, recording(piece, load_palette("deadpan")))
    assert found.values == pytest.approx(NEUTRAL, abs=0.1)
    assert found.explained["timing"] is found.explained["loudness"] is None


def test_imprecision_is_found_with_its_seed(recording):
    piece = piece_named("minuet")
    palette = OWN.updated({"imprecision.tempo": 1.5, "imprecision.level": 1}, {})
    found = studied(piece, recording(piece, palette, seed=7), seed=7)
    assert_recovered(found, {n: k for n, k in palette.values.items() if n in MAIN or "imprecision" in n})


def test_two_rules_that_do_the_same_cannot_be_told(recording):
    chance = Random(0)
    swings = [chance.uniform(-0.2, 0.2) for _ in range(40)]
    rows = [
        making.dt(500 * n, phrase_arch_5=swing, phrase_arch_6=swing, inegales=0.1 * (n % 2))
        for n, swing in enumerate(swings)
    ]
    piece = making.scale(40, tempo_deltas=tuple(rows))
    found = studied(piece, recording(piece, Palette(values={"phrase-arch-5.tempo": 2, "inegales.tempo": 1})))
    twins = [found.estimates[f"phrase-arch-{level}.tempo"] for level in (5, 6)]
    assert [twin.told for twin in twins] == [False, False]
    assert sum(twin.value for twin in twins) == pytest.approx(2, abs=0.05)
    assert found.estimates["inegales.tempo"].told
    assert "punctuation.tempo" not in found.estimates


def test_noise_gives_no_wild_k(recording):
    piece, chance, usual = piece_named("minuet"), Random(0), load_palette("default")
    played = [
        replace(
            note, onset_ms=note.onset_ms + chance.gauss(0, 25), velocity=round(chance.gauss(note.velocity, 9))
        )
        for note in recording(piece, usual)
    ]
    found = studied(piece, played)
    assert found.origin == "default"
    assert found.explained["loudness"] < 0.9
    for name in NEUTRAL.keys() - MAIN:
        assert found.values[name] == pytest.approx(usual.values.get(name, 0), abs=0.8), name


def test_a_slip_and_a_hesitation_do_not_move_the_fit(recording):
    piece = piece_named("traumerei")
    played = recording(piece, OWN)
    halt_ms = played[len(played) // 2].onset_ms - 150
    played = [
        replace(note, onset_ms=note.onset_ms + 3000, offset_ms=note.offset_ms + 3000)
        if note.onset_ms > halt_ms
        else note
        for note in played
    ]
    played[30] = replace(played[30], velocity=120)
    assert_recovered(studied(piece, played), OWN.values)


def test_the_palette_plays_another_piece_in_the_same_manner(recording):
    piece, other = piece_named("traumerei"), piece_named("minuet")
    found = studied(piece, recording(piece, OWN))
    wanted, got = (perform(other, load_instrument("generic"), c.use_palette(p)) for p in (OWN, found.palette))
    assert got.length_ms == pytest.approx(wanted.length_ms, rel=0.02)
    assert [note.level_db for note in got.notes] == pytest.approx([n.level_db for n in wanted.notes], abs=1)


@pytest.mark.filterwarnings("ignore")
def test_a_pianist_gives_a_tame_palette(shared):
    piece = load_piece(shared / "data/pianists/vienna-chopin-op10-3.musicxml")
    found = studied(piece, played_notes(shared / "data/midi/vienna-chopin-op10-3.pianist-1.mid"))
    assert found.origin == "default"
    assert all(-1.5 < k < 2.5 for name, k in found.values.items() if name not in {*MAIN, *SHAPE_SETTINGS})
    assert found.values["melody"] > 1
    assert found.values["lead"] > 0.3
    assert 0.3 < found.explained["loudness"] < 0.95
