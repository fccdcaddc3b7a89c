import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

from scores.analysis import analyse
from scores.model import Chord, Key, Phrase, Voice
from tests.scores.sketches import ODE, ODE_BASS, note, one_track, pitches, score_of, sketch, starts_q, tune

ROOT = Path(__file__).parents[3]
ALBERTI = "C3:0.5 G3 E3 G3 " * 8
SHORT_TUNE = "E5:1.5 F5:0.5 G5:1 E5 D5:1.5 C5:0.5 D5:2 E5:1 D5:0.5 C5 B4:1 D5 C5:4 "


def lower(line, octaves):
    return "".join(
        str(int(c) - octaves) if c.isdigit() and b.isupper() else c for b, c in pairwise(" " + line)
    )


def voices_of(score):
    return [[n.pitch for n in score.notes if n.voice == voice] for voice in range(len(score.voices))]


def test_a_track_is_split_into_its_tune_and_its_accompaniment():
    score = analyse(one_track(sketch(SHORT_TUNE, ALBERTI)))
    assert voices_of(score) == [pitches(SHORT_TUNE), pitches(ALBERTI)]
    assert [voice.staff for voice in score.voices] == [1, 2]


def test_three_part_counterpoint_keeps_its_lines():
    lines = ("G5:2 F5 E5:4", "C5:1 B4 A4 B4 C5 G4 A4 G4", "C3:4 C3:0.5 D3 E3 F3 E3:2")
    assert voices_of(analyse(one_track(sketch(*lines)))) == [pitches(line) for line in lines]


@pytest.mark.parametrize("line", ["C4:1 C6 D4 D6 G2 E5", "C4+E4+G4:1 D4+F4+A4 C4+E4+G4:2"])
def test_one_line_or_block_chords_stay_one_voice(line):
    assert len(analyse(one_track(sketch(line))).voices) == 1


def test_a_recording_with_spread_chords_and_overlaps_is_split_alike():
    chance = random.Random(1)
    written = one_track(sketch(SHORT_TUNE, ALBERTI), "recording")
    played = [note(n.pitch, n.onset_q + chance.uniform(0, 0.07), n.length_q + 0.05) for n in written.notes]
    score = analyse(score_of(played, source="recording"))
    assert voices_of(score) == [pitches(SHORT_TUNE), pitches(ALBERTI)]
    assert tune(score) == pitches(SHORT_TUNE)


def test_drums_are_left_alone():
    drums = "C6+C2:0.5 F#2 D2+C6:1 " * 8
    score = analyse(sketch(SHORT_TUNE, drums, source="midi", voices=(Voice(), Voice(channel=10))))
    assert voices_of(score)[1:] == [pitches(drums)]
    assert tune(score) == pitches(SHORT_TUNE)
    assert score.chords == analyse(sketch(SHORT_TUNE)).chords


@pytest.mark.parametrize(
    "above", ["G5:0.25 C6 E6 C6 " * 16, "E5+G5+C6:0.5 " * 32], ids=["figuration", "repeated chords"]
)
@pytest.mark.parametrize("octaves", [1, 2], ids=["tenor", "bass"])
def test_a_tune_is_found_under_its_accompaniment(above, octaves):
    line = lower(SHORT_TUNE, octaves)
    assert tune(analyse(sketch(above, line))) == pitches(line)


def test_the_singer_has_the_melody_and_the_piano_has_it_between():
    sung = "r:16 " + lower(SHORT_TUNE, 1)
    voices = (Voice(sung=True), Voice(part=1), Voice(part=1, staff=2))
    score = analyse(sketch(sung, SHORT_TUNE * 3, ALBERTI * 3, voices=voices))
    assert tune(score) == pitches(SHORT_TUNE) + pitches(sung) + pitches(SHORT_TUNE)


def test_the_sopranos_keep_a_plain_tune_over_busier_altos():
    soprano, alto = "E5:2 E5 G5 E5 C5 C5 E5:4", "G4:1 A4:0.5 B4 C5:1.5 B4:0.5 " * 4
    voices = (Voice(sung=True), Voice(sung=True, part=1), Voice(sung=True, part=2))
    assert tune(analyse(sketch(soprano, alto, "C3:4 C3 A2 C3", voices=voices))) == pitches(soprano)


def test_a_tune_alone_gets_few_and_plain_chords():
    chords = analyse(sketch(ODE)).chords
    assert {chord.tones[0] for chord in chords} == {"C", "G"}
    assert len(chords) <= 32


