import shutil
from pathlib import Path

import pytest

from pdmfile.piece import Midi, Track
from rules.config.folders import config_folder
from rules.errors import SettingsWarning
from sequencer.errors import OutputError
from sequencer.synth import banks
from sequencer.synth.banks import Bank, bank_notice, choose_bank, use_bank
from tests.making import scale
from tests.sequencer.synth.fonts import write_font

GENERAL = [(0, program) for program in range(128)]
PIANO, QUARTET = scale(tracks=(Track(program=1),)), scale(tracks=(Track(program=41),))


@pytest.fixture
def system(tmp_path, monkeypatch):
    monkeypatch.setenv("AGOGIC_SOUNDFONT_PATH", str(tmp_path / "system"))
    return lambda file, programs=GENERAL, **options: (
        write_font(tmp_path / "system" / file, programs=programs, **options).path
    )


def test_the_users_own_comes_first_then_musescores_then_any_whole_one(system):
    system("effects.sf2", [(0, 5)], name="x" * 9999)
    assert choose_bank() is None
    other = system("Other.SF2")
    assert choose_bank() == Bank(other, plays_piano=False)
    musescore = system("MS Basic.sf3", compressed=True)
    assert choose_bank() == Bank(musescore, plays_piano=True)
    own = write_font(config_folder() / "soundfonts" / "mine.sf2").path
    assert choose_bank() == Bank(own.resolve(), plays_piano=False)


def test_musescores_is_known_under_another_name(system):
    system("default-GM.sf2", name="MuseScore_General v0.2")
    assert choose_bank().plays_piano


@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("win32", "MuseScore 4/sound"),
        ("darwin", "Applications/MuseScore 4.app/Contents/Resources/sound"),
        ("linux", ".local/share/mscore-4.4/sound"),
    ],
)
def test_musescore_is_found_on_each_system(tmp_path, monkeypatch, platform, place):
    path = write_font(tmp_path / place / "MS Basic.sf3").path
    monkeypatch.delenv("AGOGIC_SOUNDFONT_PATH")
    for name in ("HOME", "USERPROFILE", "PROGRAMFILES"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr("sys.platform", platform)
    assert path in banks.bank_files()


def test_a_choice_is_remembered_from_any_folder_until_another_is_made(system, tmp_path, monkeypatch):
    found, chosen = system("a.sf2"), write_font(tmp_path / "Flügel 1.sf2")
    monkeypatch.chdir(tmp_path)
    assert choose_bank("Flügel 1.sf2") == chosen and choose_bank().path == found
    choose_bank("Flügel 1.sf2", remember=True)
    monkeypatch.chdir(found.parent)
    assert choose_bank() == choose_bank(None, remember=True) == chosen
    assert choose_bank("Built-In", remember=True) is None and choose_bank() is None
    assert choose_bank("auto", remember=True).path == choose_bank().path == found


def test_the_first_version_of_the_choice_is_read(system):
    system("a.sf2")
    config_folder().mkdir()
    shutil.copy(Path(__file__).parents[2] / "samples" / "sound-v1.toml", config_folder() / "sound.toml")
    assert choose_bank() is None


def test_a_missing_file_is_a_mistake_and_a_damaged_one_only_warns_and_is_not_remembered(system, tmp_path):
    found = system("a.sf2")
    for path in (tmp_path / "none.sf2", tmp_path):
        with pytest.raises(OutputError, match="cannot be read"):
            choose_bank(path, remember=True)
    (tmp_path / "cut.sf2").write_bytes(found.read_bytes()[:900])
    with pytest.warns(SettingsWarning, match=r"cut\.sf2: cut short.*built-in sound"):
        assert choose_bank(tmp_path / "cut.sf2", remember=True) is None
    with pytest.raises(OutputError, match="cut short"):
        use_bank(tmp_path / "cut.sf2")
    assert choose_bank().path == found


def test_what_is_gone_or_broken_is_passed_over_with_a_warning(system, tmp_path):
    found = system("a.sf2")
    choose_bank(write_font(tmp_path / "gone.sf2").path, remember=True).path.unlink()
    with pytest.warns(SettingsWarning, match=r"gone\.sf2.*--soundfont auto"):
        assert choose_bank().path == found
    (config_folder() / "sound.toml").write_text("soundfont = 3 3")
    with pytest.warns(SettingsWarning, match=r"sound\.toml"):
        assert choose_bank().path == found
    system("MS Basic.sf3").write_bytes(b"<html>")
    with pytest.warns(SettingsWarning, match=r"MS Basic\.sf3: not a SoundFont"):
        assert choose_bank("auto").path == found


def test_the_notice_names_the_bank_that_is_heard_or_says_where_to_put_one(system):
    others = QUARTET, scale(tracks=(Track(channel=10),)), scale(midi=(Midi(0.0, b"\xc0\x30"),))
    assert bank_notice(None, PIANO) is None
    for piece in others:
        assert "musescore.org" in bank_notice(None, piece) and str(config_folder()) in bank_notice(
            None, piece
        )
    path = system("a.sf2")
    assert bank_notice(None, QUARTET) is None  # then the built-in sound was asked for
    assert bank_notice(choose_bank(), PIANO) is None
    assert all("a.sf2" in bank_notice(choose_bank(), piece) for piece in others)
    assert "a.sf2" in bank_notice(Bank(path), PIANO)
