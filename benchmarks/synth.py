"""How many times faster than real time the built-in piano renders 32 voices, beside FluidSynth.

    python benchmarks/synth.py [SOUNDFONT]

The 32 keys lie across the keyboard. Each is struck again every second, at its own moment, and never released,
so no voice gets cheaper by dying away. Times are CPU seconds, the best of three; the piano runs in the blocks
that it uses live. FluidSynth's start-up is measured on a file of one second, and taken off.
"""

import os
import resource
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import mido

from sequencer.errors import OutputError
from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ
from sequencer.synth.audio_file import perform
from sequencer.synth.soundfont import render_soundfont
from sequencer.synth.synthesiser import Synthesiser

KEYS = range(28, 92, 2)
SECONDS = 30
ROUNDS = 3
USUAL_SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def strokes(seconds: int) -> list[tuple[float, bytes]]:
    return [
        (1000 * (second + index / len(KEYS)), bytes([0x90, key, 90]))
        for second in range(seconds)
        for index, key in enumerate(KEYS)
    ]


def piano_s() -> float:
    start = time.process_time()
    for _ in islice(perform(strokes(SECONDS), Synthesiser()), SECONDS * RATE_HZ // BLOCK_FRAMES):
        pass
    return time.process_time() - start


def fluidsynth_s(seconds: int, soundfont: Path) -> float:
    track, last_tick = mido.MidiTrack(), 0
    for time_ms, message in [*strokes(seconds), (1000 * seconds, bytes([0xB0, 123, 0]))]:
        track.append(mido.Message.from_bytes(message, time=round(time_ms) - last_tick))
        last_tick = round(time_ms)
    with tempfile.TemporaryDirectory() as folder:
        midi_path = Path(folder, "strokes.mid")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi_path)
        start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        render_soundfont(midi_path, soundfont, midi_path.with_suffix(".wav"))
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def main() -> None:
    soundfont = Path(sys.argv[1]) if len(sys.argv) > 1 else USUAL_SOUNDFONT
    ours = SECONDS / min(piano_s() for _ in range(ROUNDS))
    print(f"built-in piano  {ours:6.1f} times real time")
    try:
        whole, start_up = (min(fluidsynth_s(s, soundfont) for _ in range(ROUNDS)) for s in (SECONDS + 1, 1))
    except OutputError as error:
        sys.exit(f"FluidSynth was not measured: {error}")
    theirs = SECONDS / (whole - start_up)
    print(f"FluidSynth      {theirs:6.1f} times real time, with {soundfont.name}")
    print(f"The piano takes {theirs / ours:.1f} times FluidSynth's CPU time.")


if __name__ == "__main__":
    main()
