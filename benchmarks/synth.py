"""The built-in sound's speed, worst block, first note and memory, beside FluidSynth with the same SoundFont.

    python benchmarks/synth.py [SOUNDFONT] [--score=SCORE]...

Times are CPU time. Both players' speeds include reading the samples that the piece needs, and no others.
The worst block is that of the live stream, room included, while every block starts a note and so steals
voices. A block's time is the least of three equal runs, which leaves out other programs.
"""

import gc
import os
import struct
import sys
import tempfile
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from synth_peer import bank_from_arguments, fluidsynth, measured

from rules.loading import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering import performance
from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ
from sequencer.synth.offline import perform
from sequencer.synth.sampler.sampler import MAX_VOICES
from sequencer.synth.sf2.chunks import find_chunks
from sequencer.synth.stream import Stream
from sequencer.synth.synthesiser import Synthesiser

BLOCK_S = BLOCK_FRAMES / RATE_HZ
CHOIR, ORCHESTRA = 53, (0, 19, 24, 40, 42, 48, 52, 56, 60, 71, 73)
LOAD_BLOCKS = 300
ONE_NOTE = [(0, b"\x90\x3c\x40"), (100, b"\x80\x3c\x00")]
# What the speaker's process does, but for the device: a chord, and then every piano key at three levels.
LIVE = """
import sys, time
from pathlib import Path
from sequencer.synth import device
from sequencer.synth.banks import Bank
stream, _ = device.prepared(Bank(Path(sys.argv[1])))
for key in (48, 60, 64, 67):
    stream.add(-1, bytes([0x90, key, 80]))
stream.read(480, -0.9)
print(time.process_time())
for block in range(int(sys.argv[2])):
    key, velocity = 21 + block // 4 % 88, 120 - block // 352 % 3 * 45
    for message in ([0xB0, 64, 127], [0x90, key, velocity], [0x80, key, 0]) * (block % 4 == 0):
        stream.add(block / 100, bytes(message))
    stream.read(480, block / 100)
"""


def messages_of(score, *setup):
    commands = [*c.use_palette(load_palette("default")), *setup]
    played = performance.perform(load_piece(score), load_instrument("built-in"), commands)
    return [(message.time_ms, message.data) for message in played.messages]


def speed(messages, bank):
    start_s, synthesiser = time.process_time(), Synthesiser()
    synthesiser.use_bank(bank)
    frames = sum(sound.shape[1] for sound in perform(messages, synthesiser))
    return frames / RATE_HZ / (time.process_time() - start_s)


def block_times_s(bank, programs):
    synthesiser = Synthesiser(live=True)
    synthesiser.use_bank(bank)
    stream, times_s, voices = Stream(synthesiser), [], []
    channels = [nibble for nibble in range(16) if nibble != 9][: len(programs)]
    synthesiser.render([(0, bytes([0xC0 | nibble, p])) for nibble, p in zip(channels, programs, strict=True)])
    synthesiser.wait_for_samples()
    gc.freeze()
    for block in range(LOAD_BLOCKS):
        stream.add(block * BLOCK_S, bytes([0x90 | channels[block % len(channels)], 36 + block * 7 % 60, 90]))
        start_s = time.thread_time()
        stream.read(BLOCK_FRAMES, block * BLOCK_S)
        times_s.append(time.thread_time() - start_s)
        voices.append(synthesiser.voices)
        synthesiser.wait_for_samples()
    synthesiser.use_bank(None)
    assert max(voices) >= MAX_VOICES
    return times_s


def padded(path, folder):
    """A copy with a gigabyte of silence after its samples, which takes no room on most disks."""
    data, copy = bytearray(path.read_bytes()), Path(folder, path.name)
    with path.open("rb") as file:
        samples = find_chunks(file)[b"smpl"]
    for at in (4, data.rindex(b"LIST", 0, samples.start) + 4, samples.start - 4):
        struct.pack_into("<I", data, at, struct.unpack_from("<I", data, at)[0] + 2**30)
    with copy.open("wb") as file:
        file.write(data[: samples.stop])
        file.seek(2**30, os.SEEK_CUR)
        file.write(data[samples.stop :])
    return copy


def main():
    bank = bank_from_arguments()
    start_up = fluidsynth(ONE_NOTE, bank)
    print(f"{bank.path.name}\nTimes real time: Agogic, FluidSynth; and Agogic with no SoundFont")
    pieces = {
        "chorale as a choir": messages_of("chorale", c.Rehearse({"sound": dict.fromkeys(range(1, 5), CHOIR)}))
    }
    scores = [word.removeprefix("--score=") for word in sys.argv if word.startswith("--score=")]
    pieces |= {Path(score).name: messages_of(score) for score in scores or ("traumerei", "bach-prelude")}
    for name, messages in pieces.items():
        peer = fluidsynth(messages, bank, "-o", "synth.dynamic-sample-loading=1")
        theirs = peer.sound.shape[1] / RATE_HZ / peer.cpu_s
        print(f"  {name:32}{speed(messages, bank):6.0f}{theirs:6.0f}{speed(messages, None):6.0f}")
    print(f"A block's share of its 10 ms with {MAX_VOICES} voices: median, worst")
    for name, programs in (("piano", (0,)), ("orchestra", ORCHESTRA)):
        shares = np.min([block_times_s(bank, programs) for _ in range(3)], axis=0) / BLOCK_S
        print(f"  {name:32}{np.median(shares[LOAD_BLOCKS // 2 :]):6.0%}{shares.max():6.0%}")
    _, peak_mb, first_s = measured([sys.executable, "-c", LIVE, bank.path, "1100"])
    print(f"First note from a new process: {float(first_s):.2f} s; FluidSynth {start_up.cpu_s:.2f} s")
    print(f"Peak memory with every piano key played: {peak_mb:.0f} MB; FluidSynth {start_up.peak_mb:.0f} MB")
    with tempfile.TemporaryDirectory() as folder:
        _, peak_mb, first_s = measured([sys.executable, "-c", LIVE, padded(bank.path, folder), "0"])
    print(f"The bank padded to over 1 GB: first note in {float(first_s):.2f} s, and {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
