"""A MIDI file to a .wav file, on a SoundFont of the user's, through the FluidSynth program."""

import os
import shutil
import subprocess
from pathlib import Path

from pdmfile.files import plain
from sequencer.errors import OutputError

GAIN = 0.5  # FluidSynth's own 0.2 is faint for one piano
WAV_HEADER_BYTES = 44


def render_soundfont(midi_path: Path, soundfont: Path, wav_path: Path) -> None:
    _check_soundfont(soundfont)
    program = shutil.which("fluidsynth")
    if program is None:
        raise OutputError(
            "--soundfont needs the fluidsynth program, which is not installed; "
            "install FluidSynth, or leave the option out to use the built-in piano"
        )
    options = ["-n", "-i", "-q", "-g", str(GAIN), "-r", "48000", "-T", "wav", "-O", "s16"]
    # Left alone, it would run the user's start-up file, and play its default font if this one failed.
    options += ["-f", os.devnull, "-o", "synth.default-soundfont="]
    # No absolute path can be taken for an option.
    paths = [str(path.absolute()) for path in (wav_path, soundfont, midi_path)]
    try:
        result = subprocess.run(
            [program, *options, "-F", *paths],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as fault:
        raise OutputError(f"{program}: cannot be run: {fault.strerror}") from None
    # It exits with 0 after most errors.
    errors = [
        line.partition("error:")[2] for line in result.stderr.splitlines() if "fluidsynth: error:" in line
    ]
    written = wav_path.is_file() and wav_path.stat().st_size > WAV_HEADER_BYTES
    if errors or result.returncode != 0 or not written:
        cause = (errors or result.stderr.strip().splitlines() or ["it wrote no sound"])[0]
        raise OutputError(f"{soundfont}: FluidSynth could not render with it: {plain(cause).strip()}")


def _check_soundfont(path: Path) -> None:
    try:
        with path.open("rb") as file:
            head = file.read(12)
    except OSError as fault:
        raise OutputError(f"{path}: cannot be read: {fault.strerror}") from None
    if head[:4] != b"RIFF" or head[8:] != b"sfbk":
        raise OutputError(f"{path}: not a SoundFont; give an .sf2 or .sf3 file")
