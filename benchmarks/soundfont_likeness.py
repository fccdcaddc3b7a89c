"""How like FluidSynth's our playing of a SoundFont is, for every General MIDI program and drum.

    python benchmarks/soundfont_likeness.py [SOUNDFONT] [--picture]

Each program plays three notes, low and soft to high and loud, held for 1 s and released for 0.5 s; each drum
two strokes. Both players are dry, and have the same gain: no level is matched. A sound's figure is the mean
absolute difference in dB between the two spectrograms (64 mel bands up to 16 kHz, 43 ms frames, left and
right apart), over the cells in which either is within 60 dB of the note's loudest.
--picture writes spectrograms.png.
"""

import os
import sys

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from synth_peer import DRY, bank_from_arguments, fluidsynth

from sequencer.synth.audio import RATE_HZ
from sequencer.synth.offline import dry
from sequencer.synth.sampler.mixing import GAIN
from sequencer.synth.synthesiser import Synthesiser

NOTES = ((45, 48), (60, 80), (76, 112))  # key and velocity
DRUMS, STROKES = range(35, 82), (60, 110)
HELD_MS, HEARD_MS, SLOT_MS = 1000, 1500, 1600
WINDOW, HOP, BANDS = 2048, 512, 64
RANGE_DB, CLOSE_DB = 60.0, 2.0
SAME_GAIN = GAIN * 0.5**0.25  # FluidSynth's filter adds 1.5 dB where there is no resonance


def messages_for(notes):
    """Each note is (channel nibble, program, key, velocity), and has a slot of its own."""
    messages = []
    for slot, (nibble, program, key, velocity) in enumerate(notes):
        start_ms = slot * SLOT_MS
        messages += [
            (start_ms, bytes([0xC0 | nibble, program])),
            (start_ms + 20, bytes([0x90 | nibble, key, velocity])),
            (start_ms + 20 + HELD_MS, bytes([0x80 | nibble, key, 0])),
            (start_ms + 50 + HEARD_MS, bytes([0xB0 | nibble, 120, 0])),
        ]
    return [*messages, (len(notes) * SLOT_MS, bytes([0xB0, 120, 0]))]


def mel_bands():
    mels = np.log1p(np.fft.rfftfreq(WINDOW, 1 / RATE_HZ) / 700)
    edges = np.linspace(np.log1p(30 / 700), np.log1p(16_000 / 700), BANDS + 2)
    return np.array([np.interp(mels, edges[n : n + 3], (0, 1, 0)) for n in range(BANDS)], np.float32).T


def spectrograms(sound, count):
    """Each slot's, from its onset: FluidSynth starts a note only at its next step of 64 frames, or later."""
    bands, window = mel_bands(), np.hanning(WINDOW).astype(np.float32)
    for slot in range(count):
        part = sound[:, slot * SLOT_MS * RATE_HZ // 1000 :][:, : SLOT_MS * RATE_HZ // 1000]
        loud = np.abs(part).max(axis=0)
        onset = min(int(np.argmax(loud > 1e-4 * loud.max())), 30 * RATE_HZ // 1000)
        part = np.pad(part[:, onset : onset + HEARD_MS * RATE_HZ // 1000], ((0, 0), (WINDOW // 2, 0)))
        frames = np.lib.stride_tricks.sliding_window_view(part, WINDOW, axis=1)[:, ::HOP]
        yield 10 * np.log10(np.abs(np.fft.rfft(frames * window)) ** 2 @ bands + 1e-20)


def difference_db(ours, theirs):
    floor_db = max(ours.max(), theirs.max()) - RANGE_DB
    heard = (ours > floor_db) | (theirs > floor_db)
    return np.abs(np.maximum(ours, floor_db) - np.maximum(theirs, floor_db))[heard].mean()


def both(notes, bank):
    messages, synthesiser = messages_for(notes), Synthesiser()
    synthesiser.use_bank(bank)
    ours = np.concatenate(list(dry(messages, synthesiser)), axis=1)
    theirs = fluidsynth(messages, bank, *DRY, gain=SAME_GAIN).sound
    return list(zip(spectrograms(ours, len(notes)), spectrograms(theirs, len(notes)), strict=True))


def report(what, names, pairs):
    figures = np.array([difference_db(*pair) for pair in pairs]).reshape(len(names), -1).mean(axis=1)
    worst = ", ".join(f"{names[at]} ({figures[at]:.1f})" for at in np.argsort(-figures)[:5])
    print(f"{what}: {(figures <= CLOSE_DB).sum()} of {len(names)} within {CLOSE_DB:.0f} dB; ", end="")
    print(f"median {np.median(figures):.2f} dB; furthest: {worst}")
    return figures


def draw(pairs, figures):
    import matplotlib.pyplot as plt

    programs = [0, 40, 52, 56, *np.argsort(-figures)[:4]]
    figure, axes = plt.subplots(2, len(programs), figsize=(20, 6), sharex=True, sharey=True, layout="tight")
    for column, program in zip(axes.T, programs, strict=True):
        own = pairs[program * len(NOTES) :][: len(NOTES)]
        for plot, side, name in zip(column, zip(*own, strict=True), ("Agogic", "FluidSynth"), strict=True):
            top_db = max(pair[1].max() for pair in own)
            plot.imshow(
                np.concatenate(side, axis=1)[0].T,
                origin="lower",
                aspect="auto",
                vmin=top_db - 80,
                vmax=top_db,
            )
            plot.set_title(f"{name}, program {program + 1}")
    figure.savefig("spectrograms.png")


def main():
    bank = bank_from_arguments()
    print(bank.path.name)
    pairs = both([(0, program, *note) for program in range(128) for note in NOTES], bank)
    figures = report("programs", range(1, 129), pairs)
    report("drums", DRUMS, both([(9, 0, key, velocity) for key in DRUMS for velocity in STROKES], bank))
    if "--picture" in sys.argv:
        draw(pairs, figures)


if __name__ == "__main__":
    main()
