from pathlib import Path

import pytest

from rules.catalogue import RULES
from rules.errors import SettingsError
from rules.palettes.controls import CONTROLS, setting
from rules.palettes.palette_file import PALETTES, load_palette, save_palette

SAMPLE = Path(__file__).parents[2] / "samples" / "palette-v1.toml"


@pytest.mark.parametrize("name", sorted(path.stem for path in PALETTES.bundled.glob("*.toml")))
def test_each_bundled_palette_survives_saving(tmp_path, name):
    save_palette(palette := load_palette(name), tmp_path / "a.toml")
    assert load_palette(tmp_path / "a.toml") == palette
    assert palette.description


def test_deadpan_and_one_of_bjurlings():
    assert load_palette("deadpan").values == {}
    values = load_palette("Dichter").values
    assert (values["melody"], values["lead"], values["duration-contrast.level"]) == (5, 1, -0.9)
    assert "melodic-charge.level" not in values


def test_the_first_version_opens():
    palette = load_palette(SAMPLE)
    values = palette.values
    assert (palette.name, palette.place, values["tempo"], values["melody-total"]) == (
        "Rêverie",
        (0.5, -1),
        0.9,
        6,
    )
    assert "melody" not in values
    assert (values["phrase-arch-5.tempo"], values["phrase-arch-5.level"], values["high-loud.level"]) == (
        2,
        0.5,
        0.5,
    )
    assert (values["legato.articulation"], palette.options) == (5, {"anchor": "on", "articulation": "bresin"})
    assert [corner.name for corner in palette.pad.corners] == ["happy", "tender", "Storm", "sad"]
    assert {name: palette.pad.mix(-1, 1)[name] for name in ("level", "tempo")} == {"level": 9, "tempo": 1}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_palette_as_editors_save_it(tmp_path, encoding):
    text = SAMPLE.read_text(encoding="utf-8").replace("tempo", "TEMPO").replace("phrase-arch", "Phrase_Arch")
    text = text.replace("anchor = ", "anchor\u00a0=\u00a0")
    (tmp_path / "a.toml").write_text(text, encoding=encoding, newline="\r")
    assert load_palette(tmp_path / "a.toml") == load_palette(SAMPLE)


def test_a_users_own_is_saved_and_found_by_name():
    save_palette(load_palette(SAMPLE), PALETTES.place_for("My Rêverie"))
    assert load_palette("my rêverie").values["tempo"] == 0.9


@pytest.mark.parametrize("name", ["", "../up", "a/b", ".hidden", "Deadpan"])
def test_a_name_that_cannot_be_saved_under(name):
    with pytest.raises(SettingsError):
        PALETTES.place_for(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tempo = 0", "tempo is 0, but must be from 0.25 to 4"),
        ("tempo = 1,2", "write decimals with a point"),
        ("level = inf", "level is inf, which is not a finite number"),
        ("level = true", "not a number"),
        ("[k]\npuntuation = 1", "did you mean punctuation"),
        ("[k]\nhigh-loud.tempo = 1", "high-loud has no side 'tempo'; choose from high-loud.level"),
        ("tempo = 1\nTempo = 2", "given twice"),
        ('hammer = "big"', "choose from bjurling, goebl"),
        ('base = "bad.toml"', "built on itself"),
        ('[pad]\ntop-left = "sad"', "lacks its top-right"),
        ("name = “curly”", "straight quotes"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("", "is empty"),
        ("version = 2", "newer Agogic"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_palette_is_named(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=r"bad\.toml") as caught:
        load_palette(tmp_path / "bad.toml")
    assert cause in str(caught.value)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_catalogue_entry_is_a_control_on_each_side(rule):
    values, _ = setting(rule.name, "-1.5")
    assert values == {f"{rule.name}.{side}": -1.5 for side in rule.sides}
    assert values.keys() <= CONTROLS.keys()
