import random
import warnings

import pytest

from rules.errors import SettingsError, SettingsWarning
from rules.palettes.controls import CONTROLS
from rules.palettes.pal import read_pal

RULES = "(Punctuation 1.5 :dur 0.5 :duroff 2 :markphlevel7 nil)\n; (inegales 1) för sväng\n(high-loud -1)"


def palette(rules):
    return f"(in-package \"DM\")\n(set-dm-var 'all-rules '(\n{rules}\n))\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "my.pal").write_bytes(text.encode(encoding))
        return read_pal(tmp_path / "my.pal")

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (RULES, {"punctuation.tempo": 0.75, "punctuation.articulation": 3, "high-loud.level": -1}),
        ("(melodic-charge 2 :dur 0 :vibamp 0)", {"melodic-charge.tempo": 0, "melodic-charge.level": 2}),
        (
            "(phrase-arch 1.5 :phlevel 5 :turn 0.5 :next 1.3 :amp 2)",
            {"phrase-arch-5.tempo": 1.5, "phrase-arch-5.level": 1.5},
        ),
        (
            "(phrase-arch 1 :2next 3)",
            {
                f"phrase-arch-7.{part}": k
                for part, k in {"tempo": 1, "level": 0.5, "turn": 2, "last": 1, "next2": 3}.items()
            },
        ),
        (
            "(phrase-arch 0 :turn 0.3) (no-such-rule 0.0)",
            {"phrase-arch-7.tempo": 0, "phrase-arch-7.level": 0},
        ),
        (
            "(phrase-articulation 2 :dur 0.5 :duroff 0) (leap-tone-duration 1) (leap-articulation-dro 2)",
            {"phrase-marking.tempo": 1, "phrase-marking.articulation": 0}
            | {"leap-timing.tempo": 1, "leap-articulation.articulation": 2},
        ),
        (
            "(social-duration-care 1) (mixed-intonation t) (normalize-sl nil) (normalize-dr-bar t)",
            {
                "duration-care.tempo": 1,
                "mixed-intonation.tuning": 1,
                "normalise-level": 0,
                "normalise-bars": 1,
            },
        ),
        (
            "(phrase-ritardando 2 :turn -2500)",
            {"phrase-ritardando-4.tempo": 2, "phrase-ritardando-4.level": 2},
        ),
        ("(final-ritard 1 :q 3) (final-ritard .5) (normalize-dr t)", {"final-ritardando.tempo": 1.5}),
        ("(score-legato-art t) (inegales nil)", {"legato.articulation": 1, "inegales.tempo": 0}),
    ],
)
def test_rules_and_their_options_become_controls(read, rules, expected):
    assert read(palette(rules)) == expected


@pytest.mark.parametrize(
    ("rule", "named"),
    [
        ("(amplitude-smoothing 1)", "amplitude-smoothing 1"),
        ("(phrase-arch 1 :turn 0.3) (phrase-arch 1 :turn 0.6)", "a second shape for phrase-arch-7"),
        ("(phrase-arch 1 :power 99)", r"phrase-arch-7.power 99 \(held at 10\)"),
        ("(phrase-ritardando 1 :phlevel 7)", "phrase-ritardando :phlevel 7"),
        ("(phrase-articulation 1 :phlevel 4)", "phrase-marking :phlevel 4"),
        ("(no-sync t)", r"no-sync t \(all voices follow one clock\)"),
        ("(duration-contrast 4 :amp 2)", r"duration-contrast.level 8 \(held at 5\)"),
    ],
)
def test_what_cannot_be_honoured_is_named_and_the_rest_is_kept(read, rule, named):
    with pytest.warns(SettingsWarning, match=rf"my\.pal: cannot honour {named}$"):
        assert read(palette(rule + "(high-loud 2)"))["high-loud.level"] == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1", "utf-16"])
def test_a_file_saved_another_way_is_the_same_palette(read, encoding):
    assert read(palette(RULES).upper().replace("\n", "\r"), encoding) == read(palette(RULES))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            palette("(high-loud 1,5)"),
            "line 3: the k of high-loud is 1,5, but must be written with a decimal point",
        ),
        (palette("(high-loud inf)"), "line 3: the k of high-loud is inf, but must be a number from -5 to 5"),
        (palette("(punctuation 1 :dur)"), "line 3: :dur has no value"),
        (palette("(high-loud)"), "line 3: a rule is"),
        (palette("(high-loud 1"), r"line 2: a \( is never closed"),
        ("high-loud = 1", "not a Director Musices palette"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(read, text, message):
    with pytest.raises(SettingsError, match=r"my\.pal.*" + message):
        read(text)


def test_only_our_error_comes_out_of_a_damaged_file(read):
    chance = random.Random(5)
    words = palette(RULES + "(phrase-arch 1 :phlevel 5 :turn 0.5)").replace(")", " ) ").split(" ")
    for _ in range(200):
        damaged = list(words)
        damaged[chance.randrange(len(words))] = chance.choice([*words, "nil", "()", '"x"', "1/0", "9"])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SettingsWarning)
            try:
                assert read(" ".join(damaged)).keys() <= CONTROLS.keys()
            except SettingsError as error:
                assert "my.pal" in str(error)


@pytest.mark.parametrize("name", ["default", "fast-baroque", "manyrules", "slow-baroque"])
@pytest.mark.filterwarnings("error")
def test_director_musices_own_palettes_load_whole(shared, name):
    values = read_pal(shared / "data" / "dm" / "palettes" / f"{name}.pal")
    assert values.keys() <= CONTROLS.keys()
    assert values["high-loud.level"] == (0 if name == "manyrules" else 1)


def test_only_separate_clocks_are_lost_from_its_inegales_palette(shared):
    with pytest.warns(SettingsWarning, match=r"honour no-sync t \([^;]*\); melodic-sync nil \([^;]*\)$"):
        assert read_pal(shared / "data" / "dm" / "palettes" / "inegales.pal")["normalise-bars"] == 1


def test_a_turn_of_one_is_a_count_of_notes_only_as_an_integer(read):
    turns = [
        read(palette(f"(phrase-arch 1 :phlevel 5 :turn {turn})"))["phrase-arch-5.turn"] for turn in (1, 1.0)
    ]
    assert turns[0] == 1 > turns[1] > 0.99
