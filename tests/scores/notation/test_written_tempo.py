"""Metronome marks and tempo words."""

import pytest

from scores.notation.tempo_words import gradual_change
from tests.scores.writing import direction, meter, note, notes, read_bars, words

BAR = notes("C4 D4 E4 F4")


def tempos(folder, *openings, bar=BAR):
    """The quarter notes a minute of each bar."""
    score = read_bars(folder, *(opening + bar for opening in openings), qpm=None)
    starts_q = {b.onset_q for b in score.bars}
    return [round(60_000 * n.length_q / n.length_ms) for n in score.notes if n.onset_q in starts_q]


def metronome(unit, rate, dot=""):
    return direction(
        f"<metronome><beat-unit>{unit}</beat-unit>{dot}<per-minute>{rate}</per-minute></metronome>"
    )


@pytest.mark.parametrize(
    ("mark", "qpm"),
    [
        (metronome("quarter", 72), 72),
        (metronome("quarter", 60, "<beat-unit-dot/>"), 90),
        (metronome("half", "c. 50-60"), 110),
        (metronome("eighth", "120,0"), 60),
        (words("Presto", 'tempo="88"'), 88),
        (words("Andante (♩. = ca. 40)"), 60),
        (words("Allegro"), 128),
        (words("ALLEGRO MODERATO"), 114),
        (words("Mäßig"), 100),
        (words("Très lent"), 45),
        (words("Nicht zu schnell"), 108),
        (words("Slowly"), 54),
        (words("dolce"), 100),
    ],
)
def test_an_opening_mark(tmp_path, mark, qpm):
    assert tempos(tmp_path, mark) == [qpm]


def test_words_count_the_beat_of_the_meter(tmp_path):
    assert tempos(tmp_path, meter(2, 2) + words("Allegro")) == [181]


def test_a_tempo_that_we_choose_leaves_time_for_running_notes(tmp_path):
    assert tempos(tmp_path, "", bar=notes("C4 " * 24, 1 / 6)) == [80]


def test_a_mark_after_the_pickup_holds_from_the_start(tmp_path):
    score = read_bars(tmp_path, note("G4"), words("Adagio") + BAR, qpm=None)
    assert [(t.onset_ms, round(60_000 / t.quarter_ms), t.words) for t in score.tempos] == [(0, 56, "Adagio")]


def test_changes_in_words_and_the_ways_back(tmp_path):
    marks = ["Meno mosso", "a tempo", "Adagio", "Tempo I", "Lento", "Allegro"]
    assert tempos(tmp_path, words("Allegro", 'tempo="140"'), *map(words, marks)) == [
        140,
        119,
        140,
        56,
        140,
        54,
        140,
    ]


def test_a_tempo_after_a_ritardando_keeps_the_latest_tempo(tmp_path):
    marks = map(words, ["Più mosso", "rit.", "a tempo"])
    assert tempos(tmp_path, metronome("quarter", 100), *marks) == [100, 118, 118, 118]


def test_a_remark_or_a_character_is_no_tempo(tmp_path):
    marks = words("cantabile") + words("Allegro"), words("with a slow vibrato"), words("Tranquillo")
    assert tempos(tmp_path, *marks) == [128] * 3


def test_a_metric_modulation(tmp_path):
    equation = "<beat-unit>quarter</beat-unit><beat-unit>quarter</beat-unit><beat-unit-dot/>"
    assert tempos(tmp_path, metronome("quarter", 80), direction(f"<metronome>{equation}</metronome>")) == [
        80,
        120,
    ]


def test_playback_tempos_that_act_out_a_ritardando_are_left_to_the_rule(tmp_path):
    marks = metronome("quarter", 100), words("rit.", 'tempo="90"'), '<sound tempo="70"/>', words("a tempo")
    assert tempos(tmp_path, *marks) == [100] * 4
    assert tempos(tmp_path, *marks[:2], *[""] * 9)[-1] == 90


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("poco rall.", "ritardando"),
        ("Cédez", "ritardando"),
        ("zurückhaltend", "ritardando"),
        ("stringendo", "accelerando"),
        ("senza rit.", None),
        ("ritmico", None),
        ("con spirito", None),
        ("on the G string", None),
    ],
)
def test_gradual_changes(text, change):
    assert gradual_change(text) == change


@pytest.mark.parametrize(("bars", "base"), [(1, 0), (4, 1)])
def test_a_change_after_a_passing_adagio_counts_from_the_tempo_before_it(tmp_path, bars, base):
    whole = note("C4", 4)
    music = words("Allegro") + whole, whole, words("Adagio") + whole, *[whole] * (bars - 1)
    tempos = read_bars(tmp_path, *music, words("Più mosso") + whole, qpm=None).tempos
    assert tempos[base].quarter_ms / tempos[2].quarter_ms == pytest.approx(1.18)
