"""Timed MIDI messages through the FluidSynth program, which the synthesiser's benchmarks are set beside."""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from sequencer.synth.audio import RATE_HZ
from sequencer.synth.banks import use_bank

DRY = ("-R", "0", "-C", "0")


@dataclass(frozen=True)
class Run:
    sound: np.ndarray
    cpu_s: float
    peak_mb: float


def bank_from_arguments():
    """The file that the command line names, or else the bank that Agogic would find."""
    files = [word for word in sys.argv[1:] if not word.startswith("--")]
    bank = use_bank(files[0] if files else "auto")
    if bank is None or not shutil.which("fluidsynth"):
        sys.exit("This needs FluidSynth and a SoundFont.")
    return use_bank(bank.path)


def fluidsynth(messages, bank, *options, gain=0.5) -> Run:
    track, last_tick = mido.MidiTrack(), 0
    for time_ms, message in messages:
        track.append(mido.Message.from_bytes(message, time=round(time_ms) - last_tick))
        last_tick = round(time_ms)
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "in.mid"), Path(folder, "out.raw")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)
        command = ["fluidsynth", "-niq", "-f", os.devnull, "-o", "synth.default-soundfont=", *options]
        command += [
            "-g",
            str(gain),
            "-r",
            str(RATE_HZ),
            "-T",
            "raw",
            "-O",
            "float",
            "-F",
            raw,
            bank.path,
            midi,
        ]
        cpu_s, peak_mb, _ = measured(command)
        return Run(np.fromfile(raw, np.float32).reshape(-1, 2).T, cpu_s, peak_mb)


def measured(command) -> tuple[float, float, str]:
    """A command's CPU seconds, its peak memory in MB, and what it printed."""
    # A child's peak starts from its parent's size, so a small process stands between.
    wrapper = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used[0] + used[1], used.ru_maxrss)"
    )
    result = subprocess.run([sys.executable, "-c", wrapper, *command], capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stderr)
    *printed, usage = result.stdout.splitlines()
    cpu_s, peak = map(float, usage.split())
    return cpu_s, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), "\n".join(printed)
