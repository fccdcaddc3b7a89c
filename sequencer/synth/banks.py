"""Which SoundFont plays: the one that was asked for, the one that is remembered, or one that is found."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from pdmfile.piece import DRUM_CHANNEL, Piece
from rules.config.folders import config_folder
from rules.config.tomlfile import made, naming, read_toml, spelled, text, write_toml
from rules.errors import SettingsError, SettingsWarning
from sequencer.errors import OutputError
from sequencer.instruments.families import FAMILIES
from sequencer.synth.bank_folders import own_folder, system_folders
from sequencer.synth.sf2.font import DRUM_BANK, BankError, Font, PresetNumber
from sequencer.synth.sf2.reader import read_font

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")
AUTO, BUILT_IN = "auto", "built-in"
INSTEAD = "the built-in sound plays instead"
VERSION = 1  # of the file that remembers the choice
GRAND_PIANOS = (0, 1)  # programs, from 0
MIN_GENERAL_PROGRAMS = 100  # a system's bank with fewer is for some other purpose


@dataclass(frozen=True)
class Bank:
    path: Path
    plays_piano: bool = True  # or leaves the grand pianos to the built-in one

    @property
    def name(self) -> str:
        return self.path.stem

    def preset_for(self, font: Font, bank: int, program: int) -> PresetNumber | None:
        """None where the built-in sound plays."""
        preset = font.preset_for(bank, program)
        if bank == DRUM_BANK or program not in GRAND_PIANOS:
            return preset
        if not self.plays_piano:
            return None
        # Whoever chooses a bank of one harpsichord wants to hear it, wherever its maker put it.
        return preset or min((number for number in font.presets if number[0] != DRUM_BANK), default=None)


def choose_bank(wanted: str | os.PathLike[str] | None = None, *, remember: bool = False) -> Bank | None:
    """`wanted` is a file, AUTO or BUILT_IN, or None for the remembered one. None is the built-in sound.

    A damaged bank only warns. A file that was asked for and cannot be read raises OutputError.
    """
    try:
        return use_bank(_remembered() if wanted is None else wanted, remember=remember and wanted is not None)
    except BankError as fault:
        _warn(f"{fault}; {INSTEAD}")
        return None
    except (OutputError, SettingsError) as fault:
        if wanted is not None:
            raise
        _warn(f"{fault}; the remembered SoundFont is left out (--soundfont {AUTO} forgets it)")
        return _find()


def use_bank(wanted: str | os.PathLike[str], *, remember: bool = False) -> Bank | None:
    """As `choose_bank`, but any bank that cannot be played raises OutputError."""
    word = spelled(wanted) if isinstance(wanted, str) else ""
    if word in (AUTO, BUILT_IN):
        bank, choice = _find() if word == AUTO else None, word
    else:
        read_font(path := Path(os.path.expanduser(wanted)))
        bank, choice = Bank(path.absolute()), str(path.absolute())
    if remember:
        try:
            made(config_folder())
            write_toml(_choice_file(), VERSION, {"soundfont": choice})
        except (OSError, ValueError) as fault:
            _warn(f"the choice of SoundFont was not saved: {fault}")
    return bank


def bank_notice(bank: Bank | None, piece: Piece) -> str | None:
    """Which bank plays a piece, or where to get one. None if it needs only the built-in piano."""
    programs = {(track.program or 1) - 1 for track in piece.tracks}
    programs |= {midi.data[1] for midi in piece.midi if midi.data[0] >> 4 == 0xC}
    drums = any(track.channel == DRUM_CHANNEL for track in piece.tracks)
    if bank:
        heard = bank.plays_piano or drums or not programs.issubset(GRAND_PIANOS)
        return f"Sound: {describe_bank(bank)}" if heard else None
    if (drums or any(FAMILIES[program] != "piano" for program in programs)) and not bank_files():
        return f"Simple tones stand in for the instruments. {where_to_get_one()}"
    return None


def describe_bank(bank: Bank | None) -> str:
    if bank is None:
        return "the built-in piano, with simple tones for other instruments"
    return f"the SoundFont {bank.path.name}" + ", with the built-in piano" * (not bank.plays_piano)


def where_to_get_one() -> str:
    return (
        "For real ones, install MuseScore (free, from musescore.org), "
        f"or put a General MIDI .sf2 or .sf3 file in {own_folder()}"
    )


def bank_files() -> list[Path]:
    """Those in the usual places, the likeliest first: the user's own, MuseScore's, and then the largest."""
    files: dict[Path, tuple[bool, bool, int]] = {}
    for folder in (own_folder(), *system_folders()):
        for path in sorted(folder.glob("*.[sS][fF][23]")):
            if os.path.isfile(path) and not path.name.startswith("."):
                real = path.resolve()
                files.setdefault(
                    real, (folder != own_folder(), not _is_musescore(real.name), -real.stat().st_size)
                )
    return sorted(files, key=files.__getitem__)


def _find() -> Bank | None:
    for path in bank_files():
        try:
            font = read_font(path)
        except OutputError as fault:
            _warn(f"{fault}; it is left out")
            continue
        own = (own_folder() / path.name).exists()
        if own or sum(bank == 0 for bank, _ in font.presets) >= MIN_GENERAL_PROGRAMS:
            return Bank(path, plays_piano=_is_musescore(path.name) or _is_musescore(font.name))
    return None


def _is_musescore(name: str) -> bool:
    return spelled(name).startswith(("musescore-general", "ms-basic"))


def _choice_file() -> Path:
    return config_folder() / "sound.toml"


def _remembered() -> str:
    if not os.path.isfile(_choice_file()) or not _choice_file().stat().st_size:
        return AUTO
    table = read_toml(_choice_file(), VERSION)
    with naming(_choice_file()):
        return text(table.get("soundfont", AUTO), "soundfont") or AUTO


def _warn(message: str) -> None:
    warnings.warn(message, SettingsWarning, stacklevel=3)