def test_a_tune_moves_between_parts():
    answer = lower(SHORT_TUNE, 1)
    score = analyse(sketch(SHORT_TUNE + "G5:4 G5 G5 G5", "C4:4 C4 C4 C4 " + answer))
    assert tune(score) == pitches(SHORT_TUNE) + pitches(answer)


def test_velocity_brings_out_an_inner_note():
    score = sketch("G4+E4+C4:1 A4+F4+C4 G4+D4+B3 G4+E4+C4", source="midi")
    notes = tuple(replace(n, level_db=6.0 * (62 <= n.pitch <= 65)) for n in score.notes)
    assert tune(analyse(replace(score, notes=notes))) == pitches("E4 F4 D4 E4")


@pytest.mark.parametrize(
    ("line", "key", "chords"),
    [
        (
            "C3+E4+G4:4 F3+F4+A4+C5 G2+D4+F4+B4 C3+E4+G4+C5",
            ("C", "maj"),
            ["C E G", "F A C", "G B D F", "C E G"],
        ),
        (
            "F#2+A3+C#4:4 D3+B3+F#4 F3+G#3+B3+D4 C#3+F4+G#4 F#2+A3+C#4",
            ("F#", "min"),
            ["F# A C#", "B D F#", "E# G# B D", "C# E# G#", "F# A C#"],
        ),
        (
            "Eb3+G4+Bb4:4 Ab2+C4+Eb4 Bb2+Eb4+G4:2 Bb2+D4+F4 Eb3+G4+Bb4:4",
            ("Eb", "maj"),
            ["Eb G Bb", "Ab C Eb", "Bb D F", "Eb G Bb"],  # the six-four belongs to the dominant
        ),
    ],
)
def test_chords_are_spelt_in_their_key_with_the_root_first(line, key, chords):
    score = analyse(sketch(line))
    assert [(found.tonic, found.mode) for found in score.keys] == [key]
    assert [" ".join(chord.tones) for chord in score.chords] == chords


def test_passing_notes_make_no_chords():
    score = analyse(sketch("C5:0.5 D5 E5 F5 G5 F5 E5 D5 C5:4", "C3+E3+G3:4 C3+E3+G3"))
    assert score.chords == (Chord(onset_ms=0, tones=("C", "E", "G")),)


def test_a_modulation_is_found_where_it_happens():
    in_c = "C3+E4+G4:4 F3+A4+C5 G3+B4+D5 C3+E4+G4 "
    in_e = "E3+G#4+B4:4 A3+C#5+E5 B3+D#5+F#5 E3+G#4+B4 "
    keys = analyse(sketch(in_c * 2 + in_e * 2)).keys
    assert keys == (Key(onset_ms=0, tonic="C", mode="maj"), Key(onset_ms=16_000, tonic="E", mode="maj"))


def test_a_plain_tune_has_its_plain_phrases():
    score = analyse(sketch(ODE, ODE_BASS))
    assert starts_q(score, 5) == [0, 16, 32, 48]
    assert starts_q(score, 6) == list(range(0, 64, 8))


def test_upbeats_stay_with_their_phrase():
    first = "G4:1 C5 D5 E5 C5 D5 E5 F5 D5 E5 F5 E5 C5 D5:3 "
    second = "G4:1 E5 F5 G5 E5 F5 E5 D5 F5 E5 C5 D5 B4 C5:3 "
    assert starts_q(analyse(sketch((first + second) * 2, upbeat_q=1)), 5) == [0, 16, 32, 48]


def test_rests_outweigh_regular_length():
    five_bars = "C5:1 D5 E5 F5 G5 A5 G5 F5 E5 F5 G5 E5 D5 E5 F5 D5 C5:2 r "
    assert starts_q(analyse(sketch(five_bars * 3)), 5) == [0, 20, 40]


def test_fermatas_and_double_bars_end_phrases():
    chance = random.Random(2)
    words = [chance.choice(["C5", "D5", "E5", "F5", "G5"]) for _ in range(48)]
    plain = sketch(" ".join(words))
    assert not {12, 28} <= set(starts_q(analyse(plain), 5))
    words[11] += "!fermata"
    bars = tuple(replace(bar, section=bar.number == 8) for bar in plain.bars)
    assert {12, 28} <= set(starts_q(analyse(replace(sketch(" ".join(words)), bars=bars)), 5))


def test_a_repeat_starts_a_section():
    assert starts_q(analyse(sketch(ODE * 2, ODE_BASS * 2)), 4) == [0, 64]


def test_marks_in_the_file_win():
    score = sketch(ODE, ODE_BASS)
    marked = replace(
        score,
        notes=tuple(replace(n, melody=n.voice == 1) for n in score.notes),
        keys=(Key(onset_ms=0, tonic="F#", mode="min"),),
        chords=(Chord(onset_ms=0, tones=("D", "F#", "A")),),
        phrases=(Phrase(level=6, onset_ms=0, end_ms=1500),),
    )
    assert analyse(marked) is marked
    filled = analyse(replace(marked, chords=()))
    assert len(filled.chords) > 4
    assert replace(filled, chords=marked.chords) == marked


def test_a_score_with_its_harmony_needs_no_numpy():
    script = (
        "import sys; from scores.analysis import analyse; from scores.model import Chord, Key\n"
        "from tests.scores.sketches import ODE, sketch\n"
        "keys, chords = (Key(onset_ms=0, tonic='C', mode='maj'),), (Chord(onset_ms=0, tones=tuple('CEG')),)\n"
        "print(bool(analyse(sketch(ODE, keys=keys, chords=chords)).phrases), 'numpy' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True
    )
    assert done.stdout.split() == ["True", "False"]


def check_promises(before):
    after = analyse(before)
    played = Counter(replace(n, voice=0, melody=False) for n in after.notes)
    assert played == Counter(replace(n, voice=0) for n in before.notes)
    assert list(after.notes) == sorted(after.notes, key=lambda n: (n.onset_ms, n.voice, -n.pitch))
    assert {n.voice for n in after.notes} <= set(range(len(after.voices)))
    melody_ms = [n.onset_ms for n in after.notes if n.melody]
    assert len(melody_ms) == len(set(melody_ms))
    pitched = any(before.voices[n.voice].channel != 10 and "grace" not in n.marks for n in before.notes)
    assert bool(melody_ms) == bool(after.keys) == bool(after.chords) == pitched
    coarser = set()
    for level in (4, 5, 6, 7):
        phrases = [phrase for phrase in after.phrases if phrase.level == level]
        assert phrases[0].onset_ms == after.notes[0].onset_ms
        assert phrases[-1].end_ms > after.notes[-1].onset_ms
        assert all(one.onset_ms < one.end_ms == other.onset_ms for one, other in pairwise(phrases))
        assert coarser <= {phrase.onset_ms for phrase in phrases}
        coarser = {phrase.onset_ms for phrase in phrases}
    assert analyse(after) == after


ODD = {
    "one note": score_of([note(60, 0, 1)]),
    "two notes": score_of([note(60, 0, 1), note(62, 1, 1)]),
    "no length": score_of([note(60, 0, 0), note(62, 0, 0), note(64, 3, 0)]),
    "only a grace note": score_of([note(60, 2, 0, marks=frozenset({"grace"}))]),
    "drums only": sketch("C2:1 D2 " * 32, voices=(Voice(channel=10),)),
    "every key at once": score_of([note(n, 0, 1 + n % 9) for n in range(128)] * 2),
    "all held to the end": score_of([note(n % 128, n, 300 - n) for n in range(300)]),
    "an hour of silence": score_of([note(60, 0, 1), note(67, 7200, 1)]),
    "no bars": replace(sketch(ODE), bars=()),
    "an unused voice": score_of([note(60, 0, 1, voice=2)]),
}


@pytest.mark.parametrize("source", ["notation", "midi", "recording"])
@pytest.mark.parametrize("name", ODD)
def test_odd_scores(name, source):
    check_promises(replace(ODD[name], source=source))


def test_a_score_without_notes():
    assert analyse(score_of([])) == score_of([])


@pytest.mark.parametrize("seed", range(40))
def test_random_scores(seed):
    chance = random.Random(seed)
    step_q = chance.choice([0.01, 0.25, 1 / 3, 1, 7])
    notes = [
        note(
            chance.randrange(128),
            step_q * chance.randrange(80),
            step_q * chance.randrange(9),
            chance.randrange(3),
        )
        for _ in range(chance.randrange(1, 150))
    ]
    meter = chance.choice([(4, 4), (3, 8), (12, 8), (5, 4), (1, 1), (7, 16)])
    source = chance.choice(["notation", "midi", "recording"])
    check_promises(score_of(notes, meter=meter, upbeat_q=chance.choice([0, 0.5]), source=source))
